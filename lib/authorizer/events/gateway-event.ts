import type { EventPath } from '../../paths/variants';

/** The fields that rolegate needs, read from any kind of authorizer event. */
export interface GatewayEvent extends EventPath {
  /** The ARN that the IAM policy has to name. The path is never taken from this ARN. */
  arn: string;
  method: string;
  /** Whether a 401 has to be thrown, and not returned. */
  throwsUnauthorized: boolean;
}

/** An event that cannot be judged, which means that the authorizer is wired up wrongly. */
export class EventError extends Error {}

export const ADVICE = 'Configure the authorizer with "type: request", "resultTtlInSeconds: 0" and no identitySource';

/** For a field that every authorizer event has. */
export function required(value: unknown, start = ''): string {
  if (typeof value === 'string' && value.startsWith(start)) return value;
  throw new EventError(`This is not an authorizer event of a REST API or an HTTP API (payload 2.0). ${ADVICE}`);
}
