import { fieldsOf } from '../base/fields';
import { bearerOf, type RequestIds, requestIdsOf } from '../http/headers';
import { type BrowserFacts, browserFactsOf } from '../http/session-cookie';
import type { Presented } from '../identity/verify-credential';
import { interpretPath } from '../rules/path-interpretations';
import type { Encodable } from '../rules/policy-settings';
import type { Request, Variants } from '../rules/request';
import { ADVICE, type AsSent, EventError, type GatewayEvent, required } from './events/gateway-event';
import { asSentToHttpApi, readHttpApiEvent } from './events/http-api';
import { readRestEvent } from './events/rest-api';
import { readOfflineEvent } from './events/serverless-offline';
import { isGreedy, withPrefix } from './events/strip-base-path';

export interface AuthorizerRequest extends GatewayEvent {
  ids: RequestIds;
  bearer: Presented | undefined;
  browser: BrowserFacts;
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
    ids: requestIdsOf(event),
    bearer: bearerOf(event),
    browser: browserFactsOf(event, read.method),
  };
}

/** All of a request that the decision depends on, apart from its caller. */
export type Received = Pick<GatewayEvent, 'gateway' | 'path' | 'route' | 'routedPath'> & {
  browser: Pick<BrowserFacts, 'methods'>;
};

export const AS_SENT: Record<GatewayEvent['gateway'], AsSent> = {
  rest: (path) => [path],
  http: asSentToHttpApi,
  // It decodes a semicolon, and none of the others.
  offline: (path, allowEncoded) => [allowEncoded.includes(';') ? path.replaceAll(';', '%3B') : path],
};

export function variantsOf(request: Received, allowEncoded: readonly Encodable[], pathPrefix: string): Variants {
  const asSent = AS_SENT[request.gateway];
  // Segments cannot be counted in an ambiguous path. Whole, it is refused for its real fault.
  const isAmbiguous = typeof interpretPath(asSent(request.path, allowEncoded)[0], allowEncoded) === 'string';
  const routed = isAmbiguous ? request.path : request.routedPath(allowEncoded.includes('/'));
  const paths = routed === undefined ? [undefined] : asSent(withPrefix(routed, pathPrefix), allowEncoded);
  const selfRouted = isGreedy(request.route);
  // AWS does not say whether the authorizer is told the real method or the override.
  return request.browser.methods.flatMap((method) => paths.map((path) => ({ method, path, selfRouted }))) as [Request];
}
