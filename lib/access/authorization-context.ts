import { type Decision, decide, type Principal, type Request } from '../rules/decide';
import type { Policy } from '../rules/policy';
import { readCallerState } from '../store/caller-state';
import { consistently } from '../store/revision';
import { type CallerReference, callerOf, type SignedInCaller } from './caller';
import { type LoadedPolicy, loadPolicy, type PolicySource } from './live-policy';

/** The policy and the caller, as they both were at one moment. */
export interface AuthorizationContext {
  policy: LoadedPolicy;
  caller: SignedInCaller | undefined;
}

/** Reads both afresh, in one transaction. */
export function readAuthorizationContext(
  { db, settings, now }: Omit<PolicySource, 'log'>,
  reference: CallerReference | undefined,
): Promise<AuthorizationContext> {
  return consistently(db, async (sql) => {
    const [state, policy] = [await readCallerState(sql, reference), await loadPolicy(sql, settings)];
    return { policy, caller: callerOf(reference, state, policy, now()) };
  });
}

/** A request that is only asked about. Its route is not known, so it gets the stricter view: that of a greedy one. */
export const typedRequest = (method: string, url: string): Request & { path: string } => ({
  method,
  path: url.replace(/[?#].*/s, ''),
  selfRouted: true,
});

/** Each way in which a request can be understood has to be allowed. Gives the first that is not, or else the first. */
export function judgeAll(
  { policy, caller }: { policy: Policy; caller: Principal | undefined },
  readings: readonly [Request, ...Request[]],
): [Request, Decision] {
  const decision = decide(policy, caller, readings[0]);
  for (const other of decision.outcome === 'allow' ? readings.slice(1) : []) {
    const stricter = decide(policy, caller, other);
    if (stricter.outcome !== 'allow') return [other, stricter];
  }
  return [readings[0], decision];
}
