import { isYoungerThan } from './live-policy';
import type { Situation } from './situation';

export const MAX_CACHED_CALLERS = 10_000;

/** By the whole text of a token that was verified, so that a hit needs no second look at its signature. */
export interface SituationCache {
  get(token: string, now: number): Situation | undefined;
  /** `readAt` is when the read began. */
  set(token: string, situation: Situation, readAt: number, expiresAt?: number): void;
}

/** Only for MAX_STALENESS_MS. */
export async function situationCache(maxAgeMs: number): Promise<SituationCache> {
  const { LRUCache } = await import('lru-cache');
  const entries = new LRUCache<string, { situation: Situation; readAt: number; expiresAt: number }>({
    max: MAX_CACHED_CALLERS,
  });
  let policy: Situation['policy'] | undefined;
  return {
    get(token, now) {
      const entry = entries.get(token);
      return entry && now < entry.expiresAt && isYoungerThan(maxAgeMs, entry.readAt, now) ? entry.situation : undefined;
    },
    set(token, situation, readAt, expiresAt = Number.POSITIVE_INFINITY) {
      // Old entries would keep old rule sets in memory.
      if (situation.policy !== policy) entries.clear();
      policy = situation.policy;
      entries.set(token, { situation, readAt, expiresAt });
    },
  };
}
