// A change of schema queues for its table behind any open transaction that has read it, and every later read queues
// behind the change. So it is stopped after a second's wait, which lets the others through, and is tried again.

import { setTimeout as sleep } from 'node:timers/promises';
import { ClientError } from '../../base/client-error';
import { messageOf } from '../../base/log';
import type { Database, Params, Sql } from '../db/database';
import { isFailure } from '../db/errors';

const PAUSE_MS = 1000;
const POLL_MS = 400;

export interface RetryOptions {
  /** How long to go on trying. */
  patienceMs?: number;
  onWait?(message: string): void;
}

/** Without the PROCESS privilege, none is known. */
async function oldestTransaction(db: Sql): Promise<string> {
  const [oldest] = await db
    .query<{ connection: number; seconds: number }>(
      `SELECT trx_mysql_thread_id AS connection, TIMESTAMPDIFF(SECOND, trx_started, NOW()) AS seconds
       FROM information_schema.INNODB_TRX ORDER BY trx_started LIMIT 1`,
    )
    .catch(() => []);
  return oldest ? ` The oldest is that of connection ${oldest.connection}, open for ${oldest.seconds} s.` : '';
}

/** The connection on which this statement is in such a state. Every user may list and stop its own. */
async function findStatement(db: Sql, statement: string, state = '%'): Promise<number | undefined> {
  const rows = await db.query<{ id: number; info: string }>(
    `SELECT ID AS id, LEFT(INFO, 200) AS info FROM information_schema.PROCESSLIST
     WHERE DB = DATABASE() AND COALESCE(STATE, '') LIKE '${state}' AND INFO NOT LIKE 'SELECT%' LIMIT 500`,
  );
  return rows.find(({ info }) => statement.startsWith(info))?.id;
}

/**
 * `lock_wait_timeout` would do this, but the Data API keeps a session's settings only within a transaction, and DDL
 * needs a call of its own there. So the statement is watched from a second connection.
 */
async function executeOrYield(
  db: Sql,
  statement: string,
  params: Params | undefined,
  onWait: RetryOptions['onWait'],
): Promise<number> {
  const finished = new AbortController();
  async function watch(): Promise<void> {
    for (let earlier: number | undefined; ; ) {
      await sleep(POLL_MS, undefined, { signal: finished.signal });
      const waiting = await findStatement(db, statement, 'Waiting for%metadata lock');
      if (waiting !== undefined && waiting === earlier && !finished.signal.aborted)
        await db.execute(`KILL QUERY ${Number(waiting)}`);
      earlier = waiting;
    }
  }
  // It ends by being aborted. If it fails sooner, the statement still ends at the driver's timeout.
  const watching = watch().catch(() => {});
  try {
    return await db.execute(statement, params);
  } catch (error) {
    if (!isFailure(error, 'still-running')) throw error;
    onWait?.(`${error.message} Waiting for it to end.`);
    while ((await findStatement(db, statement)) !== undefined) await sleep(PAUSE_MS);
    throw error;
  } finally {
    finished.abort();
    await watching;
  }
}

/** Another run has dropped a trigger that this run's statement names. MySQL 5.7 keeps triggers in files, and may name one. */
const LOST_TRIGGER_RACE = /Referenced trigger|Trigger does not exist|\.TR[NG]\b/;

/** Runs `work`, which has to be safe to repeat, until none of its statements has to wait. */
export async function retryOnLockWait(
  db: Database,
  { patienceMs = 60_000, onWait }: RetryOptions,
  work: (db: Database) => Promise<void>,
): Promise<void> {
  if (db.dialect === 'sqlite') return work(db);
  let running = '';
  const execute: Sql['execute'] = (statement, params) => {
    running = statement;
    return executeOrYield(db, statement, params, onWait);
  };
  const outlasted = new Set<string>();

  for (const giveUpAt = Date.now() + patienceMs; ; await sleep(PAUSE_MS)) {
    try {
      return await work({ ...db, execute });
    } catch (error) {
      // Its result is lost, but the next try sends only what is still missing.
      if (isFailure(error, 'still-running')) {
        if (outlasted.has(running))
          throw new ClientError(
            'needs-attention',
            `"${running.split(/ \(|\n/)[0]}" has twice ended with no effect. The cluster's error log has the cause.`,
          );
        outlasted.add(running);
        continue;
      }
      if (LOST_TRIGGER_RACE.test(messageOf(error)) && Date.now() < giveUpAt) continue;
      if (!isFailure(error, 'interrupted', 'lock-wait', 'deadlock')) throw error;
    }
    const cause = `Another transaction holds the table of "${running.split(/ FOR EACH| \(|\n/)[0]}".${await oldestTransaction(db)}`;
    if (Date.now() >= giveUpAt)
      throw new ClientError(
        'needs-attention',
        `${cause} The migration keeps what it has done. Run migrate again once that transaction has ended.`,
      );
    onWait?.(`${cause} Trying again.`);
  }
}
