import type { Database, Sql } from '../db/database';
import { notMigrated, unavailable } from '../db/errors';

const READ_ATTEMPTS = 5;

/** As in the trigger rolegate_revision_clock, which says why. */
const NEXT = {
  mysql: "GREATEST(revision + 1, TIMESTAMPDIFF(MICROSECOND, '2020-01-01', UTC_TIMESTAMP(6)) DIV 10)",
  sqlite: "MAX(revision + 1, CAST((JULIANDAY('now') - JULIANDAY('2020-01-01')) * 8640000000 AS INTEGER))",
};

/** Nothing is served without this row: not before the first migration has ended, and not during a restore. */
export function revisionOf(stored: number | string | null | undefined): number {
  if (stored === null || stored === undefined) throw notMigrated('it has no rule revision');
  return Number(stored);
}

export async function readRevision(sql: Sql): Promise<number> {
  const [row] = await sql.query<{ revision: number }>('SELECT revision FROM rolegate_revision WHERE id = 1');
  return revisionOf(row?.revision);
}

/** The triggers do this for plain SQL. rolegate's own changes do it here too, in case the triggers are missing. */
export async function advanceRevision(sql: Sql): Promise<void> {
  await sql.execute(`UPDATE rolegate_revision SET revision = ${NEXT[sql.dialect]} WHERE id = 1`);
}

/** Runs `read` on one state of the rules, whatever the server's isolation level. */
export function readConsistentSnapshot<T>(db: Database, read: (sql: Sql) => Promise<T>): Promise<T> {
  const attempts = async (sql: Sql): Promise<T> => {
    for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
      const revision = await readRevision(sql);
      const result = await read(sql);
      if (revision === (await readRevision(sql))) return result;
    }
    throw unavailable('the rules change faster than they can be read; use the isolation level REPEATABLE READ');
  };
  return db.transaction(attempts, { readOnly: true });
}
