import { createHash } from 'node:crypto';
import type { Sql } from '../db/database';
import { onFailure } from '../db/errors';
import { removeExpired } from './revocations';

const KEPT_MS = 24 * 3_600_000;

/** False if the key is taken. If another transaction is taking it, this waits for that one's outcome. */
export async function claimIdempotencyKey(sql: Sql, key: string, now: number): Promise<boolean> {
  const params = { id: createHash('sha256').update(key).digest('hex'), expiresAt: now + KEPT_MS };
  const statement = 'INSERT INTO rolegate_idempotency_key (id, expires_at) VALUES (:id, :expiresAt)';
  return (await sql.execute(statement, params).catch(onFailure('duplicate', 0))) > 0;
}

export const forgetIdempotencyKeys = (sql: Sql, now: number): Promise<void> =>
  removeExpired(sql, 'rolegate_idempotency_key', now);
