import type { Id } from '../base/id';
import type { Policy } from '../rules/policy';
import type { StoredRoles } from '../store/read-policy';
import type { Account } from '../store/sessions';

export interface SignedInCaller {
  id: Id;
  username: string;
  /** Inherited ones included. */
  roles: ReadonlySet<string>;
}

export type KnownRoles = Pick<Policy, 'inherit'> & Pick<StoredRoles, 'namesOf'>;

/** A user who is disabled or locked is nobody, and so counts as anonymous. */
export function callerOf(account: Account | undefined, { inherit, namesOf }: KnownRoles): SignedInCaller | undefined {
  if (!account?.active) return undefined;
  return { id: account.id, username: account.username, roles: inherit(namesOf(account.roleIds)) };
}
