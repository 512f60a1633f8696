import type { Encodable } from '../../rules/policy-settings';

/** The fields that rolegate needs, read from any kind of authorizer event. */
export interface GatewayEvent {
  gateway: 'rest' | 'http' | 'offline';
  /** The ARN that the IAM policy has to name. The path is never taken from this ARN. */
  arn: string;
  method: string;
  /** The path as the event has it, which may start with a stage or a base path. */
  path: string;
  /** The route that the gateway has matched, such as `/user/{id}`. */
  route: string;
  /** The path without stage or base path. Undefined if it does not fit the route. */
  routedPath(allowsSlash: boolean): string | undefined;
  /** Whether a 401 has to be thrown, and not returned. */
  throwsUnauthorized: boolean;
}

/** Given the path that a gateway passes on, lists the paths that the caller may have sent. The likeliest is first. */
export type ReEncodePath = (path: string, allowEncoded: readonly Encodable[]) => [string, ...string[]];

/** An event that cannot be judged, which means that the authorizer is wired up wrongly. */
export class EventError extends Error {}

export const ADVICE = 'Configure the authorizer with "type: request", "resultTtlInSeconds: 0" and no identitySource';

/** For a field that every authorizer event has. */
export function required(value: unknown, start = ''): string {
  if (typeof value === 'string' && value.startsWith(start)) return value;
  throw new EventError(`This is not an authorizer event of a REST API or an HTTP API (payload 2.0). ${ADVICE}`);
}
