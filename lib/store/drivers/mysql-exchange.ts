import type { PoolConnection, QueryError } from 'mysql2';
import { startDeadline } from '../../base/deadline';
import { messageOf } from '../../base/log';
import { DatabaseError, statementError, timedOut } from '../errors';
import { discard } from './mysql-pool';

/** The server is shutting down, has killed or timed out the connection, or is read-only after a failover. */
const CONNECTION_ERRORS = new Set([1053, 1290, 1836, 1927, 4031]);

export class ConnectionLost extends DatabaseError {
  constructor(detail: string) {
    super('unavailable', `The database is unavailable: ${detail}`);
  }
}

type Callback = (error: QueryError | null, result?: unknown) => void;

/** One command and its answer. A connection that fails or stays silent is never used again. */
export function exchange<T>(
  connection: PoolConnection,
  ms: number,
  send: (done: Callback) => void,
  late: (ms: number) => Error = timedOut,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const fail = (error: Error): void => {
      reject(error);
      discard(connection);
    };
    const met = startDeadline(ms, () => fail(late(ms)));
    send((error, result) => {
      met();
      if (!error) resolve(result as T);
      else if (error.sqlState === undefined || CONNECTION_ERRORS.has(error.errno ?? 0))
        fail(new ConnectionLost(messageOf(error)));
      else reject(statementError(error, error.errno));
    });
  });
}
