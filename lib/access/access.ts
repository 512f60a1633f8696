// A caller goes through three types: an `UnverifiedCredential` is what the request sent, a `VerifiedCredential` has passed
// the checks that need no database, and a `SignedInCaller` has been looked up and may still sign in.

import { ClientError } from '../base/client-error';
import { withDeadline } from '../base/deadline';
import type { UnverifiedCredential, VerifiedCredential, VerifyCredential } from '../identity/verify-credential';
import type { Policy } from '../rules/policy';
import { readCallerState } from '../store/accounts/caller-query';
import { timedOut } from '../store/db/errors';
import { readRoles } from '../store/policy/read';
import { type CallerAndPolicy, readCallerAndPolicy } from './caller-and-policy';
import { withCallerCache } from './caller-cache';
import { createFailoverRetry } from './failover';
import { createPolicyCache, type PolicySource } from './policy-cache';
import { knownRoles, resolvePrincipal, type SignedInCaller } from './resolve-principal';

/** An HTTP API waits 10 s for its authorizer. */
const DEADLINE_MS = 9000;

/** `credential` is set if it passed verification, even if the database then said that it no longer counts. */
export type Identified = CallerAndPolicy & { credential: VerifiedCredential | undefined };

/** The tenants that a request's path has under a policy. The caller's grants in any other tenant are not read. */
type TenantsUnder = (policy: Policy) => readonly string[];

export interface Access {
  /** Finds who holds this credential now, and which policy is in force, with one query. */
  identify(unverified: UnverifiedCredential | undefined, tenantsUnder?: TenantsUnder): Promise<Identified>;
  /** For rolegate's own routes, to which no rule applies. This skips every cache, and never reads a rule. */
  requireSignedIn(unverified: UnverifiedCredential | undefined): Promise<SignedInCaller>;
}

export const unauthenticated = (): ClientError =>
  new ClientError('unauthenticated', 'This needs a valid token in the header "Authorization: Bearer …"');

export function createAccess(source: PolicySource, verifyCredential: VerifyCredential, maxStalenessMs: number): Access {
  const { db, now } = source;
  const policies = createPolicyCache(source);
  const retryAfterFailover = createFailoverRetry(source);

  async function verifyAndLookUp(
    unverified: UnverifiedCredential | undefined,
    tenantsUnder: TenantsUnder,
  ): Promise<Identified> {
    const credential = unverified && (await verifyCredential(unverified));
    // An invalid credential makes its caller anonymous. The policy is still needed, since the URL may be public.
    if (!credential || credential.kind === 'rejected')
      return { ...(await lookUp(undefined, [])), fault: credential?.fault, credential: undefined };
    const tenantsOf = (policy: Policy | undefined): readonly string[] =>
      policy?.tenantPrefixes.length ? tenantsUnder(policy) : [];
    // The path's tenants depend on the policy. So a second query is needed after a cold start, or a change to tenantPaths.
    for (let expected = policies.lastLoaded(); ; ) {
      const tenants = tenantsOf(expected);
      const found = await lookUp(credential, tenants);
      if (found.policy === expected || tenantsOf(found.policy).every((tenant) => tenants.includes(tenant)))
        return { ...found, credential };
      expected = found.policy;
    }
  }

  async function lookUpInDatabase(
    credential: VerifiedCredential | undefined,
    tenants: readonly string[],
  ): Promise<CallerAndPolicy> {
    const askedAt = now();
    // The request's one query.
    const state = await retryAfterFailover(() => readCallerState(db, credential, policies.isChecksumDue(), tenants));
    const policy = await policies.getAtRevision(state, askedAt);
    // The policy changed after we read the caller. Old roles with new rules could allow what neither version allows,
    // so read both again in one transaction.
    if (credential && policy.revision !== state.revision) return readCallerAndPolicy(source, credential, tenants);
    return { policy, ...resolvePrincipal(credential, state, policy, now()) };
  }

  const lookUp = maxStalenessMs > 0 ? withCallerCache(lookUpInDatabase, maxStalenessMs, now) : lookUpInDatabase;

  async function requireSignedIn(unverified: UnverifiedCredential | undefined): Promise<SignedInCaller> {
    const credential = unverified && (await verifyCredential(unverified));
    if (!credential || credential.kind === 'rejected') throw unauthenticated();
    const state = await retryAfterFailover(() => readCallerState(db, credential));
    const { caller } = resolvePrincipal(credential, state, knownRoles(await readRoles(db)), now());
    if (!caller) throw unauthenticated();
    return caller;
  }

  return {
    identify: (unverified, tenantsUnder = () => []) =>
      withDeadline(verifyAndLookUp(unverified, tenantsUnder), DEADLINE_MS, () => timedOut(DEADLINE_MS)),
    requireSignedIn,
  };
}
