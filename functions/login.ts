import { serveLogin } from '../lib/api/login';
import { httpHandler } from '../lib/gateway/http-handler';
import { services } from './services';

export const handler = httpHandler(async (request) => serveLogin(await services(), request));
