import { ClientError } from '../base/client-error';
import { withDeadline } from '../base/deadline';
import type { UnverifiedCredential, VerifiedCredential, VerifyCredential } from '../identity/verify-credential';
import { timedOut } from '../store/db/errors';
import { readRoles } from '../store/policy/read';
import { type AuthorizationContext, readAuthorizationContext } from './authorization-context';
import { withCallerCache } from './caller-cache';
import { withFailoverRetry } from './failover';
import { createPolicyCache, type PolicySource } from './policy-cache';
import { knownRoles, resolvePrincipal, type SignedInCaller } from './resolve-principal';

/** An HTTP API waits 10 s for its authorizer. */
const DEADLINE_MS = 9000;

/** With the credential as shown, even if the database has rejected it. */
export type RequestContext = AuthorizationContext & { credential: VerifiedCredential | undefined };

export interface Access {
  /** Who holds this token now, and which policy is in force. It takes one query. */
  loadAuthorizationContext(presented: UnverifiedCredential | undefined): Promise<RequestContext>;
  /** For the routes that no rule can open or lock. It always asks the database, and never reads a rule. */
  requireSignedIn(presented: UnverifiedCredential | undefined): Promise<SignedInCaller>;
}

export const unauthenticated = (): ClientError =>
  new ClientError('unauthenticated', 'This needs a valid token in the header "Authorization: Bearer …"');

export function createAccess(source: PolicySource, verifyCredential: VerifyCredential, maxStalenessMs: number): Access {
  const { db, now } = source;
  const readState = withFailoverRetry(source);
  const live = createPolicyCache(source);

  async function readFresh(credential: VerifiedCredential | undefined): Promise<AuthorizationContext> {
    const askedAt = now();
    const state = await readState(credential, live.isChecksumDue());
    const policy = await live.getAtRevision(state, askedAt);
    // Rules that changed meanwhile must not meet a caller from another moment, whose roles may have changed with them.
    if (credential && policy.revision !== state.revision) return readAuthorizationContext(source, credential);
    return { policy, ...resolvePrincipal(credential, state, policy, now()) };
  }
  const read = maxStalenessMs > 0 ? withCallerCache(readFresh, maxStalenessMs, now) : readFresh;

  async function loadAuthorizationContext(presented: UnverifiedCredential | undefined): Promise<RequestContext> {
    const credential = presented && (await verifyCredential(presented));
    if (credential?.kind === 'rejected')
      return { ...(await read(undefined)), fault: credential.fault, credential: undefined };
    return { ...(await read(credential)), credential };
  }

  return {
    loadAuthorizationContext: (presented) =>
      withDeadline(loadAuthorizationContext(presented), DEADLINE_MS, () => timedOut(DEADLINE_MS)),
    async requireSignedIn(presented) {
      const credential = presented && (await verifyCredential(presented));
      if (!credential || credential.kind === 'rejected') throw unauthenticated();
      const { caller } = resolvePrincipal(
        credential,
        await readState(credential),
        knownRoles(await readRoles(db)),
        now(),
      );
      if (!caller) throw unauthenticated();
      return caller;
    },
  };
}
