import { httpHandler } from '../lib/gateway/http-handler';
import { serveManage } from '../lib/manage/api';
import { once } from '../lib/once';
import { startServices } from '../lib/services';

const services = once(() => startServices());

export const handler = httpHandler(async (request) => serveManage(await services(), request));
