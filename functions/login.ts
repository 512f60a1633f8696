import { httpHandler } from '../lib/gateway/http-handler';
import { serveIdentity } from '../lib/identity/api';
import { once } from '../lib/once';
import { startServices } from '../lib/services';

const services = once(() => startServices());

export const handler = httpHandler(async (request) => serveIdentity(await services(), request));
