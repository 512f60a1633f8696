import { isYoungerThan } from '../base/time';
import type { Credential } from '../identity/verify-credential';
import type { AuthorizationContext } from './authorization-context';

export const MAX_REMEMBERED = 10_000;

type Read = (credential: Credential | undefined) => Promise<AuthorizationContext>;

const idOf = (credential: Credential | undefined): string =>
  `${credential?.kind} ${credential?.kind === 'key' ? credential.hash : credential?.tokenId}`;

/** For MAX_STALENESS_MS: remembers what `read` has said of each credential. A token is still verified each time. */
export function withStaleness(read: Read, maxStalenessMs: number, now: () => number): Read {
  const remembered = new Map<string, { context: AuthorizationContext; readAt: number }>();
  let policy: AuthorizationContext['policy'] | undefined;
  return async (credential) => {
    const readAt = now();
    const known = remembered.get(idOf(credential));
    const hasExpired = (known?.context.caller?.keyExpiresAt ?? Number.POSITIVE_INFINITY) <= readAt;
    if (known && !hasExpired && isYoungerThan(maxStalenessMs, known.readAt, readAt)) return known.context;

    const context = await read(credential);
    // Anyone can make up a key, and could push everyone else out with those.
    if (credential?.kind === 'key' && !context.caller) return context;
    // Old answers would keep old policies in memory.
    if (context.policy !== policy || remembered.size >= MAX_REMEMBERED) remembered.clear();
    policy = context.policy;
    remembered.set(idOf(credential), { context, readAt });
    return context;
  };
}
