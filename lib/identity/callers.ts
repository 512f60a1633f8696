import { withDeadline } from '../deadline';
import type { Services } from '../services';
import { timedOut } from '../store/errors';
import { type LoadedPolicy, livePolicy, loadPolicyWith } from '../store/live-policy';
import { type Account, readSession } from '../store/sessions';
import { situationCache } from './situation-cache';
import type { VerifiedToken } from './tokens';

/** An HTTP API waits 10 s for its authorizer. */
const DEADLINE_MS = 9000;
/** Stands for no token, and for every bad one. */
const ANONYMOUS = '';

export interface SignedInCaller {
  id: number;
  username: string;
  /** Inherited ones included. */
  roles: ReadonlySet<string>;
}

/** The rules and the caller, as they both were at one moment. */
export interface Situation {
  policy: LoadedPolicy;
  caller: SignedInCaller | undefined;
}

export function toCaller(
  token: VerifiedToken,
  account: Account,
  { inherit, namesOf }: Pick<LoadedPolicy, 'inherit' | 'namesOf'>,
): SignedInCaller | undefined {
  if (!token.fitsPassword(account.password)) return undefined;
  return { id: account.id, username: account.username, roles: inherit(namesOf(account.roleIds)) };
}

/** Returns the function that tells the authorizer who holds a token now, and which rules are in force. */
export async function situations(
  services: Services,
): Promise<(unverified: string | undefined) => Situation | Promise<Situation>> {
  const { db, tokens, settings, now } = services;
  const policyAt = livePolicy(services);
  const cache = settings.maxStalenessMs > 0 ? await situationCache(settings.maxStalenessMs) : undefined;

  async function read(token: VerifiedToken | undefined): Promise<Situation> {
    let session = await readSession(db, token);
    let policy = await policyAt(session.revision);
    // Rules that changed meanwhile must not meet a caller from another moment, whose roles may have changed with them.
    if (token && policy.revision !== session.revision) session = await readSession(db, token);
    if (token && policy.revision !== session.revision) {
      [session, policy] = await loadPolicyWith(services, (sql) => readSession(sql, token));
    }
    return { policy, caller: token && session.account && toCaller(token, session.account, policy) };
  }

  return (unverified = ANONYMOUS) => {
    const time = now();
    const known = cache?.get(unverified, time);
    if (known) return known;
    const token = unverified === ANONYMOUS ? undefined : tokens.verify(unverified, time);
    const key = token ? unverified : ANONYMOUS;
    return (
      cache?.get(key, time) ??
      withDeadline(read(token), DEADLINE_MS, () => timedOut(DEADLINE_MS)).then((situation) => {
        cache?.set(key, situation, time, token?.expiresAt);
        return situation;
      })
    );
  };
}
