import { withDeadline } from '../base/deadline';
import { Refusal } from '../base/refusal';
import { isYoungerThan } from '../base/time';
import { type Credential, type Identify, stillHolds } from '../identity/credentials';
import { timedOut } from '../store/errors';
import { readRoles } from '../store/read-policy';
import { readSession } from '../store/sessions';
import { callerOf, knownRoles, type SignedInCaller } from './caller';
import { livePolicy, type PolicySource } from './live-policy';
import { type Recent, recentCallers } from './recent-callers';
import { type Situation, situationOf } from './situation';

/** An HTTP API waits 10 s for its authorizer. */
const DEADLINE_MS = 9000;
/** Stands for no token, and for every bad one. */
const ANONYMOUS = '';

export interface Access {
  /** Who holds this token now, and which rules are in force. It takes one query. */
  situation(unverified: string | undefined): Promise<Situation>;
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

  const credential: Access['credential'] = async (unverified) => (unverified ? identify(unverified, now()) : undefined);

  function recall(unverified: string): Recent | undefined {
    const known = recent.get(unverified);
    return known?.credential && !stillHolds(known.credential, now()) ? undefined : known;
  }

  async function read(unverified = ANONYMOUS): Promise<Situation> {
    const readAt = now();
    const known = recall(unverified);
    const claim = known ? known.credential : await credential(unverified);
    const answer = (claim ? known : recall(ANONYMOUS))?.answer;
    if (answer && readAt < answer.endsAt && isYoungerThan(maxStalenessMs, answer.readAt, readAt))
      return answer.situation;

    let session = await readSession(db, claim);
    const policy = await policyAt(session.revision);
    // Rules that changed meanwhile must not meet a caller from another moment, whose roles may have changed with them.
    if (claim && policy.revision !== session.revision) session = await readSession(db, claim);
    if (claim && policy.revision !== session.revision) return situationOf(source, claim);

    const situation = { policy, caller: callerOf(claim, session, policy, now()), claim };
    // Anyone can make up a key, and could push everyone else out with those.
    if (claim?.kind === 'key' && !situation.caller) return situation;
    const token = claim ? unverified : ANONYMOUS;
    const endsAt = (claim?.kind === 'key' ? session.until : undefined) ?? Number.POSITIVE_INFINITY;
    if (maxStalenessMs > 0) recent.set(token, { credential: claim, answer: { situation, readAt, endsAt } });
    else if (!known) recent.set(token, { credential: claim });
    return situation;
  }

  return {
    credential,
    situation: (unverified) => withDeadline(read(unverified), DEADLINE_MS, () => timedOut(DEADLINE_MS)),
    async requireSignedIn(unverified) {
      const claim = await credential(unverified);
      const caller = claim && callerOf(claim, await readSession(db, claim), knownRoles(await readRoles(db)), now());
      if (caller) return caller;
      throw unauthenticated();
    },
  };
}
