import type { Id } from '../../base/id';
import type { Sql } from '../db/database';
import { onFailure } from '../db/errors';
import { list } from '../db/sql-helpers';

export async function revokeToken(sql: Sql, id: string, expiresAt: number): Promise<void> {
  await sql
    .execute('INSERT INTO rolegate_revoked_token (id, expires_at) VALUES (:id, :expiresAt)', { id, expiresAt })
    .catch(onFailure('duplicate', 0));
}

const ONCE_MORE = { mysql: 'ON DUPLICATE KEY UPDATE', sqlite: 'ON CONFLICT (uid) DO UPDATE SET' };

/** Ends our own tokens of a user, and the provider's tokens of the subjects that are linked to it. */
export async function revokeAllOf(sql: Sql, userId: Id, now: number): Promise<void> {
  const uid = BigInt(userId);
  await sql.execute(
    `INSERT INTO rolegate_sign_out (uid, times) VALUES (:uid, 1) ${ONCE_MORE[sql.dialect]} times = times + 1`,
    { uid },
  );
  for (const { id } of await sql.query<{ id: string }>('SELECT id FROM rolegate_subject WHERE uid = :uid', { uid }))
    await sql.execute('UPDATE rolegate_subject SET signed_out_at = :now WHERE id = :id', { now, id });
}

/** Removes a batch of expired rows. It goes by primary key, so it locks no range that a login may need. */
export async function removeExpired(
  sql: Sql,
  table: 'rolegate_revoked_token' | 'rolegate_login_attempts' | 'rolegate_idempotency_key',
  now: number,
): Promise<void> {
  const rows = await sql.query<{ id: string }>(`SELECT id FROM ${table} WHERE expires_at < :now LIMIT 100`, { now });
  if (rows.length === 0) return;
  const [marks, ids] = list(rows.map((row) => row.id));
  await sql
    .execute(`DELETE FROM ${table} WHERE expires_at < :now AND id IN ${marks}`, { ...ids, now })
    .catch(onFailure('deadlock', 0));
}
