import { list } from './batches';
import { onFailure } from './errors';
import type { Sql } from './port';

export async function revokeToken(sql: Sql, id: string, expiresAt: number): Promise<void> {
  await sql
    .execute('INSERT INTO rolegate_revoked_token (id, expires_at) VALUES (:id, :expiresAt)', { id, expiresAt })
    .catch(onFailure('duplicate', 0));
}

/** Removes a batch of expired rows. It goes by primary key, so it locks no range that a login may need. */
export async function removeExpired(
  sql: Sql,
  table: 'rolegate_revoked_token' | 'rolegate_login_attempts',
  now: number,
): Promise<void> {
  const rows = await sql.query<{ id: string }>(`SELECT id FROM ${table} WHERE expires_at < :now LIMIT 100`, { now });
  if (rows.length === 0) return;
  const [marks, ids] = list(rows.map((row) => row.id));
  await sql
    .execute(`DELETE FROM ${table} WHERE expires_at < :now AND id IN ${marks}`, { ...ids, now })
    .catch(onFailure('deadlock', 0));
}
