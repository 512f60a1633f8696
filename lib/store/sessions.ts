import { executeIn } from './batches';
import { onFailure } from './errors';
import type { Sql } from './port';
import { readRevision, revisionOf } from './read-policy';

/** NULL `enabled` means disabled, and NULL `locked` means not locked. */
export const IS_ACTIVE = 'u.enabled <> 0 AND COALESCE(u.locked, 0) = 0';

export interface Account {
  id: number;
  username: string;
  /** As stored. */
  password: string | null;
  /** Enabled and not locked. */
  active: boolean;
  /** Those assigned, without inherited ones. The names are known with the rules, which spares the query a join. */
  roleIds: number[];
}

export interface Session {
  revision: number;
  /** Undefined unless the user exists and the token is not revoked. */
  account: Account | undefined;
}

interface SessionRow {
  revision: number;
  username: string | null;
  password: string | null;
  active: number;
  rid: number | null;
}

const SESSION = `SELECT v.revision, u.username, u.password, ${IS_ACTIVE} AS active, ur.rid FROM rolegate_revision v
LEFT JOIN rolegate_revoked_token t ON t.id = :tokenId
LEFT JOIN \`user\` u ON u.id = :userId AND t.id IS NULL 
LEFT JOIN user_role ur ON ur.uid = u.id
WHERE v.id = 1`;

/** The one query of a request: have the rules changed, and who is this caller now? */
export async function readSession(sql: Sql, token: { userId: number; tokenId?: string } | undefined): Promise<Session> {
  if (!token) return { revision: await readRevision(sql), account: undefined };
  const rows = await sql.query<SessionRow>(SESSION, { userId: token.userId, tokenId: token.tokenId ?? null });
  const [first] = rows;
  const revision = revisionOf(first);
  if (typeof first?.username !== 'string') return { revision, account: undefined };
  const roleIds = rows.map((row) => row.rid).filter((rid) => rid !== null);
  return {
    revision,
    account: {
      id: token.userId,
      username: first.username,
      password: first.password,
      active: Number(first.active) === 1,
      roleIds,
    },
  };
}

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
  const ids = rows.map((row) => row.id);
  await executeIn(sql, `DELETE FROM ${table} WHERE expires_at < :now AND id IN`, ids, { now }).catch(
    onFailure('deadlock', undefined),
  );
}
