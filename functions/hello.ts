import { type HttpHandler, httpHandler } from '../lib/http/handler';
import { respond } from '../lib/http/response';

const say = (text: string): HttpHandler => httpHandler(() => respond(200, 'text/plain; charset=utf-8', text));

export const admin = say('hello admin');
export const user = say('hello user');
export const guest = say('hello guest');
export const anyone = say('hello');

export { frontPage } from './front-page';
