import { isYoungerThan } from '../base/time';
import type { CallerState } from '../store/accounts/caller-query';
import type { PolicySource } from './policy-cache';

const RECONNECT_PAUSE_MS = 10_000;

type Query = () => Promise<CallerState>;

/**
 * After a failover the old writer may stay up, read-only and out of date, while its DNS name moves to the new writer.
 * So a query that a read-only server has answered is retried on a new connection. If that server is read-only too,
 * its answer is used.
 */
export function createFailoverRetry({ db, log, now }: PolicySource): (query: Query) => Promise<CallerState> {
  let reconnectedAt = Number.NEGATIVE_INFINITY;
  return async (query) => {
    const state = await query();
    if (!state.isReadOnly || !db.reconnect || isYoungerThan(RECONNECT_PAUSE_MS, reconnectedAt, now())) return state;
    reconnectedAt = now();
    log({ event: 'read-only-database', level: 'WARN', action: 'reconnect' });
    db.reconnect();
    return query();
  };
}
