import { type Id, toId } from '../../base/id';
import type { Sql } from '../db/database';
import { bytesOf, containing, FIRST, type ListRequest, type Page, queryIn, readAll, readList } from '../db/paging';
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

/** Such as `key 7 (nightly export)`. */
export const keyTitle = ({ id, name }: StoredKey): string => `key ${id}${name && ` (${name})`}`;

/** Those whose user has no row are as good as gone. */
const FROM = `rolegate_api_key k LEFT JOIN rolegate_owner o ON o.uid = k.uid
  JOIN \`user\` u ON u.id = k.uid`;

export const isoTime = (ms: number | null): string | null => (ms === null ? null : new Date(Number(ms)).toISOString());

type Row = Pick<StoredKey, 'id' | 'name' | 'hint' | 'username'> &
  OwnerRow & { uid: string; created_at: number; expires_at: number | null };

const KEYS = {
  columns: `k.id, k.name, k.hint, ${asText('k.uid')}, u.username, k.created_at, k.expires_at, ${OWNER_COLUMNS}`,
  rowBytes: bytesOf(9, 'k.name', 'u.username', 'o.username'),
  from: FROM,
  orderBy: [{ number: 'k.id' }],
};

function toKey(row: Row): StoredKey {
  const { id, name, hint, username, noted = null } = row;
  const times = { createdAt: isoTime(row.created_at) as string, expiresAt: isoTime(row.expires_at) };
  return {
    id,
    name,
    hint,
    username,
    userId: toId(row.uid),
    ...times,
    ...(!isSameUser(row) && { problem: describeReusedId(username, noted) }),
  };
}

export async function findKey(sql: Sql, by: { id: number } | { hash: string }): Promise<StoredKey | undefined> {
  const where = 'id' in by ? 'k.id = :id' : 'k.hash = :hash';
  return (await readAll<Row>(sql, { ...KEYS, where, params: by }, FIRST)).map(toKey)[0];
}

export const findKeysOf = async (sql: Sql, userIds: readonly Id[]): Promise<StoredKey[]> =>
  (await queryIn<Row>(sql, KEYS, `${FROM} WHERE k.uid IN (…) ORDER BY k.id`, userIds)).map(toKey);

export function pageOfKeys(sql: Sql, { q, ...range }: ListRequest<StoredKey>, userId?: Id): Promise<Page<StoredKey>> {
  const ofUser = userId === undefined ? '' : 'k.uid = :userId AND';
  const where = `${ofUser} (LOWER(k.name) LIKE LOWER(:contains) ESCAPE '!' OR k.hint LIKE :contains ESCAPE '!' OR u.username LIKE :contains ESCAPE '!')`;
  const params = { contains: containing(q), userId: BigInt(userId ?? 0) };
  return readList(sql, { ...KEYS, where, params }, range, (rows: Row[]) => rows.map(toKey));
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
