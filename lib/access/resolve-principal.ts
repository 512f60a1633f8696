import type { Id } from '../base/id';
import { SKEW_MS } from '../base/subject';
import type { OidcToken } from '../identity/oidc';
import type { RejectionCode } from '../identity/rejection-codes';
import type { VerifiedCredential } from '../identity/verify-credential';
import { type Principal, principalOf } from '../rules/decide';
import { type Grant, groupGrants, liveAt } from '../rules/grants';
import { type GroupRoles, groupRolesOf, type Inheritance, inheritanceOf } from '../rules/roles';
import type { CallerState } from '../store/accounts/caller-query';
import { grantIn } from '../store/accounts/counting-grants';
import type { StoredRoles } from '../store/policy/read';

/** An OIDC subject that is linked to no user has neither id nor username. */
export interface SignedInCaller extends Principal {
  id: Id | undefined;
  username: string | undefined;
  /** The id of the API key that the request carried, if any. */
  keyId: number | undefined;
  keyExpiresAt: number | undefined;
  /** Those of `grants` that come from the token's groups, and so are not in the database. */
  tokenGrants: readonly Grant[];
}

/** A credential, or a caller whom an operator only asks about. */
export type CallerReference =
  | VerifiedCredential
  | { kind: 'local-token'; userId: Id }
  | Pick<OidcToken, 'kind' | 'provider' | 'tenant' | 'subject' | 'subjectId' | 'groups' | 'issuedAt'>;

export interface KnownRoles extends Pick<StoredRoles, 'namesOf'> {
  inherit: Inheritance;
  ofGroups: GroupRoles;
}

export const knownRoles = ({ roles, namesOf }: StoredRoles): KnownRoles => ({
  namesOf,
  inherit: inheritanceOf(roles),
  ofGroups: groupRolesOf(roles),
});

/** Why a genuine credential does not count, such as a revoked token or a locked user. Undefined if it counts. */
function findRevocationReason(reference: CallerReference, state: CallerState, now: number): RejectionCode | undefined {
  const { account, expiresAt, signedOutAt } = state;
  if (state.isRevoked) return 'revoked';
  if (state.isBlocked) return 'subject-blocked';
  if (reference.kind === 'api-key' && state.keyId === undefined) return 'unknown-key';
  if (expiresAt !== undefined && expiresAt <= now) return 'key-expired';
  if (!account && (state.namesUser || reference.kind === 'local-token')) return 'unknown-user';
  if (state.mayBeReusedId) return 'unknown-owner';
  if (account?.locked) return 'user-locked';
  if (account?.enabled === false) return 'user-disabled';
  if ('matchesPasswordHash' in reference && !(account?.password && reference.matchesPasswordHash(account.password)))
    return 'password-changed';
  if ('signOuts' in reference && reference.signOuts !== state.signOuts) return 'signed-out';
  // If the provider's clock is ahead, a token that is dated just after the sign-out was really issued before it.
  if (reference.kind === 'oidc-token' && signedOutAt !== undefined && reference.issuedAt <= signedOutAt + SKEW_MS)
    return 'signed-out';
  return undefined;
}

/** Without a `caller`, the request is anonymous. `fault` then says why, if the request had a credential. */
export interface AuthenticationResult {
  caller?: SignedInCaller | undefined;
  fault?: RejectionCode | undefined;
  /** For the log only: the user whose genuine credential did not count, as when that user is locked. */
  rejectedUser?: string | undefined;
}

export function resolvePrincipal(
  reference: CallerReference | undefined,
  state: CallerState,
  known: KnownRoles,
  now: number,
): AuthenticationResult {
  if (!reference) return {};
  const fault = findRevocationReason(reference, state, now);
  if (fault) return { fault, rejectedUser: state.account?.username };
  const { account, keyId, expiresAt: keyExpiresAt } = state;
  const oidc = reference.kind === 'oidc-token' ? reference : undefined;
  const fromGroups = oidc ? known.ofGroups(oidc.groups, oidc.provider) : [];
  const isScoped = oidc?.tenant !== undefined;
  const assigned = [...known.namesOf(account?.roleIds), ...(isScoped ? [] : fromGroups)];
  const tokenGrants = groupGrants(fromGroups, oidc?.tenant);
  // A valid token alone is not enough to count as signed in, since anyone may be able to sign up at the provider.
  if (!account && assigned.length + tokenGrants.length === 0) return { fault: 'no-mapped-group' };
  const { id, username, grants = [] } = account ?? {};
  const named = grants.flatMap(({ roleId, tenant, end }) =>
    known.namesOf([roleId]).map((role) => grantIn(role, tenant, end)),
  );
  const principal = principalOf(known, assigned, { subject: oidc?.subject }, [...liveAt(now, named), ...tokenGrants]);
  return { caller: { ...principal, id, username, keyId, keyExpiresAt, tokenGrants } };
}
