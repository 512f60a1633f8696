import { serveManage } from '../lib/api/manage';
import { httpHandler } from '../lib/http/handler';
import { services } from './services';

export const handler = httpHandler(async (request) => serveManage(await services(), request));
