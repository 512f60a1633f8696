import type { Credential } from '../identity/credentials';
import type { Situation } from './situation';

export const MAX_RECENT_CALLERS = 10_000;
/** An outside token can be very long. */
const MAX_CHARACTERS = 20_000_000;

export interface Recent {
  /** Undefined for the anonymous caller. */
  credential: Credential | undefined;
  /** Only with MAX_STALENESS_MS: what the database said, when that read began, and when a key expires. */
  answer?: { situation: Situation; readAt: number; endsAt: number } | undefined;
}

export interface RecentCallers {
  get(token: string): Recent | undefined;
  set(token: string, recent: Recent): void;
}

/** By the whole text of a token that was verified, so that a hit needs no second look at its signature. The oldest goes first. */
export function recentCallers(): RecentCallers {
  const entries = new Map<string, Recent>();
  let characters = 0;
  let policy: Situation['policy'] | undefined;
  return {
    get: (token) => entries.get(token),
    set(token, recent) {
      // Old answers would keep old rule sets in memory.
      if (recent.answer && recent.answer.situation.policy !== policy)
        for (const entry of entries.values()) entry.answer = undefined;
      policy = recent.answer?.situation.policy ?? policy;
      if (!entries.has(token)) characters += token.length;
      entries.set(token, recent);
      if (entries.size <= MAX_RECENT_CALLERS && characters <= MAX_CHARACTERS) return;
      // A tenth at a time, since finding the oldest entry gets slower with each that was deleted before it.
      for (const oldest of [...entries.keys()].slice(0, entries.size / 10)) {
        entries.delete(oldest);
        characters -= oldest.length;
      }
    },
  };
}
