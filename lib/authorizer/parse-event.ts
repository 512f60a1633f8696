import { fieldsOf } from '../base/fields';
import { extractBearerToken, type RequestIds, readHeaders, readRequestIds } from '../http/headers';
import { type BrowserHeaders, readBrowserHeaders } from '../http/session-cookie';
import type { UnverifiedCredential } from '../identity/verify-credential';
import { cutPrefix, type Received } from '../paths/variants';
import { ADVICE, EventError, type GatewayEvent, required } from './events/gateway-event';
import { readHttpApiEvent } from './events/http-api';
import { readRestEvent } from './events/rest-api';
import { readOfflineEvent } from './events/serverless-offline';

export interface AuthorizerRequest extends GatewayEvent, Received {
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
  const browser = readBrowserHeaders(event, headers, read.method);
  return {
    ...read,
    methods: browser.methods,
    routedPath: (allowsSlash) => cutPrefix(read, allowsSlash),
    ids: readRequestIds(event),
    bearer: extractBearerToken(headers),
    browser,
  };
}
