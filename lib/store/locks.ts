import type { Database, Sql } from './port';

/**
 * Changes to the rules run one at a time, and so do changes to users. The triggers take the first lock too, so any open
 * transaction on the rules holds it. Shutting a user out must not wait for that, and locks a row that nothing writes.
 */
const LOCKS = {
  rules: 'SELECT id FROM rolegate_revision WHERE id = 1 FOR UPDATE',
  users: 'SELECT version FROM rolegate_migration WHERE version = 1 FOR UPDATE',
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
