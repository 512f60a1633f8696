import { ClientError, HTTP_STATUSES } from '../base/client-error';
import { fieldsOf } from '../base/fields';
import { log as defaultLog, type Log, messageOf } from '../base/log';
import { ProviderError } from '../identity/rejection-codes';
import { METHODS } from '../rules/methods';
import { readSetting } from '../settings/settings';
import { isFailure } from '../store/db/errors';
import { type HttpRequest, readHttpEvent } from './request';
import { type HttpResponse, noContent, problem } from './response';

export type HttpHandler = (event: unknown) => Promise<HttpResponse>;

/** The origin is what is checked. A page that is trusted may send whatever headers it asks for. */
const preflight = ({ askedHeaders = '' }: HttpRequest): Record<string, string> => ({
  'Access-Control-Allow-Methods': METHODS.join(', '),
  'Access-Control-Allow-Headers': /^[\w, -]{1,1000}$/.test(askedHeaders) ? askedHeaders : 'Authorization, Content-Type',
  'Access-Control-Max-Age': '600',
});

/** Makes a Lambda handler of `serve`, with CORS, and with a problem document for whatever it throws. */
export function httpHandler(
  serve: (request: HttpRequest) => HttpResponse | Promise<HttpResponse>,
  log: Log = defaultLog,
): HttpHandler {
  return async (event) => {
    let request: HttpRequest | undefined;
    let cors: Record<string, string> = {};
    let response: HttpResponse;
    try {
      request = readHttpEvent(event);
      cors = corsHeaders(request.browser.origin, readSetting('CORS_ORIGINS') ?? []);
      response = request.method === 'OPTIONS' ? noContent(preflight(request)) : await serve(request);
    } catch (error) {
      if (!(error instanceof ClientError))
        log({ event: 'error', level: 'ERROR', ...request?.ids, error: messageOf(error) });
      response = problemFor(error);
    }
    const { cookies, ...answer } = { ...response, headers: { ...response.headers, ...cors } };
    if (!cookies) return answer;
    return {
      ...answer,
      ...(fieldsOf(event).version === '2.0' ? { cookies } : { multiValueHeaders: { 'Set-Cookie': cookies } }),
    };
  };
}

function corsHeaders(origin: string | undefined, allowed: readonly string[]): Record<string, string> {
  if (allowed.length === 0) return {};
  const granted = [origin, '*'].find((candidate) => candidate !== undefined && allowed.includes(candidate));
  if (!granted) return { Vary: 'Origin' };
  return {
    Vary: 'Origin',
    'Access-Control-Allow-Origin': granted,
    ...(granted !== '*' && readSetting('SESSION_COOKIE') && { 'Access-Control-Allow-Credentials': 'true' }),
    'Access-Control-Expose-Headers': 'Retry-After, WWW-Authenticate',
  };
}

/** The cause of our own failures is for the log. The caller may be anyone. */
export function problemFor(error: unknown): HttpResponse {
  if (error instanceof ClientError) return problem(HTTP_STATUSES[error.code], error.code, error.message, error.details);
  if (isFailure(error, 'not-migrated')) {
    return problem(503, 'not-migrated', 'The database is not set up for rolegate. Run: npx rolegate migrate');
  }
  if (isFailure(error, 'unavailable', 'deadlock')) {
    return problem(503, 'database-unavailable', 'The database is unavailable. Try again.');
  }
  if (error instanceof ProviderError)
    return problem(503, 'provider-unavailable', 'The identity provider is unavailable. Try again.');
  return problem(500, 'internal-error', "Something failed on the server. The function's log has the cause.");
}
