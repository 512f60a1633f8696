// Each username has one row, which lists its recent attempts and where they came from. An attempt is added before its
// password is checked, and taken out again if that was right. So guesses sent all at once count just as slow ones do.

import { createHash, randomBytes } from 'node:crypto';
import { isIPv6 } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { foldName } from '../base/fold-name';
import { deleteAttempts, readAllAttempts, readAttempts, swapAttempts } from '../store/accounts/logins';
import type { Sql } from '../store/db/database';
import { unavailable } from '../store/db/errors';

const WINDOW_MS = 15 * 60_000;
const MAX_PER_ADDRESS = 10;
const MAX_PER_NAME = 100;

/** How long a login waits for earlier ones that are still being checked, and may yet give their places back. */
const WAIT_MS = 5000;
/** No login takes longer. One that is still pending then has ended in an error, and has told its caller nothing. */
const PENDING_MS = 30_000;
const POLL_MS = 50;
const MAX_SWAPS = 500;

interface Attempt {
  at: number;
  from: string;
  /** Set while its password is being checked. */
  pending?: string;
}

export type Admission = { retryAfterSeconds: number } | { settle(succeeded: boolean): Promise<void> };

const digest = (text: string): string => createHash('sha256').update(text).digest('hex');

/** Whoever has one IPv6 address has its whole /64. */
function networkOf(address: string): string {
  if (!isIPv6(address) || address.includes('.')) return address.replace(/^::ffff:/i, '');
  const [head = [], tail = []] = address.split('::').map((half) => (half ? half.split(':') : []));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return String(groups.slice(0, 4).map((group) => Number.parseInt(group, 16)));
}

const expiryOf = ({ at, pending }: Attempt): number => at + (pending ? PENDING_MS : WINDOW_MS);

/** When one more attempt from `from` will fit, or undefined if it does now. */
function blockedUntil(attempts: readonly Attempt[], from: string): number | undefined {
  const own = attempts.filter((attempt) => attempt.from === from);
  const freedAt = (counted: readonly Attempt[], most: number): number | undefined =>
    counted
      .map(expiryOf)
      .sort((a, b) => a - b)
      .at(-most);
  const times = [freedAt(own, MAX_PER_ADDRESS), freedAt(attempts, MAX_PER_NAME)].filter((time) => time !== undefined);
  return times.length > 0 ? Math.max(...times) : undefined;
}

/** Hashed, because people do type their password into the name field. */
const rowIdOf = (username: string): string => digest(foldName(username));

const recentAttempts = (stored: string | undefined, now: number): Attempt[] =>
  (JSON.parse(stored ?? '[]') as Attempt[]).filter((attempt) => expiryOf(attempt) > now);

/** For each username: until when its sign-ins are refused, from at least one address. */
export async function throttledUntil(
  sql: Sql,
  usernames: readonly string[],
  now: number,
): Promise<(string | undefined)[]> {
  const stored = await readAllAttempts(sql, usernames.map(rowIdOf));
  return usernames.map((username) => {
    const failed = recentAttempts(stored.get(rowIdOf(username)), now).filter(({ pending }) => !pending);
    const until = Math.max(0, ...failed.map(({ from }) => blockedUntil(failed, from || 'any other') ?? 0));
    return until > 0 ? new Date(until).toISOString() : undefined;
  });
}

export const liftThrottle = (sql: Sql, username: string): Promise<void> => deleteAttempts(sql, rowIdOf(username));

/**
 * Counts an attempt before its password is checked, so that parallel guesses cannot all slip through. A name's recent
 * attempts are one row, replaced only if nobody else has replaced it meanwhile.
 */
export async function admitAttempt(
  { db, now }: { db: Sql; now: () => number },
  username: string,
  address: string,
): Promise<Admission> {
  const id = rowIdOf(username);
  const from = digest(networkOf(address)).slice(0, 16);
  const pending = randomBytes(6).toString('hex');

  /** Resolves to the attempts that `change` saw. It returns undefined to leave them as they are. */
  async function update(change: (attempts: Attempt[]) => Attempt[] | undefined): Promise<Attempt[]> {
    for (let swap = 0; swap < MAX_SWAPS; swap++) {
      const old = await readAttempts(db, id);
      const time = now();
      const recent = recentAttempts(old, time);
      const changed = change(recent);
      if (!changed || (await swapAttempts(db, id, old, JSON.stringify(changed), time + WINDOW_MS))) return recent;
    }
    throw unavailable('too many simultaneous logins for one name');
  }

  async function settle(succeeded: boolean): Promise<void> {
    await update((attempts) => {
      const others = attempts.filter((attempt) => attempt.pending !== pending);
      if (!succeeded) return [...others, { at: now(), from }];
      // Success gives the address a fresh start, but its failures still count against the name.
      return others.map((attempt) =>
        attempt.from === from && !attempt.pending ? { at: attempt.at, from: '' } : attempt,
      );
    });
  }

  for (let waited = 0; ; waited += POLL_MS) {
    const seen = await update((attempts) =>
      blockedUntil(attempts, from) ? undefined : [...attempts, { at: now(), from, pending }],
    );
    const until = blockedUntil(seen, from);
    if (until === undefined) return { settle };
    const failed = seen.filter((attempt) => !attempt.pending || now() - attempt.at > WAIT_MS);
    if (waited >= WAIT_MS || blockedUntil(failed, from)) {
      return { retryAfterSeconds: Math.max(1, Math.ceil((until - now()) / 1000)) };
    }
    await sleep(POLL_MS);
  }
}
