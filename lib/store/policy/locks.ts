import type { Database, Sql } from '../db/database';

/**
 * Changes to the rules run one at a time. The triggers take that lock too, so any open transaction on the rules holds it.
 * Changes that take an administrator away run one at a time as well, by a row that nothing writes.
 */
const LOCKS = {
  rules: 'SELECT id FROM rolegate_revision WHERE id = 1 FOR UPDATE',
  administrators: 'SELECT version FROM rolegate_migration WHERE version = 1 FOR UPDATE',
};
export type Lock = keyof typeof LOCKS;

/** Held until the transaction ends. SQLite has one writer at a time anyway. */
export async function takeLock(sql: Sql, lock: Lock): Promise<void> {
  if (sql.dialect === 'mysql') await sql.query(LOCKS[lock]);
}

export function withLock<T>(db: Database, lock: Lock, work: (sql: Sql) => Promise<T>): Promise<T> {
  return db.transaction(async (sql) => {
    await takeLock(sql, lock);
    return work(sql);
  });
}

/** Reads what others have committed by now, from beside the transaction `sql`. A locking read could wait for the host. */
export const latest = (db: Database, sql: Sql): Sql => (db.dialect === 'sqlite' ? sql : db);
