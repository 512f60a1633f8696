import { type Id, toId } from '../../base/id';
import type { Params, Sql } from '../db/database';
import { bytesOf, containing, count, FIRST, type Page, type PageRequest, queryRange, type Range } from '../db/paging';
import { asText, insertRows } from '../db/sql-helpers';
import { isSameUser, OWNER_COLUMNS, type OwnerRow } from './id-reuse-check';
import { describeReusedId } from './id-reuse-records';

export interface StoredKey {
  id: number;
  name: string;
  /** The key's first few characters. */
  hint: string;
  userId: Id;
  username: string;
  /** ISO 8601. */
  createdAt: string;
  expiresAt: string | null;
  /** Only if it is refused, since its user may be another person by now. */
  problem?: string;
}

/** Those whose user has no row are as good as gone. */
const FROM = `rolegate_api_key k LEFT JOIN rolegate_owner o ON o.uid = k.uid
  JOIN \`user\` u ON u.id = k.uid`;

export const isoTime = (ms: number | null): string | null => (ms === null ? null : new Date(Number(ms)).toISOString());

async function selectKeys(sql: Sql, clauses: string, params: Params, range: Range = FIRST): Promise<StoredKey[]> {
  type Row = Pick<StoredKey, 'id' | 'name' | 'hint' | 'username'> &
    OwnerRow & {
      uid: string;
      created_at: number;
      expires_at: number | null;
    };
  const columns = `k.id, k.name, k.hint, ${asText('k.uid')}, u.username, k.created_at, k.expires_at, ${OWNER_COLUMNS}`;
  const rowBytes = bytesOf(9, 'k.name', 'u.username', 'o.username');
  const rows = await queryRange<Row>(sql, { columns, rowBytes }, `${FROM} ${clauses}`, params, range);
  return rows.map(({ uid, created_at, expires_at, is_noted, noted, ...key }) => ({
    ...key,
    userId: toId(uid),
    createdAt: isoTime(created_at) as string,
    expiresAt: isoTime(expires_at),
    ...(!isSameUser({ ...key, is_noted, noted }) && { problem: describeReusedId(key.username, noted ?? null) }),
  }));
}

export async function findKey(sql: Sql, by: { id: number } | { hash: string }): Promise<StoredKey | undefined> {
  return (await selectKeys(sql, 'id' in by ? 'WHERE k.id = :id' : 'WHERE k.hash = :hash', by))[0];
}

export async function pageOfKeys(sql: Sql, { q, ...range }: PageRequest, userId?: Id): Promise<Page<StoredKey>> {
  const ofUser = userId === undefined ? '' : 'k.uid = :userId AND';
  const where = `WHERE ${ofUser} (LOWER(k.name) LIKE LOWER(:contains) ESCAPE '!' OR k.hint LIKE :contains ESCAPE '!' OR u.username LIKE :contains ESCAPE '!')`;
  const params = { contains: containing(q), userId: BigInt(userId ?? 0) };
  return {
    items: await selectKeys(sql, `${where} ORDER BY k.id`, params, range),
    total: await count(sql, `${FROM} ${where}`, params),
  };
}

export function insertKey(
  sql: Sql,
  key: { hash: string; userId: Id; name: string; hint: string; createdAt: number; expiresAt: number | null },
): Promise<void> {
  const { hash, userId, name, hint, createdAt, expiresAt } = key;
  return insertRows(sql, 'rolegate_api_key (hash, uid, name, hint, created_at, expires_at)', [
    [hash, BigInt(userId), name, hint, createdAt, expiresAt],
  ]);
}

export async function deleteKey(sql: Sql, id: number): Promise<void> {
  await sql.execute('DELETE FROM rolegate_api_key WHERE id = :id', { id });
}
