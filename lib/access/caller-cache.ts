import { isYoungerThan } from '../base/time';
import type { VerifiedCredential } from '../identity/verify-credential';
import type { AuthorizationContext } from './authorization-context';

const MAX_CACHED_CALLERS = 10_000;

type Read = (credential: VerifiedCredential | undefined) => Promise<AuthorizationContext>;

const idOf = (credential: VerifiedCredential | undefined): string =>
  `${credential?.kind} ${credential?.kind === 'api-key' ? credential.hash : credential?.tokenId}`;

/** For MAX_STALENESS_MS: caches the result of `read` for each credential. A token is still verified each time. */
export function withCallerCache(read: Read, maxStalenessMs: number, now: () => number): Read {
  const remembered = new Map<string, { context: AuthorizationContext; readAt: number }>();
  let policy: AuthorizationContext['policy'] | undefined;
  return async (credential) => {
    const readAt = now();
    const known = remembered.get(idOf(credential));
    const hasExpired = (known?.context.caller?.keyExpiresAt ?? Number.POSITIVE_INFINITY) <= readAt;
    if (known && !hasExpired && isYoungerThan(maxStalenessMs, known.readAt, readAt)) return known.context;

    const context = await read(credential);
    // Unknown API keys are not cached: anyone could make up enough of them to evict every real caller.
    if (credential?.kind === 'api-key' && !context.caller) return context;
    // Entries from before a reload would keep the old policy in memory.
    if (context.policy !== policy || remembered.size >= MAX_CACHED_CALLERS) remembered.clear();
    policy = context.policy;
    remembered.set(idOf(credential), { context, readAt });
    return context;
  };
}
