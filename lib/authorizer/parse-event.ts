import { fieldsOf } from '../base/fields';
import { extractBearerToken, type RequestIds, readRequestIds } from '../http/headers';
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

/** serverless-plugin-warmup calls every function of a service. That is no request, and no cause for an alarm. */
export const isWarmUp = (event: unknown): boolean => fieldsOf(event).source === 'serverless-plugin-warmup';

export function readAuthorizerEvent(input: unknown, functionName = ''): AuthorizerRequest {
  const event = fieldsOf(input);
  if (event.type === 'TOKEN') throw new EventError(`A TOKEN authorizer is not told the request's path. ${ADVICE}`);
  required(event.type, 'REQUEST');
  const { apiId } = fieldsOf(event.requestContext);
  const readOnAws = event.version === undefined ? readRestEvent : readHttpApiEvent;
  const read = apiId === 'random-api-id' ? readOfflineEvent(event, functionName) : readOnAws(event);
  return {
    ...read,
    ids: readRequestIds(event),
    bearer: extractBearerToken(event),
    browser: readBrowserHeaders(event, read.method),
  };
}

/** All of a request that the decision depends on, apart from its caller. */
export type Received = Pick<GatewayEvent, 'gateway' | 'path' | 'route' | 'routedPath'> & {
  browser: Pick<BrowserHeaders, 'methods'>;
};

export const RE_ENCODERS: Record<GatewayEvent['gateway'], ReEncodePath> = {
  rest: (path) => [path],
  http: reEncodeHttpApiPath,
  // It decodes a semicolon, and none of the others.
  offline: (path, allowEncoded) => [allowEncoded.includes(';') ? path.replaceAll(';', '%3B') : path],
};

export function candidateRequests(request: Received, allowEncoded: readonly Encodable[], pathPrefix: string): Variants {
  const reEncode = RE_ENCODERS[request.gateway];
  // Segments cannot be counted in an ambiguous path. Whole, it is refused for its real fault.
  const isAmbiguous = typeof interpretPath(reEncode(request.path, allowEncoded)[0], allowEncoded) === 'string';
  const routed = isAmbiguous ? request.path : request.routedPath(allowEncoded.includes('/'));
  const paths = routed === undefined ? [undefined] : reEncode(withPrefix(routed, pathPrefix), allowEncoded);
  const isProxyRoute = isGreedy(request.route);
  // AWS does not say whether the authorizer is told the real method or the override.
  return request.browser.methods.flatMap((method) => paths.map((path) => ({ method, path, isProxyRoute }))) as [
    Request,
  ];
}
