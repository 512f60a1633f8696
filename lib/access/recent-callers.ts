import type { Credential } from '../identity/credentials';
import type { AuthorizationContext } from './authorization-context';

export const MAX_RECENT_CALLERS = 10_000;
/** An outside token can be very long. */
const MAX_CHARACTERS = 20_000_000;

export interface Recent {
  /** Undefined for the anonymous caller. */
  credential: Credential | undefined;
  /** Only with MAX_STALENESS_MS: what the database said, when that read began, and when a key expires. */
  answer?: { situation: AuthorizationContext; readAt: number; endsAt: number } | undefined;
}

export interface RecentCallers {
  get(token: string): Recent | undefined;
  set(token: string, recent: Recent): void;
}

/** A Map reads all of a key to hash it, and a token can be long. Its end is its signature, which tells it from others. */
const endOf = (token: string): string => token.slice(-12);

/** A hit has the whole text of a token that was verified, so its signature needs no second look. The oldest go first. */
export function recentCallers(): RecentCallers {
  const entries = new Map<string, Recent & { token: string }>();
  let characters = 0;
  let policy: AuthorizationContext['policy'] | undefined;
  function forget(end: string): void {
    characters -= entries.get(end)?.token.length ?? 0;
    entries.delete(end);
  }
  return {
    get(token) {
      const entry = entries.get(endOf(token));
      return entry?.token === token ? entry : undefined;
    },
    set(token, { credential, answer }) {
      // Old answers would keep old rule sets in memory.
      if (answer && answer.situation.policy !== policy) for (const entry of entries.values()) entry.answer = undefined;
      policy = answer?.situation.policy ?? policy;
      forget(endOf(token));
      characters += token.length;
      entries.set(endOf(token), { token, credential, answer });
      if (entries.size <= MAX_RECENT_CALLERS && characters <= MAX_CHARACTERS) return;
      // A tenth at a time, since finding the oldest entry gets slower with each that was deleted before it.
      for (const oldest of [...entries.keys()].slice(0, entries.size / 10)) forget(oldest);
    },
  };
}
