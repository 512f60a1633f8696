import type { Id } from '../base/id';
import { fieldsOf } from './event-fields';

export interface Caller {
  /** NaN where no number can hold the id exactly, since a rounded one would be another user's. */
  id: number;
  /** Only then: the id's digits. */
  exactId?: string;
  username: string;
  /** Inherited ones included. */
  roles: string[];
}

/** REST allows only flat values in a context. For an anonymous caller, all three are empty. */
export function toContext(
  caller: { id: Id; username: string; roles: Iterable<string> } | undefined,
): Record<'userId' | 'username' | 'roles', string> {
  if (!caller) return { userId: '', username: '', roles: '' };
  // A name with a comma, which only plain SQL can store, would read as two roles.
  const roles = [...caller.roles].filter((name) => !name.includes(',')).join(',');
  return { userId: String(caller.id), username: caller.username, roles };
}

/**
 * Who called a function that is behind the rolegate authorizer, or undefined for an anonymous caller.
 * Throws if the route has no such authorizer.
 */
export function getCaller(event: { requestContext: object }): Caller | undefined {
  const authorizer = fieldsOf(fieldsOf(event.requestContext).authorizer);
  const { userId, username, roles } = fieldsOf(authorizer.lambda ?? authorizer);
  if (typeof userId !== 'string' || typeof username !== 'string' || typeof roles !== 'string') {
    throw new Error('This event has no rolegate context: put the route behind the rolegate authorizer');
  }
  if (userId === '') return undefined;
  const id = Number.isSafeInteger(Number(userId)) ? { id: Number(userId) } : { id: Number.NaN, exactId: userId };
  return { ...id, username, roles: roles === '' ? [] : roles.split(',') };
}
