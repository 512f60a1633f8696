import { readCallerState } from '../store/caller-state';
import { consistently } from '../store/revision';
import { type CallerReference, type Standing, standingOf } from './caller';
import { type LoadedPolicy, loadPolicy, type PolicySource } from './live-policy';

/** The policy and the caller, as they both were at one moment. */
export interface AuthorizationContext extends Standing {
  policy: LoadedPolicy;
}

/** Reads both afresh, in one transaction. */
export function readAuthorizationContext(
  { db, settings, now }: Omit<PolicySource, 'log'>,
  reference: CallerReference | undefined,
): Promise<AuthorizationContext> {
  return consistently(db, async (sql) => {
    const [state, policy] = [await readCallerState(sql, reference), await loadPolicy(sql, settings)];
    return { policy, ...standingOf(reference, state, policy, now()) };
  });
}
