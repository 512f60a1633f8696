import { type Fields, fieldsOf, textOf } from '../../base/fields';
import { EventError, type GatewayEvent, required } from './gateway-event';
import { readRestEvent } from './rest-api';

const GATEWAY_DOMAIN = /^\w+\.execute-api\.[\w-]+\.amazonaws\.com(\.cn)?$/;

function readPayload2(event: Fields): Pick<GatewayEvent, 'arn' | 'method' | 'path' | 'route'> {
  const routeKey = textOf(event.routeKey) ?? '';
  return {
    arn: required(event.routeArn, 'arn:'),
    method: required(fieldsOf(fieldsOf(event.requestContext).http).method),
    path: required(event.rawPath),
    route: routeKey.slice(routeKey.indexOf(' ') + 1),
  };
}

/**
 * Payload 1.0 has a REST event's fields. On a custom domain its path starts with the API mapping, which only a route's
 * template can tell from the rest. Without a template no rule would match, and the URL would be public.
 */
function readPayload1(event: Fields): GatewayEvent {
  const read = readRestEvent(event);
  const { domainName } = fieldsOf(event.requestContext);
  if (read.route !== '$default' || GATEWAY_DOMAIN.test(String(domainName))) return read;
  throw new EventError(
    "With payload 1.0, the path of the route $default may start with a custom domain's API mapping, so no rule can be matched. Set the authorizer's AuthorizerPayloadFormatVersion to 2.0",
  );
}

export const readHttpApiEvent = (event: Fields): GatewayEvent => ({
  ...(event.version === '2.0' ? readPayload2(event) : readPayload1(event)),
  gateway: 'http',
  parameters: fieldsOf(event.pathParameters),
  stage: textOf(fieldsOf(event.requestContext).stage),
  throwsUnauthorized: false,
});
