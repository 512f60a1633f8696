import { fieldsOf } from '../base/fields';
import { extractBearerToken, type RequestIds, readHeaders, readRequestIds } from '../http/headers';
import { type BrowserHeaders, readBrowserHeaders } from '../http/session-cookie';
import type { UnverifiedCredential } from '../identity/verify-credential';
import { interpretPath } from '../rules/path-interpretations';
import type { Encodable } from '../rules/policy-settings';
import type { Request, Variants } from '../rules/request';
import { ADVICE, EventError, type GatewayEvent, type ReEncodePath, required } from './events/gateway-event';
import { readHttpApiEvent, reEncodeHttpApiPath } from './events/http-api';
import { readRestEvent } from './events/rest-api';
import { readOfflineEvent } from './events/serverless-offline';
import { isGreedy, withPrefix } from './events/strip-base-path';

export interface AuthorizerRequest extends GatewayEvent {
  ids: RequestIds;
  bearer: UnverifiedCredential | undefined;
  browser: BrowserHeaders;
}

/** serverless-plugin-warmup calls every function of a service. Its event is not a request, and must not log an error. */
export const isWarmUp = (event: unknown): boolean => fieldsOf(event).source === 'serverless-plugin-warmup';

export function readAuthorizerEvent(input: unknown, functionName = ''): AuthorizerRequest {
  const event = fieldsOf(input);
  if (event.type === 'TOKEN')
    throw new EventError(`API Gateway does not give a TOKEN authorizer the request's path. ${ADVICE}`);
  required(event.type, 'REQUEST');
  const { apiId } = fieldsOf(event.requestContext);
  const readOnAws = event.version === undefined ? readRestEvent : readHttpApiEvent;
  const read = apiId === 'random-api-id' ? readOfflineEvent(event, functionName) : readOnAws(event);
  const headers = readHeaders(event);
  return {
    ...read,
    ids: readRequestIds(event),
    bearer: extractBearerToken(headers),
    browser: readBrowserHeaders(event, headers, read.method),
  };
}

/** All of a request that the decision depends on, apart from its caller. */
export type Received = Pick<GatewayEvent, 'gateway' | 'path' | 'route' | 'routedPath'> & {
  browser: Pick<BrowserHeaders, 'methods'>;
};

export const RE_ENCODERS: Record<GatewayEvent['gateway'], ReEncodePath> = {
  rest: (path) => [path],
  http: reEncodeHttpApiPath,
  // serverless-offline decodes a semicolon, and none of the other characters of `allowEncoded`.
  offline: (path, allowEncoded) => [allowEncoded.includes(';') ? path.replaceAll(';', '%3B') : path],
};

/** The path as it was sent, without stage or base path. Undefined if it does not fit the route that the gateway matched. */
function routedPathOf(request: Received, allowEncoded: readonly Encodable[]): string | undefined {
  const [sent] = RE_ENCODERS[request.gateway](request.path, allowEncoded);
  // Segments cannot be counted in an ambiguous path. It is kept whole, so that it is denied with its real reason.
  const isAmbiguous = typeof interpretPath(sent, allowEncoded) === 'string';
  return isAmbiguous ? request.path : request.routedPath(allowEncoded.includes('/'));
}

/** Each method and path that the request may stand for. The policy has to allow them all. */
export function candidateRequests(request: Received, allowEncoded: readonly Encodable[], pathPrefix: string): Variants {
  const routed = routedPathOf(request, allowEncoded);
  const reEncode = RE_ENCODERS[request.gateway];
  // A candidate with no path is denied, with the reason `unknown-path`.
  const paths = routed === undefined ? [undefined] : reEncode(withPrefix(routed, pathPrefix), allowEncoded);
  const isProxyRoute = isGreedy(request.route);
  // AWS does not document which method the authorizer gets under X-HTTP-Method-Override, so both are checked.
  return request.browser.methods.flatMap((method) => paths.map((path) => ({ method, path, isProxyRoute }))) as [
    Request,
  ];
}
