import type { PoolConnection, ResultSetHeader } from 'mysql2';
import type { MysqlTarget } from '../../settings/database-url';
import type { Credentials } from '../../settings/secrets';
import { commitOrRollBack, type Database, type Params, type QueryOptions, type Sql } from '../port';
import { ConnectionLost, exchange } from './mysql-exchange';
import { connectionPool, discard, POOL_SIZE } from './mysql-pool';
import { sendAsText, sendPrepared } from './mysql-statements';

/** Lambda and NAT gateways drop idle connections without a word, so one that has rested is pinged before use. */
const RESTED_MS = 1000;
const PING_TIMEOUT_MS = 500;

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

export function openMysql(target: MysqlTarget, timeoutMs: number, credentials: () => Promise<Credentials>): Database {
  const pool = connectionPool(target, timeoutMs, credentials);
  const lastUsed = new WeakMap<PoolConnection, number>();

  const run = <T>(connection: PoolConnection, sql: string, params?: Params): Promise<T> =>
    sendAsText(connection, timeoutMs, sql, params);
  const ping = (connection: PoolConnection): Promise<void> =>
    exchange(
      connection,
      PING_TIMEOUT_MS,
      (done) => connection.ping(done),
      () => new ConnectionLost('no answer to a ping'),
    );

  async function setUp(connection: PoolConnection): Promise<void> {
    try {
      for (const statement of SESSION) await run(connection, statement);
    } catch (error) {
      discard(connection);
      throw error;
    }
  }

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
      const connection = pool.takeSpare() ?? (await pool.acquire());
      let mayRepeat = attempt < POOL_SIZE;
      try {
        const usedAt = lastUsed.get(connection);
        if (usedAt === undefined) await setUp(connection);
        else if (Date.now() - usedAt > RESTED_MS) await ping(connection);
        const first = await repeatable(connection);
        mayRepeat = false;
        return await onceOnly(connection, first);
      } catch (error) {
        if (!(mayRepeat && error instanceof ConnectionLost)) throw error;
      } finally {
        lastUsed.set(connection, Date.now());
        pool.release(connection);
      }
    }
  }

  return {
    dialect: 'mysql',
    maxResponseBytes: 4_000_000,
    query: <Row>(sql: string, params?: Params, options?: QueryOptions) => {
      const send = options?.frequent && target.prepare ? sendPrepared : sendAsText;
      return borrow(
        (connection) => send<Row[]>(connection, timeoutMs, sql, params),
        (_, rows) => rows,
      );
    },
    execute: (sql, params) => borrow(ping, (connection) => on(connection).execute(sql, params)),
    transaction: (work) =>
      borrow(
        (connection) => run(connection, 'START TRANSACTION'),
        (connection) =>
          commitOrRollBack(
            () => work(on(connection)),
            () => run(connection, `COMMIT ${UNCHAINED}`),
            () => run(connection, `ROLLBACK ${UNCHAINED}`).catch(() => discard(connection)),
          ),
      ),
    close: pool.close,
  };
}
