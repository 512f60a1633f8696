import { serveManage } from '../lib/api/manage';
import { httpHandler } from '../lib/http/handler';
import { services } from './services';

/** The Lambda function for the HTTP API under `/manage`. It checks that its caller is an administrator. */
export const handler = httpHandler(async (request) => serveManage(await services(), request));
