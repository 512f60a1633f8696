import { type CallerState, readCallerState } from '../store/caller-state';
import { consistently } from '../store/revision';
import { type CallerReference, callerOf, type SignedInCaller } from './caller';
import { type LoadedPolicy, loadPolicy, type PolicySource } from './live-policy';

/** The policy and the caller, as they both were at one moment. */
export interface AuthorizationContext {
  policy: LoadedPolicy;
  caller: SignedInCaller | undefined;
  /** Why a credential that was shown does not count. */
  fault: 'unknown-owner' | undefined;
}

export function contextFrom(
  policy: LoadedPolicy,
  reference: CallerReference | undefined,
  state: CallerState,
  now: number,
): AuthorizationContext {
  return {
    policy,
    caller: callerOf(reference, state, policy, now),
    fault: state.isOwnerUnknown ? 'unknown-owner' : undefined,
  };
}

/** Reads both afresh, in one transaction. */
export function readAuthorizationContext(
  { db, settings, now }: Omit<PolicySource, 'log'>,
  reference: CallerReference | undefined,
): Promise<AuthorizationContext> {
  return consistently(db, async (sql) => {
    const [state, policy] = [await readCallerState(sql, reference), await loadPolicy(sql, settings)];
    return contextFrom(policy, reference, state, now());
  });
}
