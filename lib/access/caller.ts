import type { Id } from '../base/id';
import type { Credential } from '../identity/credentials';
import type { OidcToken } from '../identity/oidc';
import type { Principal } from '../rules/decide';
import { groupRolesOf, type Inheritance, inheritanceOf } from '../rules/roles';
import type { CallerState } from '../store/caller-state';
import type { StoredRoles } from '../store/read-policy';

/** An outside subject that is linked to no user has neither id nor username. */
export interface SignedInCaller extends Principal {
  id: Id | undefined;
  username: string | undefined;
  /** Of the API key that was shown. */
  keyId: number | undefined;
  keyExpiresAt: number | undefined;
}

/** A credential, or a caller whom an operator only asks about. */
export type CallerReference =
  Credential | { kind: 'user'; userId: Id } | Pick<OidcToken, 'kind' | 'subject' | 'subjectId' | 'groups' | 'issuedAt'>;

export interface KnownRoles extends Pick<StoredRoles, 'namesOf'> {
  inherit: Inheritance;
  ofGroups(groups: readonly string[]): string[];
}

export const knownRoles = ({ roles, namesOf }: StoredRoles): KnownRoles => ({
  namesOf,
  inherit: inheritanceOf(roles),
  ofGroups: groupRolesOf(roles),
});

/** Whether the credential still stands, by what the database has just said. */
function stands(
  credential: CallerReference,
  { account, barred, isOwnerUnknown, expiresAt, signedOutAt }: CallerState,
  now: number,
): boolean {
  if (barred || isOwnerUnknown || account?.active === false) return false;
  if (credential.kind === 'subject') return signedOutAt === undefined || credential.issuedAt > signedOutAt;
  if (!account) return false;
  if (credential.kind === 'key') return expiresAt === undefined || now < expiresAt;
  return !('fitsPassword' in credential) || (!!account.password && credential.fitsPassword(account.password));
}

/** Who is calling. Undefined means anonymous, as a disabled or locked user is. */
export function callerOf(
  credential: CallerReference | undefined,
  state: CallerState,
  known: KnownRoles,
  now: number,
): SignedInCaller | undefined {
  if (!credential || !stands(credential, state, now)) return undefined;
  const { account, keyId } = state;
  const outside = credential.kind === 'subject' ? credential : undefined;
  const own = known.namesOf(account?.roleIds);
  const assigned = new Set(outside ? [...own, ...known.ofGroups(outside.groups)] : own);
  // Anyone may be able to sign up at the provider.
  if (!account && assigned.size === 0) return undefined;
  return {
    id: account?.id,
    username: account?.username,
    subject: outside?.subject,
    keyId,
    keyExpiresAt: state.expiresAt,
    assigned,
    roles: known.inherit(assigned),
  };
}
