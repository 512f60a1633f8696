import { type Id, toId } from '../base/id';
import { asText, list } from './batches';
import { onFailure } from './errors';
import { FLAG_COLUMNS, type FlagRow, isActive, stateOf } from './flags';
import type { Sql } from './port';
import { readRevision, revisionOf } from './revision';

export interface Account {
  id: Id;
  username: string;
  /** As stored. */
  password: string | null;
  /** Enabled and not locked. */
  active: boolean;
  /** Those assigned, without inherited ones. The names are known with the rules, which spares the query a join. */
  roleIds: Id[];
}

export interface Session {
  revision: number;
  /** Undefined unless the user exists and the token is not revoked. */
  account: Account | undefined;
}

interface SessionRow extends FlagRow {
  revision: number;
  username: string | null;
  password: string | null;
  rid: string | null;
}

const SESSION = `SELECT v.revision, u.username, u.password, ${FLAG_COLUMNS}, ${asText('ur.rid')} FROM rolegate_revision v
LEFT JOIN rolegate_revoked_token t ON t.id = :tokenId
LEFT JOIN \`user\` u ON u.id = :userId AND t.id IS NULL 
LEFT JOIN user_role ur ON ur.uid = u.id
WHERE v.id = 1`;

/** The one query of a request: have the rules changed, and who is this caller now? */
export async function readSession(sql: Sql, token: { userId: Id; tokenId?: string } | undefined): Promise<Session> {
  if (!token) return { revision: await readRevision(sql), account: undefined };
  const rows = await sql.query<SessionRow>(SESSION, { userId: BigInt(token.userId), tokenId: token.tokenId ?? null });
  const [first] = rows;
  const revision = revisionOf(first);
  if (typeof first?.username !== 'string') return { revision, account: undefined };
  const roleIds = rows
    .map((row) => row.rid)
    .filter((rid) => rid !== null)
    .map(toId);
  return {
    revision,
    account: {
      id: token.userId,
      username: first.username,
      password: first.password,
      active: isActive(stateOf(first)),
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
  if (rows.length === 0) return;
  const [marks, ids] = list(rows.map((row) => row.id));
  await sql
    .execute(`DELETE FROM ${table} WHERE expires_at < :now AND id IN ${marks}`, { ...ids, now })
    .catch(onFailure('deadlock', 0));
}
