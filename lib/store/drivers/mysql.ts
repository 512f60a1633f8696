import type { PoolConnection, QueryError, ResultSetHeader } from 'mysql2';
import { startDeadline } from '../../base/deadline';
import { messageOf } from '../../base/log';
import type { MysqlTarget } from '../../settings/database-url';
import type { Credentials } from '../../settings/secrets';
import { DatabaseError, statementError, timedOut } from '../errors';
import { commitOrRollBack, type Database, type Params, type Sql, substitute, type Value } from '../port';
import { connectionPool, discard, POOL_SIZE } from './mysql-pool';

/** Lambda and NAT gateways drop idle connections without a word, so one that has rested is pinged before use. */
const RESTED_MS = 1000;
const PING_TIMEOUT_MS = 500;

/** The server is shutting down, has killed or timed out the connection, or is read-only after a failover. */
const CONNECTION_ERRORS = new Set([1053, 1290, 1836, 1927, 4031]);

class ConnectionLost extends DatabaseError {
  constructor(detail: string) {
    super('unavailable', `The database is unavailable: ${detail}`);
  }
}

/**
 * Values go into the statement's text, because a prepared statement pins an RDS Proxy session. A string is written in
 * hexadecimal, which has one meaning whatever `sql_mode` says about quotes and backslashes. A token's id or a
 * hash has neither, and is quicker for the server to read as it is.
 */
function literal(value: Value): string {
  if (typeof value === 'string' && /^[\da-f-]+$/.test(value)) return `'${value}'`;
  if (typeof value === 'string') return `_utf8mb4 X'${Buffer.from(value).toString('hex')}'`;
  return value === null ? 'NULL' : String(value);
}

type Callback = (error: QueryError | null, result?: unknown) => void;

/** One command and its answer. A connection that fails or stays silent is never used again. */
function exchange<T>(
  connection: PoolConnection,
  ms: number,
  late: () => Error,
  send: (done: Callback) => void,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const fail = (error: Error): void => {
      reject(error);
      discard(connection);
    };
    const met = startDeadline(ms, () => fail(late()));
    send((error, result) => {
      met();
      if (!error) resolve(result as T);
      else if (error.sqlState === undefined || CONNECTION_ERRORS.has(error.errno ?? 0))
        fail(new ConnectionLost(messageOf(error)));
      else reject(statementError(error, error.errno));
    });
  });
}

export function openMysql(target: MysqlTarget, timeoutMs: number, credentials: () => Promise<Credentials>): Database {
  const pool = connectionPool(target, timeoutMs, credentials);
  const lastUsed = new WeakMap<PoolConnection, number>();

  const run = <T>(connection: PoolConnection, sql: string, params?: Params): Promise<T> => {
    const text = substitute(sql, params, literal);
    return exchange(
      connection,
      timeoutMs,
      () => timedOut(timeoutMs),
      (done) => connection.query(text, done),
    );
  };
  const ping = (connection: PoolConnection): Promise<void> =>
    exchange(
      connection,
      PING_TIMEOUT_MS,
      () => new ConnectionLost('no answer to a ping'),
      (done) => connection.ping(done),
    );

  const on = (connection: PoolConnection): Sql => ({
    dialect: 'mysql',
    maxResponseBytes: 4_000_000,
    query: (sql, params) => run(connection, sql, params),
    execute: async (sql, params) => (await run<ResultSetHeader>(connection, sql, params)).affectedRows ?? 0,
  });

  /** Runs `repeatable`, on another connection if this one turns out to be dead, and then `onceOnly`. */
  async function borrow<A, B>(
    repeatable: (connection: PoolConnection) => Promise<A>,
    onceOnly: (connection: PoolConnection, first: A) => B | Promise<B>,
  ): Promise<B> {
    for (let attempt = 0; ; attempt++) {
      const connection = await pool.acquire();
      let mayRepeat = attempt < POOL_SIZE;
      try {
        if (Date.now() - (lastUsed.get(connection) ?? Date.now()) > RESTED_MS) await ping(connection);
        const first = await repeatable(connection);
        mayRepeat = false;
        return await onceOnly(connection, first);
      } catch (error) {
        if (!(mayRepeat && error instanceof ConnectionLost)) throw error;
      } finally {
        lastUsed.set(connection, Date.now());
        connection.release();
      }
    }
  }

  return {
    dialect: 'mysql',
    maxResponseBytes: 4_000_000,
    query: <Row>(sql: string, params?: Params) =>
      borrow(
        (connection) => run<Row[]>(connection, sql, params),
        (_, rows) => rows,
      ),
    execute: (sql, params) => borrow(ping, (connection) => on(connection).execute(sql, params)),
    transaction: (work) =>
      borrow(
        (connection) => run(connection, 'START TRANSACTION'),
        (connection) =>
          commitOrRollBack(
            () => work(on(connection)),
            () => run(connection, 'COMMIT'),
            () => run(connection, 'ROLLBACK').catch(() => discard(connection)),
          ),
      ),
    close: pool.close,
  };
}
