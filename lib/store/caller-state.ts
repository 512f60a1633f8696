import { type Id, toId } from '../base/id';
import { asText, list } from './batches';
import { onFailure } from './errors';
import { FLAG_COLUMNS, type FlagRow, isActive, stateOf } from './flags';
import type { Params, Sql } from './port';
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

/** How the database is asked about each kind of caller. */
export type Lookup =
  | { kind: 'user'; userId: Id; tokenId?: string }
  | { kind: 'key'; hash: string }
  | { kind: 'subject'; subjectId: string; tokenId?: string };

export interface CallerState {
  revision: number;
  /** The user, if there is one. */
  account?: Account | undefined;
  /** Whether the token is revoked, or the subject is blocked or linked to a user who is gone. */
  barred?: boolean;
  /** Of a key. */
  expiresAt?: number | undefined;
  /** When a subject was last signed out. */
  signedOutAt?: number | undefined;
  keyId?: number | undefined;
}

interface CallerRow extends FlagRow {
  revision: number;
  username: string | null;
  rid: string | null;
  password?: string | null;
  uid?: string | null;
  barred?: number;
  expires_at?: number | null;
  signed_out_at?: number | null;
  key_id?: number | null;
}

const callerQuery = (columns: string, joins: string, userId: string): string =>
  `SELECT v.revision, u.username, ${FLAG_COLUMNS}, ${asText('ur.rid')}, ${columns} FROM rolegate_revision v ${joins}
   LEFT JOIN \`user\` u ON u.id = ${userId} LEFT JOIN user_role ur ON ur.uid = u.id WHERE v.id = 1`;
const REVOKED = 'LEFT JOIN rolegate_revoked_token t ON t.id = :tokenId';

const QUERIES = {
  user: callerQuery('u.password, t.id IS NOT NULL AS barred', REVOKED, ':userId'),
  key: callerQuery(
    `${asText('k.uid')}, k.id AS key_id, k.expires_at`,
    'LEFT JOIN rolegate_api_key k ON k.hash = :hash',
    'k.uid',
  ),
  subject: callerQuery(
    `${asText('s.uid')}, t.id IS NOT NULL OR s.blocked <> 0 AS barred, s.signed_out_at`,
    `${REVOKED} LEFT JOIN rolegate_subject s ON s.id = :subjectId`,
    's.uid',
  ),
};

function paramsOf(lookup: Lookup): Params {
  if (lookup.kind === 'key') return { hash: lookup.hash };
  const tokenId = lookup.tokenId ?? null;
  return lookup.kind === 'user' ? { tokenId, userId: BigInt(lookup.userId) } : { tokenId, subjectId: lookup.subjectId };
}

/** The one query of a request: have the rules changed, and who is this caller now? */
export async function readCallerState(sql: Sql, lookup: Lookup | undefined): Promise<CallerState> {
  if (!lookup) return { revision: await readRevision(sql) };
  const rows = await sql.query<CallerRow>(QUERIES[lookup.kind], paramsOf(lookup), { frequent: true });
  const revision = revisionOf(rows[0]);
  const first = rows[0] as CallerRow;
  const { username, password = null, uid, barred, key_id: keyId } = first;
  const id = lookup.kind === 'user' ? lookup.userId : uid ? toId(uid) : undefined;
  const roleIds = rows.filter(({ rid }) => rid !== null).map(({ rid }) => toId(rid as string));
  const account =
    id !== undefined && typeof username === 'string'
      ? { id, username, password, active: isActive(stateOf(first)), roleIds }
      : undefined;
  return {
    revision,
    account,
    barred: Number(barred) === 1 || (id !== undefined && !account),
    expiresAt: first.expires_at ?? undefined,
    signedOutAt: first.signed_out_at ?? undefined,
    keyId: keyId ?? undefined,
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
