import { type Id, toId } from '../../base/id';
import { addTo } from '../../base/multimap';
import type { Holder } from '../../rules/grants';
import { uniqueSorted } from '../../rules/roles';
import type { Params, Sql } from '../db/database';
import { onFailure } from '../db/errors';
import { readColumns } from '../db/introspect';
import {
  bytesOf,
  containing,
  FIRST,
  type ListRequest,
  type Page,
  queryIn,
  readAll,
  readList,
  readPages,
} from '../db/paging';
import { asText, batches, executeIn, insertRows, list } from '../db/sql-helpers';
import { readRoleIds } from '../policy/write-roles';
import { countingGrants } from './counting-grants';
import { readUserGrants } from './grants';
import { revokeKeysAndLinks } from './id-reuse-records';
import { storedPassword } from './logins';
import { FLAG_COLUMNS, type Flag, type FlagRow, isActive, stateOf, type UserState } from './read-status';
import { flagValues, spellFlag } from './write-status';

/** It has no password, so that none can be passed on by mistake. */
export interface StoredUser extends UserState, Holder {
  id: Id;
  username: string;
}

type UserRow = FlagRow & { id: string; username: string | null };

const USERS = {
  columns: `${asText('u.id')}, u.username, ${FLAG_COLUMNS}`,
  rowBytes: bytesOf(4, 'u.username'),
  from: '`user` u',
  orderBy: [{ text: 'u.username' }],
};

async function withRoles(sql: Sql, rows: readonly UserRow[]): Promise<StoredUser[]> {
  const ids = rows.map((row) => row.id);
  const grantsOf = await readUserGrants(sql, ids);
  const links = await queryIn<{ uid: string; name: string }>(
    sql,
    { columns: `${asText('ur.uid')}, r.name`, rowBytes: bytesOf(2, 'r.name') },
    'user_role ur JOIN `role` r ON r.id = ur.rid WHERE r.name IS NOT NULL AND ur.uid IN (…) ORDER BY ur.uid, ur.rid',
    ids,
  );
  const held = new Map<Id, string[]>();
  for (const { uid, name } of links) addTo(held, toId(uid), name);
  return rows.map((row) => {
    const id = toId(row.id);
    const roles = uniqueSorted(held.get(id) ?? []);
    return { id, username: row.username ?? '', ...stateOf(row), roles, grants: grantsOf(id) };
  });
}

export type UserKey = { id: Id } | { username: string };

/** Changes to one user run one at a time. Call it first in a transaction, so that its reads see the one before. */
export async function lockUser(sql: Sql, key: UserKey): Promise<void> {
  if (sql.dialect !== 'mysql') return;
  const [column, value] = 'id' in key ? ['id', BigInt(key.id)] : ['username', key.username];
  await sql
    .query(`SELECT 1 FROM \`user\` WHERE ${column} = :value FOR UPDATE`, { value })
    .catch(onFailure('unstorable', []));
}

export async function lockUsers(sql: Sql, ids: readonly Id[]): Promise<void> {
  for (const batch of sql.dialect === 'mysql' ? batches(ids) : [])
    await sql.query(`SELECT 1 FROM \`user\` WHERE id IN (${batch.map(BigInt)}) FOR UPDATE`);
}

export async function findUser(sql: Sql, key: UserKey): Promise<StoredUser | undefined> {
  if ('id' in key) return (await findUsers(sql, [key.id]))[0];
  const rows = await readAll<UserRow>(sql, { ...USERS, where: 'u.username = :username', params: key }, FIRST);
  return (await withRoles(sql, rows))[0];
}

export async function findUsers(sql: Sql, ids: readonly Id[]): Promise<StoredUser[]> {
  return withRoles(sql, await queryIn<UserRow>(sql, USERS, '`user` u WHERE u.id IN (…) ORDER BY u.id', ids));
}

async function rowsNamed(sql: Sql, usernames: readonly string[]): Promise<(UserRow & { password: string | null })[]> {
  const selection = {
    columns: `${USERS.columns}, ${storedPassword('u.password')}`,
    rowBytes: `${USERS.rowBytes} + 400`,
  };
  const pages = [];
  for (const [marks, params] of [...batches(usernames)].map((batch) => list(batch)))
    pages.push(await readAll<never>(sql, { ...USERS, ...selection, where: `u.username IN ${marks}`, params }));
  return pages.flat();
}

/** The users whom the database takes for these names, perhaps with other letter case or accents. */
export const findUsersNamed = async (sql: Sql, usernames: readonly string[]): Promise<StoredUser[]> =>
  withRoles(sql, await rowsNamed(sql, usernames));

export const USER_STATES = ['active', 'locked', 'disabled'] as const;

export interface UserFilter {
  /** One of which is granted to the user, not inherited. A grant with a tenant or an end counts too. */
  roles?: readonly string[];
  /** The user has a grant in this tenant. With `roles`, it is a grant of one of them. */
  tenant?: string | undefined;
  state?: (typeof USER_STATES)[number];
}

/** The condition that a flag lets a user in. Its spellings are sorted out by the code that reads them for a request. */
async function letsIn(sql: Sql, flag: Flag): Promise<string> {
  const values = (await flagValues(sql, flag)).filter(({ spelled }) =>
    isActive(stateOf({ enabled: '1', locked: '0', [flag]: spelled })),
  );
  const listed = ['none', ...values.map(({ hex }) => hex)].map((hex) => `'${hex}'`);
  return `(CASE WHEN u.${flag} IS NULL THEN ${Number(flag === 'locked')} ELSE HEX(CAST(u.${flag} AS CHAR)) IN (${listed.join(', ')}) END)`;
}

const ONE_PAGE = 1000;

export async function pageOfUsers(
  sql: Sql,
  { q, roles = [], tenant, state, ...range }: ListRequest<StoredUser> & UserFilter,
): Promise<Page<StoredUser>> {
  const [marks, roleIds] = list(roles.length > 0 ? roles.flatMap(await readRoleIds(sql)).map(BigInt) : []);
  const conditions = ["u.username LIKE :contains ESCAPE '!'"];
  const ofGrant = [...(roles.length > 0 ? [`g.rid IN ${marks}`] : []), ...(tenant ? ['g.tenant = :tenant'] : [])];
  const narrowHolders = `SELECT g.uid FROM ${countingGrants(sql)} WHERE ${ofGrant.join(' AND ')}`;
  // With IN, the server may collect and sort all holders, which is quickest for one page but is done again for each.
  const holdsRole =
    range.limit > ONE_PAGE
      ? `((SELECT 1 FROM user_role WHERE uid = u.id AND rid IN ${marks} LIMIT 1) IS NOT NULL OR u.id IN (${narrowHolders}))`
      : `u.id IN (SELECT uid FROM (SELECT uid FROM user_role WHERE rid IN ${marks} UNION ALL ${narrowHolders}) holders)`;
  if (ofGrant.length > 0) conditions.push(tenant ? `u.id IN (${narrowHolders})` : holdsRole);
  if (state === 'active') conditions.push(await letsIn(sql, 'enabled'), await letsIn(sql, 'locked'));
  else if (state) conditions.push(`NOT ${await letsIn(sql, state === 'locked' ? 'locked' : 'enabled')}`);
  const params = { ...roleIds, ...(tenant && { tenant }), contains: containing(q) };
  const query = { ...USERS, where: conditions.join(' AND '), params };
  return readList(sql, query, range, (rows: UserRow[]) => withRoles(sql, rows));
}

/** Active users with no roles, in the given order. Undefined if the table has not kept each name and password as it is. */
export async function insertUsers(
  sql: Sql,
  logins: readonly { username: string; password: string }[],
): Promise<StoredUser[] | undefined> {
  const derived = (await readColumns(sql, 'user')).filter((column) => column.derived).map(({ name }) => name);
  const flags = { enabled: await spellFlag(sql, 'enabled', true), locked: await spellFlag(sql, 'locked', false) };
  const columns = (['username', 'password', 'enabled', 'locked'] as const).filter((name) => !derived.includes(name));
  const values = logins.map((login) => columns.map((name) => ({ ...login, ...flags })[name]));
  await insertRows(sql, `\`user\` (${columns.join(', ')})`, values);

  const stored = new Map(
    (
      await rowsNamed(
        sql,
        logins.map(({ username }) => username),
      )
    ).map((row) => [row.username, row]),
  );
  const users: StoredUser[] = [];
  for (const { username, password } of logins) {
    const row = stored.get(username);
    if (!row || (password !== '' && row.password !== password)) return undefined;
    users.push({ id: toId(row.id), username, ...stateOf(row), roles: [], grants: [] });
  }
  // An adopted table may have links left from an earlier row with the same id.
  const ids = users.map(({ id }) => id);
  await executeIn(sql, 'DELETE FROM user_role WHERE uid IN', ids);
  await revokeKeysAndLinks(sql, ids);
  return users;
}

export async function deleteUser(sql: Sql, id: Id): Promise<void> {
  await executeIn(sql, 'DELETE FROM user_role WHERE uid IN', [id]);
  await executeIn(sql, 'DELETE FROM `user` WHERE id IN', [id]);
  await revokeKeysAndLinks(sql, [id]);
}

export async function updateUser(
  sql: Sql,
  user: StoredUser,
  change: Partial<UserState> & { hash?: string },
): Promise<void> {
  const values = { password: change.hash } as Record<string, Params[string] | undefined>;
  for (const flag of ['enabled', 'locked'] as const) {
    const wanted = change[flag];
    if (wanted !== undefined && wanted !== user[flag]) values[flag] = await spellFlag(sql, flag, wanted);
  }
  for (const [column, value] of Object.entries(values)) {
    if (value !== undefined)
      await executeIn(sql, `UPDATE \`user\` SET ${column} = :value WHERE id IN`, [user.id], { value });
  }
}

const HOLDERS = '`user` u JOIN user_role ur ON ur.uid = u.id';

/** How many users have a grant of each of these roles, if any do. A grant that has ended counts too. */
export async function countHolders(sql: Sql, roles: readonly string[]): Promise<{ name: string; holders: number }[]> {
  const full = `SELECT COUNT(DISTINCT u.id) FROM ${HOLDERS} WHERE ur.rid = r.id`;
  const onlyNarrow = `SELECT COUNT(DISTINCT u.id) FROM ${countingGrants(sql)} WHERE g.rid = r.id
    AND NOT EXISTS (SELECT 1 FROM user_role WHERE uid = u.id AND rid = g.rid)`;
  const columns = `r.name, (${full}) + (${onlyNarrow}) AS holders`;
  const rows = await queryIn<{ name: string; holders: number }>(
    sql,
    { columns, rowBytes: bytesOf(2, 'r.name') },
    '`role` r WHERE r.id IN (…) ORDER BY r.id',
    roles.flatMap(await readRoleIds(sql)),
  );
  return rows.filter(({ holders }) => Number(holders) > 0);
}

/** Whether `accepts` is true of an active user who has a full grant of one of these roles. */
export async function hasActiveHolder(
  sql: Sql,
  roles: readonly string[],
  accepts: (id: Id, password: string | null) => boolean,
): Promise<boolean> {
  const ids = roles.flatMap(await readRoleIds(sql));
  const query = {
    columns: `${asText('u.id')}, ${storedPassword('u.password')}, ${FLAG_COLUMNS}`,
    rowBytes: 4000,
    from: HOLDERS,
    where: `ur.rid IN (${ids.map(BigInt).join(',') || 'NULL'})`,
    orderBy: [{ number: 'ur.uid' }],
  };
  for await (const rows of ids.length > 0
    ? readPages<FlagRow & { id: string; password: string | null }>(sql, query)
    : [])
    if (rows.some((row) => isActive(stateOf(row)) && accepts(toId(row.id), row.password))) return true;
  return false;
}

export async function* readPasswords(sql: Sql): AsyncGenerator<{ username: string; password: string | null }> {
  const [columns, rowBytes] = [`username, ${storedPassword()}`, bytesOf(2, 'username', 'password')];
  for await (const rows of readPages<never>(sql, {
    columns,
    rowBytes,
    from: '`user` u',
    orderBy: [{ number: 'u.id' }],
  }))
    yield* rows;
}
