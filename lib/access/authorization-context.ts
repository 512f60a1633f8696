import { type Decision, decide, type Principal, type Request } from '../rules/decide';
import type { Policy } from '../rules/policy';
import { readCallerState } from '../store/caller-state';
import { type CallerReference, callerOf, type SignedInCaller } from './caller';
import { type LoadedPolicy, loadPolicyWith, type PolicySource } from './live-policy';

/** The rules and the caller, as they both were at one moment. */
export interface AuthorizationContext {
  policy: LoadedPolicy;
  caller: SignedInCaller | undefined;
  /** What the caller has shown, even if that has made nobody of it. */
  credential: CallerReference | undefined;
}

/** Reads the caller and all the rules afresh, from one state of the database. */
export async function readAuthorizationContext(
  source: Omit<PolicySource, 'log'>,
  credential: CallerReference | undefined,
): Promise<AuthorizationContext> {
  const [state, policy] = await loadPolicyWith(source, (sql) => readCallerState(sql, credential));
  return { policy, caller: callerOf(credential, state, policy, source.now()), credential };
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
