import { type Decision, decide, type Request } from '../rules/decide';
import type { Sql } from '../store/port';
import type { Account } from '../store/sessions';
import { callerOf, type SignedInCaller } from './caller';
import { type LoadedPolicy, loadPolicyWith, type PolicySource } from './live-policy';

/** The rules and the caller, as they both were at one moment. */
export interface Situation {
  policy: LoadedPolicy;
  caller: SignedInCaller | undefined;
}

/** As it would be if this user sent a request now. */
export async function situationOf(
  source: Pick<PolicySource, 'db' | 'settings'>,
  readAccount: (sql: Sql) => Promise<Account | undefined>,
): Promise<Situation> {
  const [account, policy] = await loadPolicyWith(source, readAccount);
  return { policy, caller: callerOf(account, policy) };
}

/** Each way in which a request can be understood has to be allowed. Gives the first that is not, or else the first. */
export function judgeAll(
  { policy, caller }: Situation,
  readings: readonly [Request, ...Request[]],
): [Request, Decision] {
  const decision = decide(policy, caller?.roles, readings[0]);
  for (const other of decision.outcome === 'allow' ? readings.slice(1) : []) {
    const stricter = decide(policy, caller?.roles, other);
    if (stricter.outcome !== 'allow') return [other, stricter];
  }
  return [readings[0], decision];
}
