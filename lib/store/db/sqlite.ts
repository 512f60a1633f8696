import { existsSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type Libsql from 'libsql';
import { messageOf } from '../../base/log';
import { commitOrRollBack, type Database, type Params, type Sql, substitute } from './database';
import { notMigrated, statementError, timedOut, unavailable } from './errors';

function connect(path: string, create: boolean): Libsql.Database {
  if (!create && !existsSync(path)) throw notMigrated(`there is no file ${path}`);
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    // Hidden from bundlers: it is a native module, and has no place in a Lambda artifact.
    const Connection = createRequire(typeof __filename === 'string' ? __filename : `${process.cwd()}/`)(
      'libsql',
    ) as typeof Libsql;
    return new Connection(path);
  } catch (error) {
    throw unavailable(`${path}: ${messageOf(error)}`);
  }
}

export async function openSqlite(path: string, timeoutMs: number, create: boolean): Promise<Database> {
  const connection = connect(path, create);

  /** Waits for a lock without blocking the thread, on which the lock's holder may be running. */
  async function whenFree<T>(action: () => T): Promise<T> {
    for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(5)) {
      try {
        return action();
      } catch (error) {
        if (!String((error as { code?: string }).code).startsWith('SQLITE_BUSY')) throw statementError(error);
      }
    }
    throw timedOut(timeoutMs);
  }

  function prepare(sql: string, params: Params | undefined): [Libsql.Statement, unknown[]] {
    const values: unknown[] = [];
    const text = substitute(sql, params, (value) => {
      // libsql binds a number as a float.
      values.push(typeof value === 'number' ? BigInt(value) : value);
      return '?';
    });
    return [connection.prepare(text), values];
  }

  const control = (sql: string): Promise<unknown> => whenFree(() => connection.exec(sql));
  const direct: Sql = {
    dialect: 'sqlite',
    maxResponseBytes: 4_000_000,
    query: <Row>(sql: string, params?: Params) =>
      whenFree(() => {
        const [statement, values] = prepare(sql, params);
        return statement.all(values) as Row[];
      }),
    execute: (sql, params) =>
      whenFree(() => {
        const [statement, values] = prepare(sql, params);
        return statement.run(values).changes;
      }),
  };

  // There is one connection, so nothing else may run while a transaction is open.
  let queue: Promise<unknown> = Promise.resolve();
  function inTurn<T>(action: () => Promise<T>): Promise<T> {
    const result = queue.then(action);
    queue = result.catch(() => {});
    return result;
  }

  const transaction: Database['transaction'] = (work, options) =>
    inTurn(async () => {
      await control(options?.readOnly ? 'BEGIN' : 'BEGIN IMMEDIATE');
      return commitOrRollBack(
        () => work(direct),
        () => control('COMMIT'),
        () => control('ROLLBACK'),
      );
    });

  await control('PRAGMA busy_timeout = 0; PRAGMA journal_mode = WAL; PRAGMA foreign_keys = ON');
  return {
    ...direct,
    query: (sql, params) => inTurn(() => direct.query(sql, params)),
    // A prepared write that meets a lock stays open, and keeps the connection on old rows. So the lock is taken first.
    execute: (sql, params) => transaction(() => direct.execute(sql, params)),
    transaction,
    close: () => inTurn(async () => void connection.close()),
  };
}
