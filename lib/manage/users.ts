import { createHash } from 'node:crypto';
import { Refusal } from '../base/refusal';
import { hashPassword } from '../identity/passwords';
import type { Page, PageRequest } from '../store/paging';
import type { Sql } from '../store/port';
import { readRoles } from '../store/read-policy';
import { advanceRevision } from '../store/revision';
import {
  assignRole,
  deleteUser,
  findUser,
  insertUser,
  pageOfUsers,
  type StoredUser,
  type UserFilter,
  type UserKey,
  updateUser,
} from '../store/users';
import { insertRoles } from '../store/write-roles';
import type { Context } from './context';
import { type Difference, difference } from './differences';
import { checkRevision, doesNotFit, hasAdministrator, inChange, lastAdministrator } from './guards';
import { record } from './history';
import type { NewUser, UserChange } from './schemas';

const USERNAME = /^(?!\s)[^\p{Cc}\p{Cf}\u2028\u2029]{1,64}(?<!\s)$/u;

/** Users are not part of the rule revision. Each has one of its own, which follows from its state. */
export type User = StoredUser & { revision: string };

function withRevision(user: StoredUser): User {
  return { ...user, revision: createHash('sha256').update(JSON.stringify(user)).digest('hex').slice(0, 16) };
}

export async function getUser(sql: Sql, key: UserKey): Promise<User> {
  const user = await findUser(sql, key);
  if (!user)
    throw new Refusal(
      'not-found',
      `There is no user ${'id' in key ? `with id ${key.id}` : JSON.stringify(key.username)}`,
    );
  return withRevision(user);
}

export async function listUsers({ db }: Context, request: PageRequest & UserFilter): Promise<Page<User>> {
  const { items, total } = await pageOfUsers(db, request);
  return { items: items.map(withRevision), total };
}

/** Runs `write`, which resolves to the user before and after, then guards and records the result. */
function changing<After extends User | undefined>(
  context: Context,
  passwordSet: boolean,
  write: (sql: Sql) => Promise<[before: User | undefined, after: After]>,
): Promise<After> {
  const { adminRole } = context.settings;
  const administered = async (sql: Sql): Promise<boolean> =>
    hasAdministrator(sql, (await readRoles(sql)).roles, adminRole);
  const state = (user: User | undefined): Difference['after'] | undefined =>
    user && { enabled: user.enabled, locked: user.locked, roles: user.roles };

  return inChange(context, 'users', async (sql) => {
    const wasAdministered = await administered(sql);
    const [before, after] = await write(sql);
    if (wasAdministered && !(await administered(sql))) throw lastAdministrator(adminRole);
    const now = after && { ...state(after), ...(passwordSet && { password: 'set' }) };
    const differences = difference('user', (after ?? before)?.username ?? '', state(before) ?? undefined, now);
    if (differences.length > 0) await record(context, sql, 'user', { differences });
    return after;
  });
}

async function update(
  { settings }: Context,
  sql: Sql,
  user: StoredUser,
  change: UserChange,
  hash: string | undefined,
): Promise<User> {
  const known = new Set((await readRoles(sql)).roles.map((role) => role.name));
  for (const name of new Set(change.roles?.filter((role) => !known.has(role) && !user.roles.includes(role)))) {
    if (name !== settings.adminRole)
      throw new Refusal('invalid-input', `There is no role ${JSON.stringify(name)} that a user can hold`);
    // The first administrator comes before anyone who could create the role.
    await insertRoles(sql, [{ name, label: null }]);
    await advanceRevision(sql);
  }
  await updateUser(sql, user, { ...change, hash });
  const { roles = user.roles, enabled = user.enabled, locked = user.locked } = change;
  for (const name of user.roles.filter((role) => !roles.includes(role))) await assignRole(sql, name, [], [user.id]);
  for (const name of new Set(roles.filter((role) => !user.roles.includes(role))))
    await assignRole(sql, name, [user.id], []);
  const stored = await getUser(sql, { id: user.id });
  if (stored.enabled !== enabled || stored.locked !== locked) throw doesNotFit();
  return stored;
}

export async function addUser(context: Context, { username, ...change }: NewUser): Promise<User> {
  if (!USERNAME.test(username)) {
    throw new Refusal('invalid-input', 'A username has 1 to 64 visible characters, and no white space at either end');
  }
  const hash = await hashPassword(change.password);
  return changing(context, true, async (sql) => {
    const rival = await findUser(sql, { username });
    if (rival) throw new Refusal('already-exists', `The user ${JSON.stringify(rival.username)} exists already`);
    const blank = await insertUser(sql, username);
    if (!blank) throw doesNotFit();
    return [undefined, await update(context, sql, blank, change, hash)];
  });
}

export async function changeUser(context: Context, key: UserKey, change: UserChange, basedOn?: string): Promise<User> {
  const hash = change.password === undefined ? undefined : await hashPassword(change.password);
  return changing(context, hash !== undefined, async (sql) => {
    const before = await getUser(sql, key);
    checkRevision('this user', basedOn, before.revision);
    return [before, await update(context, sql, before, change, hash)];
  });
}

export async function removeUser(context: Context, key: UserKey, basedOn?: string): Promise<void> {
  await changing(context, false, async (sql) => {
    const before = await getUser(sql, key);
    checkRevision('this user', basedOn, before.revision);
    await deleteUser(sql, before.id);
    return [before, undefined];
  });
}
