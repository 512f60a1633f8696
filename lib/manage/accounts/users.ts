import { createHash } from 'node:crypto';
import { administeringRoles } from '../../analysis/engine/administration';
import { ClientError } from '../../base/client-error';
import { noPassword } from '../../identity/passwords';
import { liftThrottle, throttledUntil } from '../../identity/throttle';
import {
  describeEffect,
  describeGrant,
  effectOn,
  findGrant,
  fullGrant,
  type Grant,
  grantsOnlyIn,
  isFull,
  regranted,
} from '../../rules/grants';
import { heirsOf, type Role } from '../../rules/roles';
import { writeGrants } from '../../store/accounts/grants';
import { recordUsername } from '../../store/accounts/id-reuse-records';
import { isActive } from '../../store/accounts/read-status';
import { revokeAllOf } from '../../store/accounts/revocations';
import {
  deleteUser,
  findUser,
  findUsers,
  insertUsers,
  lockUser,
  lockUsers,
  pageOfUsers,
  type StoredUser,
  type UserFilter,
  type UserKey,
  updateUser,
} from '../../store/accounts/users';
import type { Sql } from '../../store/db/database';
import type { ListRequest, Page } from '../../store/db/paging';
import { latest, takeLock } from '../../store/policy/locks';
import { readRoles } from '../../store/policy/read';
import { advanceRevision } from '../../store/policy/revision';
import { insertRoles } from '../../store/policy/write-roles';
import { type Difference, difference } from '../diff';
import { record } from '../history';
import type { HolderChange, UserChange } from '../input-schemas';
import type { Operator } from '../operator';
import {
  checkRevision,
  doesNotFit,
  hasAdministrator,
  inTransaction,
  lastAdministrator,
  requireFutureEnd,
} from '../preconditions';
import { noRoleToHold } from '../suggest-role';
import { hashForHost } from './change-password';

const USERNAME = /^(?!\s)[^\p{Cc}\p{Cf}\u2028\u2029]{1,64}(?<!\s)$/u;

export const usernameProblem = (username: string): string | undefined =>
  USERNAME.test(username) ? undefined : 'A username has 1 to 64 visible characters, and no white space at either end';

export function checkUsername(username: string): void {
  const problem = usernameProblem(username);
  if (problem) throw new ClientError('invalid-input', problem);
}

/** Users are not part of the rule revision. Each has one of its own, which follows from its state. */
export type User = StoredUser & { revision: string };

export type ShownUser = User & { throttledUntil?: string | undefined; notes?: string[] };

function withRevision(user: StoredUser): User {
  return { ...user, revision: createHash('sha256').update(JSON.stringify(user)).digest('hex').slice(0, 16) };
}

export async function getUser(sql: Sql, key: UserKey): Promise<User> {
  const user = await findUser(sql, key);
  if (!user)
    throw new ClientError(
      'not-found',
      `There is no user ${'id' in key ? `with id ${key.id}` : JSON.stringify(key.username)}`,
    );
  return withRevision(user);
}

/** The user who is about to get a key or a link. Call it before any other read of the transaction. */
export async function takeOwner(sql: Sql, username: string): Promise<User> {
  await lockUser(sql, { username });
  const user = await getUser(sql, { username });
  await recordUsername(sql, user);
  return user;
}

/** Adds `throttledUntil` to each user whose sign-ins are being refused after too many wrong passwords. */
export async function withThrottles({ db, now }: Operator, users: readonly User[]): Promise<ShownUser[]> {
  const until = await throttledUntil(
    db,
    users.map(({ username }) => username),
    now(),
  );
  return users.map((user, index) => ({ ...user, throttledUntil: until[index] }));
}

type UserRequest = ListRequest<StoredUser> & UserFilter & { inherited?: boolean | undefined };

/** `byInheritance` is how many more users `inherited` would list, if there are any. */
export type UserPage = Page<User> & { byInheritance?: number };

export async function listUsers({ db }: Operator, { inherited, ...request }: UserRequest): Promise<UserPage> {
  const { roles = [] } = request;
  for (const name of roles) await requireRole(db, name);
  const heirs = roles.length > 0 ? [...heirsOf((await readRoles(db)).roles)(roles)] : [];
  const { items, total } = await pageOfUsers(db, { ...request, roles: inherited ? heirs : roles });
  const page = { items: items.map(withRevision), total };
  if (inherited || heirs.every((name) => roles.includes(name))) return page;
  const byInheritance = (await pageOfUsers(db, { ...request, roles: heirs, limit: 0 })).total - total;
  return byInheritance > 0 ? { ...page, byInheritance } : page;
}

type Version = StoredUser | undefined;
type Pair = readonly [before: Version, after: Version];

/**
 * Refuses a change that has taken the last administrator away. Only one that takes any away needs the lock, and it
 * comes after the writes: whoever holds it waits for nothing, so the host cannot keep an operator from locking a user.
 */
async function keepAdministrator(
  { db, settings, keepsPasswordAdministrator }: Operator,
  sql: Sql,
  roles: readonly Role[],
  pairs: readonly Pair[],
): Promise<void> {
  const { adminRole } = settings;
  const administering = administeringRoles(roles, adminRole);
  const administers = (user: Version): boolean =>
    !!user && isActive(user) && user.roles.some((name) => administering.includes(name));
  if (!pairs.some(([before, after]) => administers(before) && !administers(after))) return;
  await takeLock(sql, 'administrators');
  const changed = new Set(pairs.map(([before]) => before?.id));
  const committed = latest(db, sql);
  const current = (await readRoles(committed)).roles;
  const remains = async (under: Operator['settings']): Promise<boolean> =>
    (await hasAdministrator(committed, current, under, (id) => !changed.has(id))) ||
    (await hasAdministrator(sql, current, under, (id) => changed.has(id)));
  if (!(await remains(settings))) throw lastAdministrator(adminRole);
  if (keepsPasswordAdministrator && !(await remains({ ...settings, providers: [] })))
    throw new ClientError(
      'last-password-administrator',
      "That would leave no administrator who signs in with a password. Only members of the identity provider's groups could still manage rolegate, and rolegate cannot see whether there are any.",
    );
}

/** Runs `write`, which resolves to each user before and after, then guards the result and records it as one entry. */
export function changing<Pairs extends Pair[]>(
  operator: Operator,
  { lock, passwordSet = false }: { lock?: (sql: Sql) => Promise<void>; passwordSet?: boolean },
  write: (sql: Sql) => Promise<Pairs>,
): Promise<Pairs> {
  // A user may have thousands of grants, so the history lists only those that differ.
  const state = (version: Version, other: Version): NonNullable<Difference['after']> | undefined => {
    const grants = grantsOnlyIn(version, other).map(describeGrant);
    const hasChanged = grants.length + grantsOnlyIn(other, version).length > 0;
    return (
      version && {
        enabled: version.enabled,
        locked: version.locked,
        roles: version.roles,
        ...(hasChanged && { grants }),
      }
    );
  };

  return inTransaction(operator, async (sql) => {
    await lock?.(sql);
    const { roles } = await readRoles(sql);
    const wasAdministered = await hasAdministrator(sql, roles, operator.settings);
    const pairs = await write(sql);
    if (wasAdministered) await keepAdministrator(operator, sql, roles, pairs);
    const differences = pairs.flatMap(([before, after]) =>
      difference(
        'user',
        (after ?? before)?.username ?? '',
        state(before, after),
        after && { ...state(after, before), ...(passwordSet && { password: 'set' }) },
      ),
    );
    if (differences.length > 0) await record(operator, sql, 'user', { differences });
    return pairs;
  });
}

async function requireRole(sql: Sql, name: string): Promise<void> {
  const { roles } = await readRoles(sql);
  if (!roles.some((role) => role.name === name)) throw noRoleToHold(name, roles, 'not-found');
}

export type HoldersChanged = Record<'granted' | 'revoked', number> &
  Partial<Record<'lengthened' | 'shortened', number>>;

/** Gives a role to many users, and takes it from others, as one change. Resolves to how many of each there were. */
export async function changeHolders(
  operator: Operator,
  role: string,
  { grant, revoke, ...scope }: HolderChange,
): Promise<HoldersChanged> {
  const wanted = { role, ...scope };
  requireFutureEnd(operator, wanted);
  const losing = new Set(revoke);
  if (grant.some((id) => losing.has(id)))
    throw new ClientError('invalid-input', 'A user cannot both get the role and lose it');
  const lock = (sql: Sql): Promise<void> => lockUsers(sql, isFull(wanted) ? [] : grant);
  const pairs = await changing(operator, { lock }, async (sql) => {
    await requireRole(sql, role);
    const ids = [...new Set([...grant, ...revoke])];
    const users = await findUsers(sql, ids);
    if (users.length < ids.length)
      throw new ClientError('not-found', `${ids.length - users.length} of those users do not exist`);
    const changes = users
      .filter((user) => (losing.has(user.id) ? findGrant(user, wanted) : effectOn(user, wanted) !== 'same'))
      .map((user) => [user, regranted(user, losing.has(user.id) ? [] : [wanted], [wanted])] as const);
    await writeGrants(sql, changes);
    return changes;
  });
  const effects = pairs.flatMap(([user]) => (losing.has(user.id) ? [] : effectOn(user, wanted)));
  const count = (effect: string): number | undefined => effects.filter((one) => one === effect).length || undefined;
  return {
    granted: effects.length,
    revoked: pairs.length - effects.length,
    lengthened: count('lengthens'),
    shortened: count('shortens'),
  };
}

/** The grants that a change makes, by either of its two lists. */
const grantsIn = ({ roles = [], grant = [] }: UserChange, user: StoredUser): Grant[] => [
  ...roles.filter((role) => !user.roles.includes(role)).map(fullGrant),
  ...grant.map(({ role, tenant, expiresAt }) => ({ role, tenant, expiresAt })),
];

async function update(
  operator: Operator,
  sql: Sql,
  user: StoredUser,
  change: UserChange,
  hash: string | undefined,
): Promise<User> {
  const defined = (await readRoles(sql)).roles;
  const known = new Set(defined.map((role) => role.name));
  const granted = grantsIn(change, user);
  for (const grant of granted) requireFutureEnd(operator, grant);
  for (const name of new Set(granted.map(({ role }) => role).filter((role) => !known.has(role)))) {
    if (name !== operator.settings.adminRole) throw noRoleToHold(name, defined);
    // The first administrator comes before anyone who could create the role.
    await insertRoles(sql, [{ name, label: null }]);
    await advanceRevision(sql);
  }
  await updateUser(sql, user, { ...change, hash });
  if (change.locked === false || hash !== undefined) await liftThrottle(sql, user.username);
  const { roles = user.roles, revoke = [], enabled = user.enabled, locked = user.locked } = change;
  const kept = { ...user, roles: user.roles.filter((role) => roles.includes(role)) };
  await writeGrants(sql, [[user, regranted(kept, granted, revoke)]]);
  const stored = await getUser(sql, { id: user.id });
  if (stored.enabled !== enabled || stored.locked !== locked) throw doesNotFit();
  return stored;
}

/** With no password, the user has only keys and linked subjects. */
export async function addUser(
  operator: Operator,
  { username, ...change }: UserChange & { username: string },
): Promise<User> {
  checkUsername(username);
  const hash = change.password === undefined ? noPassword() : await hashForHost(operator, change.password);
  const passwordSet = change.password !== undefined;
  const [[, added]] = await changing<[[undefined, User]]>(operator, { passwordSet }, async (sql) => {
    const rival = await findUser(sql, { username });
    if (rival) throw new ClientError('already-exists', `The user ${JSON.stringify(rival.username)} exists already`);
    const [blank] = (await insertUsers(sql, [{ username, password: '' }])) ?? [];
    if (!blank) throw doesNotFit();
    return [[undefined, await update(operator, sql, blank, change, hash)]];
  });
  return added;
}

export async function changeUser(
  operator: Operator,
  key: UserKey,
  change: UserChange,
  basedOn?: string,
): Promise<ShownUser> {
  const hash = change.password === undefined ? undefined : await hashForHost(operator, change.password);
  const [[old, changed]] = await changing<[[User, User]]>(
    operator,
    { lock: (sql) => lockUser(sql, key), passwordSet: hash !== undefined },
    async (sql) => {
      const before = await getUser(sql, key);
      checkRevision('this user', basedOn, before.revision);
      return [[before, await update(operator, sql, before, change, hash)]];
    },
  );
  const notes = grantsIn(change, old).flatMap((grant) => describeEffect(old, grant) ?? []);
  return notes.length > 0 ? { ...changed, notes } : changed;
}

/** Ends all of a user's tokens and cookies. Keys stay. */
export function signOutUser(operator: Operator, key: UserKey): Promise<User> {
  return inTransaction(operator, async (sql) => {
    const user = await getUser(sql, key);
    await revokeAllOf(sql, user.id, operator.now());
    await record(operator, sql, 'user', { differences: difference('user', user.username, {}, { tokens: 'ended' }) });
    return user;
  });
}

/** The user, unless removing it would be refused as things stand. */
export async function removableUser({ db, settings }: Operator, key: UserKey): Promise<User> {
  const user = await getUser(db, key);
  const { roles } = await readRoles(db);
  const remains = await hasAdministrator(db, roles, settings, (id) => id !== user.id);
  if (!remains && (await hasAdministrator(db, roles, settings))) throw lastAdministrator(settings.adminRole);
  return user;
}

export async function removeUser(operator: Operator, key: UserKey, basedOn?: string): Promise<void> {
  await changing(operator, { lock: (sql) => lockUser(sql, key) }, async (sql) => {
    const before = await getUser(sql, key);
    checkRevision('this user', basedOn, before.revision);
    await deleteUser(sql, before.id);
    return [[before, undefined] as const];
  });
}
