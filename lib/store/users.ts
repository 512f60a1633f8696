import { tidy } from '../rules/roles';
import { executeIn, insertRows, list, readPages } from './batches';
import { onFailure } from './errors';
import { containing, count, type Page, type PageRequest } from './paging';
import type { Params, Sql } from './port';
import { IS_ACTIVE } from './sessions';
import { readRoleIds } from './write-policy';

/** It has no password, so that none can be passed on by mistake. */
export interface StoredUser {
  id: number;
  username: string;
  enabled: boolean;
  locked: boolean;
  roles: string[];
}

interface UserRow {
  id: number;
  username: string | null;
  enabled: number;
  locked: number;
}

const COLUMNS = `u.id, u.username, CASE WHEN u.enabled <> 0 THEN 1 ELSE 0 END AS enabled,
  CASE WHEN u.locked <> 0 THEN 1 ELSE 0 END AS locked`;

async function selectUsers(sql: Sql, clauses: string, params: Params): Promise<StoredUser[]> {
  const rows = await sql
    .query<UserRow>(`SELECT ${COLUMNS} FROM \`user\` u ${clauses}`, params)
    .catch(onFailure('unstorable', []));
  const [marks, ids] = list(rows.map((row) => row.id));
  const held = await sql.query<{ uid: number; name: string }>(
    `SELECT ur.uid, r.name FROM user_role ur JOIN \`role\` r ON r.id = ur.rid WHERE r.name IS NOT NULL AND ur.uid IN ${marks}`,
    ids,
  );
  return rows.map(({ id, username, enabled, locked }) => ({
    id,
    username: username ?? '',
    enabled: Number(enabled) === 1,
    locked: Number(locked) === 1,
    roles: tidy(held.filter(({ uid }) => uid === id).map(({ name }) => name)),
  }));
}

export type UserKey = { id: number } | { username: string };

export async function findUser(sql: Sql, key: UserKey): Promise<StoredUser | undefined> {
  return (await selectUsers(sql, 'id' in key ? 'WHERE u.id = :id' : 'WHERE u.username = :username', key))[0];
}

export async function pageOfUsers(sql: Sql, { q, offset, limit }: PageRequest): Promise<Page<StoredUser>> {
  const where = "WHERE u.username LIKE :contains ESCAPE '!'";
  const params = { contains: containing(q), offset, limit };
  return {
    items: await selectUsers(sql, `${where} ORDER BY u.username LIMIT :limit OFFSET :offset`, params),
    total: await count(sql, `\`user\` u ${where}`, params),
  };
}

export async function insertUser(sql: Sql, username: string): Promise<void> {
  await sql.execute('INSERT INTO `user` (username, password, enabled, locked) VALUES (:username, :none, 1, 0)', {
    username,
    none: '',
  });
}

export function insertRole(sql: Sql, name: string): Promise<void> {
  return insertRows(sql, '`role` (name)', [[name]]);
}

export async function updateUser(
  sql: Sql,
  user: StoredUser,
  change: { hash?: string; enabled?: boolean; locked?: boolean; roles?: readonly string[] },
): Promise<void> {
  const { id } = user;
  for (const [column, given] of Object.entries({
    password: change.hash,
    enabled: change.enabled,
    locked: change.locked,
  })) {
    if (given === undefined) continue;
    const value = typeof given === 'boolean' ? Number(given) : given;
    await sql.execute(`UPDATE \`user\` SET ${column} = :value WHERE id = :id`, { id, value });
  }
  const { roles } = change;
  if (!roles) return;
  const idsOf = await readRoleIds(sql);
  const removed = user.roles.filter((name) => !roles.includes(name));
  await executeIn(sql, 'DELETE FROM user_role WHERE uid = :id AND rid IN', removed.flatMap(idsOf), { id });
  const added = [...new Set(roles)].filter((name) => !user.roles.includes(name));
  await insertRows(
    sql,
    'user_role (uid, rid)',
    added.map((name) => [id, idsOf(name)[0] ?? null]),
  );
}

export async function deleteUser(sql: Sql, id: number): Promise<void> {
  await sql.execute('DELETE FROM user_role WHERE uid = :id', { id });
  await sql.execute('DELETE FROM `user` WHERE id = :id', { id });
}

async function holders(sql: Sql, roles: readonly string[]): Promise<[from: string, params: Params]> {
  const [marks, params] = list(roles.flatMap(await readRoleIds(sql)));
  return [`\`user\` u WHERE u.id IN (SELECT uid FROM user_role WHERE rid IN ${marks})`, params];
}

export async function countHolders(sql: Sql, role: string): Promise<number> {
  return count(sql, ...(await holders(sql, [role])));
}

/** The stored passwords of enabled, unlocked users who are assigned one of these roles. */
export async function activeHolderPasswords(sql: Sql, roles: readonly string[]): Promise<(string | null)[]> {
  const [from, params] = await holders(sql, roles);
  const rows = await sql.query<{ password: string | null }>(
    `SELECT u.password FROM ${from} AND ${IS_ACTIVE} LIMIT 1000`,
    params,
  );
  return rows.map((row) => row.password);
}

export function readPasswords(sql: Sql): Promise<{ id: number; username: string; password: string | null }[]> {
  return readPages(sql, 'SELECT id, username, SUBSTR(password, 1, 80) AS password FROM `user`', 1000);
}
