import { type Fields, fieldsOf, textOf } from '../../base/fields';
import { type GatewayEvent, required } from './gateway-event';

export const readRestEvent = (event: Fields): GatewayEvent => ({
  gateway: 'rest',
  arn: required(event.methodArn, 'arn:'),
  method: required(event.httpMethod),
  path: required(event.path),
  route: textOf(event.resource) ?? '',
  parameters: fieldsOf(event.pathParameters),
  throwsUnauthorized: true,
});
