import type { PoolConnection, QueryError, ResultSetHeader } from 'mysql2';
import { withDeadline } from '../../base/deadline';
import { messageOf } from '../../base/log';
import type { MysqlTarget } from '../../settings/database-url';
import type { DatabaseCredentials } from '../../settings/secrets';
import {
  commitOrRollBack,
  type Database,
  IDLE_MS,
  type OnRetry,
  type Params,
  SHORT_WAIT_MS,
  type Sql,
  substitute,
  type Value,
  withLimit,
} from './database';
import { DatabaseError, isFailure, statementError, timedOut } from './errors';
import { connectionPool, discard, POOL_SIZE } from './mysql-pool';

/**
 * A server's defaults are made for another application. Without autocommit, a connection would see the rules of its
 * first read for ever. Another character set would turn names into question marks, and another isolation level can show
 * changes that are rolled back. RDS Proxy tracks these three, so they pin no session.
 */
const SESSION = [
  'SET NAMES utf8mb4 COLLATE utf8mb4_unicode_ci, autocommit = 1',
  'SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ',
];
/** Otherwise `completion_type` decides whether the end of one transaction begins the next. */
const UNCHAINED = 'AND NO CHAIN NO RELEASE';

/** The server is shutting down, has killed or timed out the connection, or is read-only after a failover. */
const CONNECTION_ERRORS = new Set([1053, 1290, 1836, 1927, 4031]);
const MAX_RESPONSE_BYTES = 4_000_000;

class ConnectionLost extends DatabaseError {
  constructor(detail: string) {
    super('unavailable', `The database is unavailable: ${detail}`);
  }
}

/**
 * Statements go as text, since a prepared one would pin a session of RDS Proxy. A string is written in hexadecimal,
 * which has one meaning whatever `sql_mode` says about quotes and backslashes.
 */
const literal = (value: Value): string =>
  typeof value === 'string' ? `_utf8mb4 X'${Buffer.from(value).toString('hex')}'` : String(value ?? 'NULL');

const errorFor = (error: QueryError): DatabaseError =>
  error.sqlState === undefined || CONNECTION_ERRORS.has(error.errno ?? 0)
    ? new ConnectionLost(messageOf(error))
    : statementError(error, error.errno);

export function openMysql(
  target: MysqlTarget,
  timeoutMs: number,
  credentials: () => Promise<DatabaseCredentials>,
  onRetry?: OnRetry,
): Database {
  const pool = connectionPool(target, timeoutMs, credentials, onRetry);
  const lastUsed = new WeakMap<PoolConnection, number>();

  /** One statement and its answer. A connection that fails or stays silent is never used again. */
  async function run<T>(connection: PoolConnection, sql: string, params?: Params, wasIdle = false): Promise<T> {
    const text = substitute(withLimit(sql), params, literal);
    const answer = new Promise<T>((resolve, reject) => {
      connection.query(text, (error, result) => (error ? reject(errorFor(error)) : resolve(result as T)));
    });
    try {
      return await (wasIdle
        ? withDeadline(answer, SHORT_WAIT_MS, () => new ConnectionLost('an idle connection has died'))
        : withDeadline(answer, timeoutMs, () => timedOut(timeoutMs)));
    } catch (error) {
      if (isFailure(error, 'unavailable')) discard(connection);
      throw error;
    }
  }

  async function setUp(connection: PoolConnection): Promise<void> {
    try {
      for (const statement of SESSION) await run(connection, statement);
    } catch (error) {
      discard(connection);
      throw error;
    }
  }

  /** Runs the statement `repeatable`, on a new connection if this one turns out to be dead, and then `onceOnly`. */
  async function borrow<First, T>(
    repeatable: { sql: string; params?: Params | undefined },
    onceOnly: (connection: PoolConnection, first: First) => T | Promise<T>,
  ): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      const connection = await pool.acquire();
      let mayRepeat = attempt < POOL_SIZE;
      try {
        const usedAt = lastUsed.get(connection);
        if (usedAt === undefined) await setUp(connection);
        const wasIdle = usedAt !== undefined && Date.now() - usedAt > IDLE_MS;
        const first = await run<First>(connection, repeatable.sql, repeatable.params, wasIdle);
        mayRepeat = false;
        return await onceOnly(connection, first);
      } catch (error) {
        if (!(error instanceof ConnectionLost)) throw error;
        // If one connection is dead, the others in the pool probably are too.
        pool.retire();
        if (!mayRepeat) throw error;
        onRetry?.(error.message);
      } finally {
        lastUsed.set(connection, Date.now());
        connection.release();
      }
    }
  }

  const on = (connection: PoolConnection): Sql => ({
    dialect: 'mysql',
    maxResponseBytes: MAX_RESPONSE_BYTES,
    query: (sql, params) => run(connection, sql, params),
    execute: async (sql, params) => (await run<ResultSetHeader>(connection, sql, params)).affectedRows ?? 0,
  });

  return {
    dialect: 'mysql',
    maxResponseBytes: MAX_RESPONSE_BYTES,
    query: <Row>(sql: string, params?: Params) => borrow({ sql, params }, (_, rows: Row[]) => rows),
    // A write is never retried, so a `SELECT 1` first checks that the connection is alive.
    execute: (sql, params) => borrow({ sql: 'SELECT 1' }, (connection) => on(connection).execute(sql, params)),
    transaction: (work) =>
      borrow({ sql: 'START TRANSACTION' }, (connection) =>
        commitOrRollBack(
          () => work(on(connection)),
          () => run(connection, `COMMIT ${UNCHAINED}`),
          () => run(connection, `ROLLBACK ${UNCHAINED}`).catch(() => discard(connection)),
        ),
      ),
    reconnect: pool.retire,
    close: pool.close,
  };
}
