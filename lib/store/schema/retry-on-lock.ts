// A change of schema queues for its table behind any open transaction that has read it, and every later read queues
// behind the change. So it waits only for a second, lets the others through, and tries again.

import { setTimeout as sleep } from 'node:timers/promises';
import { ClientError } from '../../base/client-error';
import type { Database, Sql } from '../db/database';
import { isFailure } from '../db/errors';

const PAUSE_MS = 1000;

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

/** Runs `work`, which has to be safe to repeat, until none of its statements has to wait. */
export async function retryOnLockWait(
  db: Database,
  { patienceMs = 60_000, onWait }: RetryOptions,
  work: (sql: Sql) => Promise<void>,
): Promise<void> {
  if (db.dialect === 'sqlite') return work(db);
  let running = '';
  // The transaction only keeps one session, which the Data API does in no other way. Each change of schema commits.
  const attempt = (): Promise<void> =>
    db.transaction(async (sql) => {
      const waitAtMost = (seconds: string): Promise<number> =>
        sql.execute(`SET lock_wait_timeout = ${seconds}, innodb_lock_wait_timeout = ${seconds}`);
      const execute: Sql['execute'] = (statement, params) => {
        running = statement;
        return sql.execute(statement, params);
      };
      await waitAtMost('1');
      await work({ ...sql, execute }).finally(() => waitAtMost('DEFAULT').catch(() => {}));
    });

  for (const giveUpAt = Date.now() + patienceMs; ; await sleep(PAUSE_MS)) {
    try {
      return await attempt();
    } catch (error) {
      if (!isFailure(error, 'lock-wait', 'deadlock')) throw error;
    }
    const cause = `Another transaction holds the table of "${running.split(/ FOR EACH| \(|\n/)[0]}".${await oldestTransaction(db)}`;
    if (Date.now() >= giveUpAt)
      throw new ClientError(
        'needs-attention',
        `${cause} What was done so far is kept. Migrate again once it has ended.`,
      );
    onWait?.(`${cause} Trying again.`);
  }
}
