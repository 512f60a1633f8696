import { readCallerState } from '../store/accounts/caller-query';
import { readPolicy, type StoredPolicy } from '../store/policy/read';
import { readConsistentSnapshot } from '../store/policy/revision';
import { type LoadedPolicy, loadedPolicy, type PolicySource } from './policy-cache';
import { type AuthenticationResult, type CallerReference, resolvePrincipal } from './resolve-principal';

/** The policy and the caller, as they both were at one moment. */
export interface CallerAndPolicy extends AuthenticationResult {
  policy: LoadedPolicy;
}

/** Reads the policy and the caller with no cache, in one transaction. `edit` applies a draft that is not saved yet. */
export function readCallerAndPolicy(
  { db, settings, now }: Omit<PolicySource, 'log'>,
  reference: CallerReference | undefined,
  tenants: readonly string[],
  edit = (stored: StoredPolicy): StoredPolicy => stored,
): Promise<CallerAndPolicy> {
  return readConsistentSnapshot(db, async (sql) => {
    const state = await readCallerState(sql, reference, false, tenants);
    const stored = await readPolicy(sql);
    const policy = loadedPolicy(edit(stored), settings);
    return { policy, ...resolvePrincipal(reference, state, policy, now()) };
  });
}
