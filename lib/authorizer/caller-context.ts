import { fieldsOf } from '../base/fields';
import type { Identity } from '../rules/owner';

export interface Caller {
  /** NaN for an outside subject with no user, and where no number can hold the id, since a rounded one is another user's. */
  id: number;
  /** Only for an id beyond 2^53: its digits. */
  exactId?: string;
  /** Empty for an outside subject with no user. */
  username: string;
  /** Only for a caller with the outside provider's token. */
  subject?: string;
  /** Inherited ones included. */
  roles: string[];
}

/** REST allows only flat values in a context. Without a user, `userId` and `username` are empty, so nobody passes for one. */
export function toContext(caller: (Identity & { roles: Iterable<string> }) | undefined): Record<string, string> {
  // A name with a comma, which only plain SQL can store, would read as two roles.
  const roles = [...(caller?.roles ?? [])].filter((name) => !name.includes(',')).join(',');
  const context = { userId: String(caller?.id ?? ''), username: caller?.username ?? '', roles };
  return caller?.subject === undefined ? context : { ...context, subject: caller.subject };
}

/**
 * Who called a function that is behind the rolegate authorizer, or undefined for an anonymous caller.
 * Throws if the route has no such authorizer.
 */
export function getCaller(event: { requestContext: object } | { enhancedAuthContext: object }): Caller | undefined {
  // The second is where Serverless puts it under `integration: lambda`.
  const { requestContext, enhancedAuthContext } = fieldsOf(event);
  const authorizer = fieldsOf(fieldsOf(requestContext).authorizer ?? enhancedAuthContext);
  const { userId, username, roles, subject } = fieldsOf(authorizer.lambda ?? authorizer);
  if (typeof userId !== 'string' || typeof username !== 'string' || typeof roles !== 'string') {
    throw new Error('This event has no rolegate context: put the route behind the rolegate authorizer');
  }
  if (userId === '' && !subject) return undefined;
  const caller: Caller = { id: Number.NaN, username, roles: roles === '' ? [] : roles.split(',') };
  if (userId !== '' && Number.isSafeInteger(Number(userId))) caller.id = Number(userId);
  else if (userId !== '') caller.exactId = userId;
  return subject ? { ...caller, subject: String(subject) } : caller;
}
