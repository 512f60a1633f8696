import { Refusal } from '../base/client-error';
import { withDeadline } from '../base/deadline';
import type { Credential, Identify, Presented } from '../identity/verify-credential';
import { timedOut } from '../store/db/errors';
import { readRoles } from '../store/policy/read';
import { type AuthorizationContext, readAuthorizationContext } from './authorization-context';
import { withStaleness } from './caller-cache';
import { followingSwitchovers } from './failover';
import { livePolicy, type PolicySource } from './policy-cache';
import { knownRoles, type SignedInCaller, standingOf } from './resolve-principal';

/** An HTTP API waits 10 s for its authorizer. */
const DEADLINE_MS = 9000;

/** With the credential as shown, even if the database has rejected it. */
export type RequestContext = AuthorizationContext & { credential: Credential | undefined };

export interface Access {
  /** Who holds this token now, and which policy is in force. It takes one query. */
  contextOf(presented: Presented | undefined): Promise<RequestContext>;
  /** For the routes that no rule can open or lock. It always asks the database, and never reads a rule. */
  requireSignedIn(presented: Presented | undefined): Promise<SignedInCaller>;
}

export const unauthenticated = (): Refusal =>
  new Refusal('unauthenticated', 'This needs a valid token in the header "Authorization: Bearer …"');

export function createAccess(source: PolicySource, identify: Identify, maxStalenessMs: number): Access {
  const { db, now } = source;
  const readState = followingSwitchovers(source);
  const live = livePolicy(source);

  async function readFresh(credential: Credential | undefined): Promise<AuthorizationContext> {
    const askedAt = now();
    const state = await readState(credential, live.needsCheck());
    const policy = await live.seenBy(state, askedAt);
    // Rules that changed meanwhile must not meet a caller from another moment, whose roles may have changed with them.
    if (credential && policy.revision !== state.revision) return readAuthorizationContext(source, credential);
    return { policy, ...standingOf(credential, state, policy, now()) };
  }
  const read = maxStalenessMs > 0 ? withStaleness(readFresh, maxStalenessMs, now) : readFresh;

  async function contextOf(presented: Presented | undefined): Promise<RequestContext> {
    const credential = presented && (await identify(presented));
    if (credential?.kind === 'rejected')
      return { ...(await read(undefined)), fault: credential.fault, credential: undefined };
    return { ...(await read(credential)), credential };
  }

  return {
    contextOf: (presented) => withDeadline(contextOf(presented), DEADLINE_MS, () => timedOut(DEADLINE_MS)),
    async requireSignedIn(presented) {
      const credential = presented && (await identify(presented));
      if (!credential || credential.kind === 'rejected') throw unauthenticated();
      const { caller } = standingOf(credential, await readState(credential), knownRoles(await readRoles(db)), now());
      if (!caller) throw unauthenticated();
      return caller;
    },
  };
}
