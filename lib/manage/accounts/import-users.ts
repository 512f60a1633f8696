// An import only adds. It never replaces a password, and never changes or removes a grant that a user has.

import { foldName } from '../../base/fold-name';
import { readHash } from '../../identity/hashes';
import { noPassword, schemeOf } from '../../identity/passwords';
import { fullGrant, type Grant, keyOf, regranted } from '../../rules/grants';
import type { Role } from '../../rules/roles';
import { isTenantName, TENANT_NAME_RULE } from '../../rules/tenants';
import { writeGrants } from '../../store/accounts/grants';
import { findUsersNamed, insertUsers, lockUsers, type StoredUser } from '../../store/accounts/users';
import type { Sql } from '../../store/db/database';
import { readRoles } from '../../store/policy/read';
import type { Operator } from '../operator';
import { doesNotFit } from '../preconditions';
import { didYouMean } from '../suggest-role';
import { type Fault, refuseFaults, type UserRow, type UsersFile } from './read-users-file';
import { changing, usernameProblem } from './users';

/** All that a file says of one user. `line` is the first that names the user. */
interface Wanted {
  username: string;
  line: number;
  hash: string;
  grants: Map<string, Grant>;
  /** The user, if the database has one of that name. */
  stored?: StoredUser;
}

export interface ImportSummary {
  /** How many users are added, and how many of those have a password. */
  added: number;
  withPassword: number;
  /** How many users exist already. They keep their passwords. */
  existing: number;
  /** For each role: how many new grants count everywhere, and how many count in one tenant. */
  grants: { role: string; global: number; inTenants: number }[];
}

const rolesIn = ({ roles }: UserRow): string[] => roles.split(/[,;\n]/).flatMap((name) => name.trim() || []);

function problemOf(row: UserRow, earlier: Wanted | undefined, known: ReadonlySet<string>): string | undefined {
  const { username, tenant, password_hash: hash } = row;
  const unknown = rolesIn(row).find((name) => !known.has(name));
  // With its columns out of order, a row could have a hash where a role should be.
  if (unknown !== undefined)
    return /^[\p{L}\p{N} _.:-]{1,64}$/u.test(unknown)
      ? `There is no role ${JSON.stringify(unknown)}${didYouMean(unknown, [...known])}`
      : 'The roles are not names of roles.';
  if (/^(\$2[aby]\$|\{\w+(@\w+)?\})/.test(username)) return 'The username looks like a password hash.';
  if (tenant && !isTenantName(tenant)) return `The tenant ${TENANT_NAME_RULE}.`;
  if (tenant && rolesIn(row).length === 0) return 'The row has a tenant, but no role to grant there.';
  if (hash && !readHash(hash))
    return `The password_hash is not a bcrypt, pbkdf2, scrypt or argon2 hash (${schemeOf(hash)}).`;
  if (earlier && earlier.username !== username)
    return `The username differs from that on line ${earlier.line} only in case or accents.`;
  if (hash && earlier?.hash && earlier.hash !== hash) return 'An earlier row gives this user another password_hash.';
  return usernameProblem(username);
}

/** By folded name, since a database may take two spellings for one user. */
function usersIn({ name, rows }: UsersFile, roles: readonly Role[]): Map<string, Wanted> {
  const known = new Set(roles.map((role) => role.name));
  const users = new Map<string, Wanted>();
  const faults: Fault[] = [];
  for (const row of rows) {
    const { username, line, tenant } = row;
    const earlier = users.get(foldName(username));
    const problem = problemOf(row, earlier, known);
    if (problem) faults.push([line, problem]);
    const user = earlier ?? { username, line, hash: '', grants: new Map() };
    users.set(foldName(username), user);
    user.hash ||= row.password_hash;
    for (const grant of rolesIn(row).map((role) => ({ ...fullGrant(role), tenant: tenant || null })))
      user.grants.set(keyOf(grant), grant);
  }
  refuseFaults(name, faults);
  return users;
}

/** Each user of the file, with only the grants that the database lacks. */
async function compare(sql: Sql, file: UsersFile): Promise<Wanted[]> {
  const users = usersIn(file, (await readRoles(sql)).roles);
  const faults: Fault[] = [];
  for (const stored of await findUsersNamed(
    sql,
    [...users.values()].map(({ username }) => username),
  )) {
    const user = users.get(foldName(stored.username));
    if (!user) continue;
    if (user.username !== stored.username || user.stored)
      faults.push([
        user.line,
        `The database has the user ${JSON.stringify(stored.username)}, who may be someone else. Spell the name exactly, or choose another.`,
      ]);
    user.stored = stored;
    for (const grant of [...stored.roles.map(fullGrant), ...stored.grants]) user.grants.delete(keyOf(grant));
  }
  refuseFaults(file.name, faults);
  return [...users.values()];
}

function summaryOf(users: readonly Wanted[]): ImportSummary {
  const added = users.filter(({ stored }) => !stored);
  const grants = new Map<string, ImportSummary['grants'][number]>();
  for (const { role, tenant } of users.flatMap((user) => [...user.grants.values()])) {
    const counts = grants.get(role) ?? { role, global: 0, inTenants: 0 };
    grants.set(role, counts);
    counts[tenant === null ? 'global' : 'inTenants']++;
  }
  const withPassword = added.filter(({ hash }) => hash).length;
  return { added: added.length, withPassword, existing: users.length - added.length, grants: [...grants.values()] };
}

export interface ImportPlan {
  summary: ImportSummary;
  /** Loads all rows or none, as one entry in the history. Resolves to what it has done. */
  apply(): Promise<ImportSummary>;
}

export async function planImport(operator: Operator, file: UsersFile): Promise<ImportPlan> {
  const planned = await compare(operator.db, file);
  const gaining = planned.flatMap(({ stored, grants }) => (stored && grants.size > 0 ? stored.id : []));
  const summary = summaryOf(planned);

  async function apply(): Promise<ImportSummary> {
    let done = summary;
    await changing(operator, { lock: (sql) => lockUsers(sql, gaining) }, async (sql) => {
      const users = await compare(sql, file);
      done = summaryOf(users);
      const logins = users.flatMap(({ stored, username, hash }) =>
        stored ? [] : { username, password: hash || noPassword() },
      );
      const added = (await insertUsers(sql, logins))?.reverse();
      if (!added) throw doesNotFit();
      const changes = users.flatMap(({ stored, grants }) => {
        const before = stored ?? (added.pop() as StoredUser);
        return stored && grants.size === 0
          ? []
          : { stored, before, after: regranted(before, [...grants.values()], []) };
      });
      await writeGrants(
        sql,
        changes.map(({ before, after }) => [before, after]),
      );
      return changes.map(({ stored, after }) => [stored, after] as const);
    });
    return done;
  }
  return { summary, apply };
}
