import { isYoungerThan } from '../base/time';
import type { CallerState } from '../store/accounts/caller-query';
import type { PolicySource } from './policy-cache';

/** A failover has ended after this long. A server that is still read-only is meant to be, so retries slow down. */
const FAILOVER_MS = 120_000;
const PAUSE_MS = { duringFailover: 1000, afterwards: 10_000 };

type Query = () => Promise<CallerState>;

/**
 * After a failover the old writer may stay up, read-only and out of date, while its DNS name moves to the new writer.
 * So a query that a read-only server has answered is retried on a new connection. If that server is read-only too,
 * its answer is used.
 */
export function createFailoverRetry({ db, log, now }: PolicySource): (query: Query) => Promise<CallerState> {
  let reconnectedAt = Number.NEGATIVE_INFINITY;
  let readOnlySince: number | undefined;
  return async (query) => {
    const state = await query();
    readOnlySince = state.isReadOnly ? (readOnlySince ?? now()) : undefined;
    if (readOnlySince === undefined || !db.reconnect) return state;
    const pause = isYoungerThan(FAILOVER_MS, readOnlySince, now()) ? PAUSE_MS.duringFailover : PAUSE_MS.afterwards;
    if (isYoungerThan(pause, reconnectedAt, now())) return state;
    reconnectedAt = now();
    log({ event: 'read-only-database', level: 'WARN', action: 'reconnect' });
    db.reconnect();
    return query();
  };
}
