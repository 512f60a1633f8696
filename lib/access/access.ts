import { withDeadline } from '../base/deadline';
import { Refusal } from '../base/refusal';
import { isYoungerThan } from '../base/time';
import { type Credential, type Identify, stillHolds } from '../identity/credentials';
import { readCallerState } from '../store/caller-state';
import { timedOut } from '../store/errors';
import { readRoles } from '../store/read-policy';
import { type AuthorizationContext, readAuthorizationContext } from './authorization-context';
import { callerOf, knownRoles, type SignedInCaller } from './caller';
import { livePolicy, type PolicySource } from './live-policy';
import { type Recent, recentCallers } from './recent-callers';

/** An HTTP API waits 10 s for its authorizer. */
const DEADLINE_MS = 9000;
/** Stands for no token, and for every bad one. */
const ANONYMOUS = '';

export interface Access {
  /** Who holds this token now, and which rules are in force. It takes one query. */
  situation(unverified: string | undefined): Promise<AuthorizationContext>;
  /** For the routes that no rule can open or lock. It always asks the database, and never reads a rule. */
  requireSignedIn(unverified: string | undefined): Promise<SignedInCaller>;
  credential(unverified: string | undefined): Promise<Credential | undefined>;
}

export const unauthenticated = (): Refusal =>
  new Refusal('unauthenticated', 'This needs a valid token in the header "Authorization: Bearer …"');

export function createAccess(source: PolicySource, identify: Identify, maxStalenessMs: number): Access {
  const { db, now } = source;
  const policyAt = livePolicy(source);
  const recent = recentCallers();

  const credentialOf: Access['credential'] = async (unverified) =>
    unverified ? identify(unverified, now()) : undefined;

  function recall(unverified: string): Recent | undefined {
    const known = recent.get(unverified);
    return known?.credential && !stillHolds(known.credential, now()) ? undefined : known;
  }

  async function read(unverified = ANONYMOUS): Promise<AuthorizationContext> {
    const readAt = now();
    const known = recall(unverified);
    const credential = known ? known.credential : await credentialOf(unverified);
    const answer = (credential ? known : recall(ANONYMOUS))?.answer;
    if (answer && readAt < answer.endsAt && isYoungerThan(maxStalenessMs, answer.readAt, readAt))
      return answer.situation;

    let state = await readCallerState(db, credential);
    const policy = await policyAt(state.revision);
    // Rules that changed meanwhile must not meet a caller from another moment, whose roles may have changed with them.
    if (credential && policy.revision !== state.revision) state = await readCallerState(db, credential);
    if (credential && policy.revision !== state.revision) return readAuthorizationContext(source, credential);

    const situation = { policy, caller: callerOf(credential, state, policy, now()), credential };
    // Anyone can make up a key, and could push everyone else out with those.
    if (credential?.kind === 'key' && !situation.caller) return situation;
    const token = credential ? unverified : ANONYMOUS;
    const endsAt = state.expiresAt ?? Number.POSITIVE_INFINITY;
    if (maxStalenessMs > 0) recent.set(token, { credential: credential, answer: { situation, readAt, endsAt } });
    else if (!known) recent.set(token, { credential: credential });
    return situation;
  }

  return {
    credential: credentialOf,
    situation: (unverified) => withDeadline(read(unverified), DEADLINE_MS, () => timedOut(DEADLINE_MS)),
    async requireSignedIn(unverified) {
      const credential = await credentialOf(unverified);
      const caller =
        credential &&
        callerOf(credential, await readCallerState(db, credential), knownRoles(await readRoles(db)), now());
      if (caller) return caller;
      throw unauthenticated();
    },
  };
}
