import { type Fields, fieldsOf, textOf } from '../../base/fields';
import { type GatewayEvent, required } from './gateway-event';
import { stripBasePath } from './strip-base-path';

/** A REST API passes the path on as it was sent, after a custom domain's base path. */
export function readRestEvent(event: Fields): GatewayEvent {
  const path = required(event.path);
  const route = textOf(event.resource) ?? '';
  return {
    gateway: 'rest',
    arn: required(event.methodArn, 'arn:'),
    method: required(event.httpMethod),
    path,
    route,
    routedPath: (allowsSlash) => stripBasePath(path, route, fieldsOf(event.pathParameters), allowsSlash),
    throwsUnauthorized: true,
  };
}
