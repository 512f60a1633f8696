import { readCallerState } from '../store/caller-state';
import { readPolicy, type StoredPolicy } from '../store/read-policy';
import { consistently } from '../store/revision';
import { type CallerReference, type Standing, standingOf } from './caller';
import { type LoadedPolicy, loadedPolicy, type PolicySource } from './live-policy';

/** The policy and the caller, as they both were at one moment. */
export interface AuthorizationContext extends Standing {
  policy: LoadedPolicy;
}

/** Reads both afresh, in one transaction. `edit` is for asking about a policy that is not saved. */
export function readAuthorizationContext(
  { db, settings, now }: Omit<PolicySource, 'log'>,
  reference: CallerReference | undefined,
  edit = (stored: StoredPolicy): StoredPolicy => stored,
): Promise<AuthorizationContext> {
  return consistently(db, async (sql) => {
    const [state, stored] = [await readCallerState(sql, reference), await readPolicy(sql)];
    const policy = loadedPolicy(edit(stored), settings);
    return { policy, ...standingOf(reference, state, policy, now()) };
  });
}
