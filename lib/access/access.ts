import { withDeadline } from '../base/deadline';
import { once } from '../base/once';
import { Refusal } from '../base/refusal';
import type { Tokens, VerifiedToken } from '../identity/tokens';
import { inheritanceOf } from '../rules/roles';
import { timedOut } from '../store/errors';
import type { Sql } from '../store/port';
import { readRoles } from '../store/read-policy';
import { readSession, type Session } from '../store/sessions';
import { callerOf, type SignedInCaller } from './caller';
import { livePolicy, loadPolicyWith, type PolicySource } from './live-policy';
import type { Situation } from './situation';
import { situationCache } from './situation-cache';

/** An HTTP API waits 10 s for its authorizer. */
const DEADLINE_MS = 9000;
/** Stands for no token, and for every bad one. */
const ANONYMOUS = '';

export interface Access {
  /** Who holds this token now, and which rules are in force. */
  situation(unverified: string | undefined): Promise<Situation>;
  /** For the routes that no rule can open or lock. It never answers from memory, and never reads a rule. */
  requireSignedIn(unverified: string | undefined): Promise<SignedInCaller>;
}

async function sessionOf(sql: Sql, token: VerifiedToken | undefined): Promise<Session> {
  const session = await readSession(sql, token);
  const password = session.account?.password;
  return password && token?.fitsPassword(password) ? session : { ...session, account: undefined };
}

export function createAccess(source: PolicySource, tokens: Tokens, maxStalenessMs: number): Access {
  const { db, now } = source;
  const policyAt = livePolicy(source);
  const remembered = maxStalenessMs > 0 ? once(() => situationCache(maxStalenessMs)) : undefined;

  async function read(token: VerifiedToken | undefined): Promise<Situation> {
    let session = await sessionOf(db, token);
    let policy = await policyAt(session.revision);
    // Rules that changed meanwhile must not meet a caller from another moment, whose roles may have changed with them.
    if (token && policy.revision !== session.revision) session = await sessionOf(db, token);
    if (token && policy.revision !== session.revision) {
      [session, policy] = await loadPolicyWith(source, (sql) => sessionOf(sql, token));
    }
    return { policy, caller: callerOf(session.account, policy) };
  }

  return {
    async situation(unverified = ANONYMOUS) {
      const cache = remembered && (await remembered());
      const time = now();
      const known = cache?.get(unverified, time);
      if (known) return known;
      const token = unverified === ANONYMOUS ? undefined : tokens.verify(unverified, time);
      const key = token ? unverified : ANONYMOUS;
      const anonymous = cache?.get(key, time);
      if (anonymous) return anonymous;
      const situation = await withDeadline(read(token), DEADLINE_MS, () => timedOut(DEADLINE_MS));
      cache?.set(key, situation, time, token?.expiresAt);
      return situation;
    },

    async requireSignedIn(unverified) {
      const token = tokens.verify(unverified, now());
      const account = token && (await sessionOf(db, token)).account;
      const stored = account && (await readRoles(db));
      const caller = stored && callerOf(account, { ...stored, inherit: inheritanceOf(stored.roles) });
      if (caller) return caller;
      throw new Refusal('unauthenticated', 'This needs a valid token in the header "Authorization: Bearer …"');
    },
  };
}
