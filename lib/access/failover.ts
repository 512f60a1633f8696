import { isYoungerThan } from '../base/time';
import { type CallerState, type Lookup, readCallerState } from '../store/accounts/caller-query';
import type { PolicySource } from './policy-cache';

export const RECONNECT_PAUSE_MS = 10_000;

/**
 * After a switchover the old writer may stay up, read-only and out of date, while its name moves to the new one. So the
 * returned function asks again on a new connection. A server that is still read-only then serves until the next try.
 */
export function withFailoverRetry({
  db,
  log,
  now,
}: PolicySource): (lookup: Lookup | undefined, withChecksum?: boolean) => Promise<CallerState> {
  let reconnectedAt = Number.NEGATIVE_INFINITY;
  return async (lookup, withChecksum) => {
    const state = await readCallerState(db, lookup, withChecksum);
    if (!state.isReadOnly || !db.reconnect || isYoungerThan(RECONNECT_PAUSE_MS, reconnectedAt, now())) return state;
    reconnectedAt = now();
    log({ event: 'read-only-database', level: 'WARN', action: 'reconnect' });
    db.reconnect();
    return readCallerState(db, lookup, withChecksum);
  };
}
