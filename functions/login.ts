import { serveLogin } from '../lib/api/login';
import { httpHandler } from '../lib/http/handler';
import { services } from './services';

/** The build puts the console's CSS here. */
declare const PAGE_STYLE: string;

/** The Lambda function for `/login`, `/logout`, `/me`, `/me/password` and `/me/check`. */
export const handler = httpHandler(async (request) => serveLogin(await services(), request, PAGE_STYLE));
