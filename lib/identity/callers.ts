import { withDeadline } from '../deadline';
import type { Services } from '../services';
import { timedOut } from '../store/errors';
import { isYoungerThan, type LoadedPolicy, livePolicy, loadPolicyWith } from '../store/live-policy';
import { type Account, readSession } from '../store/sessions';
import type { VerifiedToken } from './tokens';

/** An HTTP API waits 10 s for its authorizer. */
export const DEADLINE_MS = 9000;
export const MAX_CACHED_CALLERS = 10_000;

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
  readAt: number;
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
  const cache =
    settings.maxStalenessMs > 0
      ? new (await import('lru-cache')).LRUCache<string, Situation>({ max: MAX_CACHED_CALLERS })
      : undefined;
  let cachedPolicy: LoadedPolicy | undefined;

  async function read(token: VerifiedToken | undefined, readAt: number): Promise<Situation> {
    let session = await readSession(db, token);
    let policy = await policyAt(session.revision);
    // Rules that changed meanwhile must not meet a caller from another moment, whose roles may have changed with them.
    if (token && policy.revision !== session.revision) session = await readSession(db, token);
    if (token && policy.revision !== session.revision) {
      [session, policy] = await loadPolicyWith(services, (sql) => readSession(sql, token));
    }
    const situation = {
      policy,
      caller: token && session.account && toCaller(token, session.account, policy),
      readAt,
    };
    if (cache) {
      // Old entries would keep old rule sets in memory.
      if (policy !== cachedPolicy) cache.clear();
      cachedPolicy = policy;
      cache.set(token?.tokenId ?? '', situation);
    }
    return situation;
  }

  return (unverified) => {
    const time = now();
    const token = tokens.verify(unverified, time);
    const cached = cache?.get(token?.tokenId ?? '');
    if (cached && isYoungerThan(settings.maxStalenessMs, cached.readAt, time)) return cached;
    return withDeadline(read(token, time), DEADLINE_MS, () => timedOut(DEADLINE_MS));
  };
}
