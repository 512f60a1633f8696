import { isYoungerThan } from '../base/time';
import type { VerifiedCredential } from '../identity/verify-credential';
import { endOf } from '../rules/grants';
import type { CallerAndPolicy } from './caller-and-policy';

const MAX_CACHED_CALLERS = 10_000;

type Read = (credential: VerifiedCredential | undefined, tenants: readonly string[]) => Promise<CallerAndPolicy>;

const idOf = (credential: VerifiedCredential | undefined): string =>
  `${credential?.kind} ${credential?.kind === 'api-key' ? credential.hash : credential?.tokenId}`;

/** For MAX_STALENESS_MS: caches the result of `read` for each credential and tenant. A token is still verified each time. */
export function withCallerCache(read: Read, maxStalenessMs: number, now: () => number): Read {
  const remembered = new Map<string, { found: CallerAndPolicy; readAt: number }>();
  let policy: CallerAndPolicy['policy'] | undefined;
  return async (credential, tenants) => {
    const readAt = now();
    const id = JSON.stringify([idOf(credential), tenants]);
    const known = remembered.get(id);
    const { keyExpiresAt = Number.POSITIVE_INFINITY, grants = [] } = known?.found.caller ?? {};
    const hasExpired = [keyExpiresAt, ...grants.map(endOf)].some((end) => end <= readAt);
    if (known && !hasExpired && isYoungerThan(maxStalenessMs, known.readAt, readAt)) return known.found;

    const found = await read(credential, tenants);
    // Unknown API keys are not cached: anyone could make up enough of them to evict every real caller.
    if (credential?.kind === 'api-key' && !found.caller) return found;
    // Entries from before a reload would keep the old policy in memory.
    if (found.policy !== policy || remembered.size >= MAX_CACHED_CALLERS) remembered.clear();
    policy = found.policy;
    remembered.set(id, { found, readAt });
    return found;
  };
}
