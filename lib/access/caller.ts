import type { Id } from '../base/id';
import type { Credential } from '../identity/credentials';
import type { OutsideToken } from '../identity/outside-tokens';
import type { Holder } from '../rules/decide';
import { groupRolesOf, type Inheritance, inheritanceOf } from '../rules/roles';
import type { StoredRoles } from '../store/read-policy';
import type { Session } from '../store/sessions';

/** An outside subject that is linked to no user has neither id nor username. */
export interface SignedInCaller extends Holder {
  id: Id | undefined;
  username: string | undefined;
  /** Of the API key that was shown. */
  keyId: number | undefined;
}

/** A credential, or a caller whom an operator only asks about. */
export type Claim =
  | Credential
  | { kind: 'user'; userId: Id }
  | Pick<OutsideToken, 'kind' | 'subject' | 'subjectId' | 'groups' | 'issuedAt'>;

export interface KnownRoles extends Pick<StoredRoles, 'namesOf'> {
  inherit: Inheritance;
  ofGroups(groups: readonly string[]): string[];
}

export const knownRoles = ({ roles, namesOf }: StoredRoles): KnownRoles => ({
  namesOf,
  inherit: inheritanceOf(roles),
  ofGroups: groupRolesOf(roles),
});

/** Whether the claim still stands, by what the database has just said. */
function stands(claim: Claim, { account, barred, until }: Session, now: number): boolean {
  if (barred || account?.active === false) return false;
  if (claim.kind === 'subject') return until === undefined || claim.issuedAt > until;
  if (!account) return false;
  if (claim.kind === 'key') return until === undefined || now < until;
  return !('fitsPassword' in claim) || (!!account.password && claim.fitsPassword(account.password));
}

/** Who is calling. Undefined means anonymous, as a disabled or locked user is. */
export function callerOf(
  claim: Claim | undefined,
  session: Session,
  known: KnownRoles,
  now: number,
): SignedInCaller | undefined {
  if (!claim || !stands(claim, session, now)) return undefined;
  const { account, keyId } = session;
  const outside = claim.kind === 'subject' ? claim : undefined;
  const own = known.namesOf(account?.roleIds);
  const assigned = new Set(outside ? [...own, ...known.ofGroups(outside.groups)] : own);
  // Anyone may be able to sign up at the provider.
  if (!account && assigned.size === 0) return undefined;
  return {
    id: account?.id,
    username: account?.username,
    subject: outside?.subject,
    keyId,
    assigned,
    roles: known.inherit(assigned),
  };
}
