import { fieldsOf, textOf } from '../base/fields';
import type { Presented } from '../identity/credentials';
import { interpretPath } from '../rules/path-interpretations';
import type { Encodable } from '../rules/policy-settings';
import type { Request, Variants } from '../rules/request';
import { ADVICE, EventError, type GatewayEvent, required } from './events/gateway-event';
import { readHttpApiEvent } from './events/http-api';
import { readOfflineEvent } from './events/offline';
import { readRestEvent } from './events/rest';
import { isGreedy, withPrefix } from './events/routed-path';
import { bearerOf } from './headers';
import { type BrowserFacts, browserFactsOf } from './session-cookie';

export interface AuthorizerRequest extends GatewayEvent {
  requestId: string | undefined;
  bearer: Presented | undefined;
  browser: BrowserFacts;
}

/** serverless-plugin-warmup calls every function of a service. That is no request, and no cause for an alarm. */
export const isWarmUp = (event: unknown): boolean => fieldsOf(event).source === 'serverless-plugin-warmup';

export function readAuthorizerEvent(input: unknown, functionName = ''): AuthorizerRequest {
  const event = fieldsOf(input);
  if (event.type === 'TOKEN') throw new EventError(`A TOKEN authorizer is not told the request's path. ${ADVICE}`);
  required(event.type, 'REQUEST');
  const { apiId, requestId } = fieldsOf(event.requestContext);
  const readOnAws = event.version === undefined ? readRestEvent : readHttpApiEvent;
  const read = apiId === 'random-api-id' ? readOfflineEvent(event, functionName) : readOnAws(event);
  return {
    ...read,
    requestId: textOf(requestId),
    bearer: bearerOf(event),
    browser: browserFactsOf(event, read.method),
  };
}

export function variantsOf(
  request: AuthorizerRequest,
  allowEncoded: readonly Encodable[],
  pathPrefix: string,
): Variants {
  // Segments cannot be counted in an ambiguous path. Whole, it is refused for its real fault.
  const isAmbiguous = typeof interpretPath(request.asSent(request.path, allowEncoded)[0], allowEncoded) === 'string';
  const routed = isAmbiguous ? request.path : request.routedPath(allowEncoded.includes('/'));
  const paths = routed === undefined ? [undefined] : request.asSent(withPrefix(routed, pathPrefix), allowEncoded);
  const selfRouted = isGreedy(request.route);
  // AWS does not say whether the authorizer is told the real method or the override.
  return request.browser.methods.flatMap((method) => paths.map((path) => ({ method, path, selfRouted }))) as [Request];
}
