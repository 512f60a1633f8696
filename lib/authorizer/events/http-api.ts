import { type Fields, fieldsOf, textOf } from '../../base/fields';
import { PLACEHOLDER } from '../../rules/path-interpretations';
import type { Encodable } from '../../rules/policy-settings';
import { type GatewayEvent, type ReEncodePath, required } from './gateway-event';
import { readRestEvent } from './rest-api';
import { stripBasePath, withoutPrefix } from './strip-base-path';

/**
 * An HTTP API has been seen to decode the path before the authorizer gets it. So each character in `allowEncoded` is
 * encoded again here. An escape that is still in the path may be plain text to the back end, so that interpretation is
 * checked too. No pattern can contain a percent sign, so a placeholder character stands for it.
 */
export const reEncodeHttpApiPath: ReEncodePath = (path, allowEncoded) => {
  const sent = path.replace(/[%;\\]/g, (character) =>
    allowEncoded.includes(character as Encodable) ? encodeURIComponent(character) : character,
  );
  return sent.includes('%') && !allowEncoded.includes('%') ? [sent, sent.replaceAll('%', PLACEHOLDER)] : [sent];
};

function readPayload2(event: Fields): Pick<GatewayEvent, 'arn' | 'method' | 'path' | 'route'> {
  const routeKey = textOf(event.routeKey) ?? '';
  return {
    arn: required(event.routeArn, 'arn:'),
    method: required(fieldsOf(fieldsOf(event.requestContext).http).method),
    path: required(event.rawPath),
    route: routeKey.slice(routeKey.indexOf(' ') + 1),
  };
}

/** An HTTP API puts the stage before the path, unless the stage is `$default`. Payload 1.0 has a REST event's fields. */
export function readHttpApiEvent(event: Fields): GatewayEvent {
  const { arn, method, path, route } = event.version === '2.0' ? readPayload2(event) : readRestEvent(event);
  const stage = textOf(fieldsOf(event.requestContext).stage);
  return {
    gateway: 'http',
    arn,
    method,
    path,
    route,
    routedPath: (allowsSlash) =>
      // This route has no template, but the stage is its only prefix.
      route === '$default'
        ? withoutPrefix(path, stage === '$default' ? '' : `/${stage}`)
        : stripBasePath(path, route, fieldsOf(event.pathParameters), allowsSlash),
    throwsUnauthorized: false,
  };
}
