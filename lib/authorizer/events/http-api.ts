import { type Fields, fieldsOf, textOf } from '../../base/fields';
import { type GatewayEvent, required } from './gateway-event';
import { readRestEvent } from './rest-api';

function readPayload2(event: Fields): Pick<GatewayEvent, 'arn' | 'method' | 'path' | 'route'> {
  const routeKey = textOf(event.routeKey) ?? '';
  return {
    arn: required(event.routeArn, 'arn:'),
    method: required(fieldsOf(fieldsOf(event.requestContext).http).method),
    path: required(event.rawPath),
    route: routeKey.slice(routeKey.indexOf(' ') + 1),
  };
}

/** Payload 1.0 has a REST event's fields. */
export const readHttpApiEvent = (event: Fields): GatewayEvent => ({
  ...(event.version === '2.0' ? readPayload2(event) : readRestEvent(event)),
  gateway: 'http',
  parameters: fieldsOf(event.pathParameters),
  stage: textOf(fieldsOf(event.requestContext).stage),
  throwsUnauthorized: false,
});
