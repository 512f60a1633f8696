import { type Command, Option } from 'commander';
import { ClientError } from '../../base/client-error';
import { some } from '../../base/text';
import { listKeys } from '../../manage/accounts/api-keys';
import { listSubjects } from '../../manage/accounts/oidc-subjects';
import {
  addUser,
  changeHolders,
  changeUser,
  getUser,
  listUsers,
  removableUser,
  removeUser,
  type ShownUser,
  signOutUser,
  type UserPage,
} from '../../manage/accounts/users';
import { type GrantScope, grantScope, parseInput, type UserChange } from '../../manage/input-schemas';
import type { Operator } from '../../manage/operator';
import { didYouMean } from '../../manage/suggest-role';
import { allGrantsOf, describeGrant, endOf, findGrant, type GrantKey, liveAt } from '../../rules/grants';
import { type StoredUser, USER_STATES, type UserFilter } from '../../store/accounts/users';
import { dbCommand, type Result, writeCommand } from '../command';
import { type ListOptions, listing, longList, pageRequest, pageResult } from '../listing';
import { expiry, withRoles } from '../options';
import { listed } from '../output/format';
import { confirm, escaped, printable, progress, readPassword } from '../output/terminal';
import { addImportCommand } from './import-users';
import type { ReviewOptions } from './review';

const HEADING = ['ID', 'USERNAME', 'STATE', 'ROLES'];
const rowsOf = ({ id, username, enabled, locked, roles, grants }: StoredUser): unknown[][] => [
  [id, username, listed([...(enabled ? [] : ['disabled']), ...(locked ? ['locked'] : [])], 'active'), listed(roles)],
  ...grants.map((grant) => ['', '', '', `${describeGrant(grant)}${endOf(grant) > Date.now() ? '' : ' (ended)'}`]),
];

const shown = (user: ShownUser): Result => ({
  lines: [...pageResult({ items: [user], total: 1 }, HEADING, rowsOf).lines, ...(user.notes ?? [])],
  data: user,
  changed: true,
});

const SWITCHES: [name: string, description: string, change: UserChange][] = [
  ['lock', 'lock a user out, from the next request on', { locked: true }],
  ['unlock', 'unlock a user, and reset the throttle on wrong passwords', { locked: false }],
  ['disable', 'disable a user, from the next request on', { enabled: false }],
  ['enable', 'enable a user', { enabled: true }],
];

type ScopeOptions = { tenant?: string; expires?: string };

const scopeIn = ({ tenant, expires }: ScopeOptions): GrantScope =>
  parseInput(grantScope, { tenant, expiresAt: expires });

function withScope(command: Command, verb: 'grant' | 'revoke'): Command {
  command.option('--tenant <name>', verb === 'grant' ? 'only on the paths of this tenant' : 'the grant in this tenant');
  return verb === 'grant'
    ? command.option('--expires <when>', 'only until then: a duration such as 4h, or a date in UTC', expiry)
    : command;
}

/** A revocation ends one grant, and a user may hold the same role in another tenant, or everywhere. */
function grantsLeft(users: readonly StoredUser[], { role, tenant }: GrantKey, now: number): string[] {
  const left = users.flatMap((user) =>
    liveAt(now, allGrantsOf(user))
      .filter((grant) => grant.role === role && grant.tenant !== tenant)
      .map((grant) => `${user.username} has ${describeGrant(grant)}`),
  );
  return left.length > 0 ? [`Other grants of this role stay: ${some([...new Set(left)])}.`] : [];
}

/** `role grant` and `role revoke`, which change many users as one entry in the history. */
export function addHolderCommands(role: Command): void {
  for (const verb of ['grant', 'revoke'] as const) {
    const command = role
      .command(`${verb} <role> [users...]`)
      .description(verb === 'grant' ? 'give a role to many users' : 'take a role from many users');
    writeCommand(
      withScope(command, verb).option(
        '--holders-of <role>',
        'also every user who is assigned this role, in the same tenant',
      ),
      async (
        operator,
        name: string,
        usernames: string[],
        { holdersOf, ...options }: ScopeOptions & { holdersOf?: string },
      ) => {
        if (usernames.length === 0 && holdersOf === undefined)
          throw new ClientError(
            'invalid-input',
            'No user is named. Give usernames after the role, or --holders-of ROLE',
          );
        const scope = scopeIn(options);
        const users: StoredUser[] = [];
        const passedOver: StoredUser[] = [];
        if (holdersOf !== undefined) {
          const all = { q: '', offset: 0, limit: Number.MAX_SAFE_INTEGER, roles: [holdersOf] };
          for (const user of (await listUsers(operator, all)).items) {
            const held = findGrant(user, { role: holdersOf, tenant: scope.tenant });
            // Nobody gets the new role for longer than they have the old one.
            if (held && (verb === 'revoke' || endOf(held) >= endOf(scope))) users.push(user);
            else passedOver.push(user);
          }
        }
        for (const username of usernames) users.push(await getUser(operator.db, { username }));
        const ids = users.map(({ id }) => id);
        const data = await changeHolders(operator, name, { ...scope, grant: [], revoke: [], [verb]: ids });
        const what = describeGrant({ role: name, ...scope });
        const lines = [
          verb === 'grant' ? `Gave ${what} to ${data.granted} user(s).` : `Took ${what} from ${data.revoked} user(s).`,
          ...(data.lengthened ? [`This lengthens the grant of ${data.lengthened} of them.`] : []),
          ...(data.shortened ? [`This shortens the grant of ${data.shortened} of them.`] : []),
          ...(verb === 'revoke' ? grantsLeft([...users, ...passedOver], { role: name, ...scope }, operator.now()) : []),
        ];
        return { data, lines, changed: true };
      },
    );
  }
}

/** Asks on a terminal alone: a script that passes no `--yes` is not held up. */
async function runRemove(operator: Operator, username: string, { yes, dryRun }: ReviewOptions): Promise<Result> {
  const user = await removableUser(operator, { username });
  const ofUser = { ...pageRequest({ limit: 1 }), user: username };
  const keys = (await listKeys(operator, ofUser)).total;
  const subjects = (await listSubjects(operator, ofUser)).total;
  const preview = [
    ...shown(user).lines,
    `Removing this user cannot be undone. It ends ${keys} key(s), and blocks ${subjects} linked subject(s).`,
  ];
  const kept = { user, keys, subjects, applied: false };
  if (dryRun) return { data: kept, lines: preview };
  if (!yes && process.stdin.isTTY) {
    progress('');
    process.stderr.write(printable(preview));
    if (!(await confirm(`Remove ${escaped(user.username)}?`)))
      return { data: kept, lines: ['Nothing was changed.'], negative: true };
  }
  await removeUser(operator, { id: user.id });
  return { data: { removed: username }, lines: [`Removed ${username}.`], changed: true };
}

async function runList(
  operator: Operator,
  options: ListOptions & UserFilter & { inherited?: boolean },
): Promise<Result> {
  const { roles, state, inherited } = options;
  const filter = { roles, state, inherited, tenant: scopeIn(options).tenant ?? undefined };
  const result = await longList<StoredUser>(
    options,
    (range) => listUsers(operator, { ...range, ...filter }),
    HEADING,
    rowsOf,
  );
  const { byInheritance } = result.data as UserPage;
  if (byInheritance)
    result.notes.push(`${byInheritance} more user(s) inherit ${roles?.join(' or ')}. Add --inherited to list them.`);
  return result;
}

type RoleOption = { roles?: string[] };

/** Roles may follow the name, or be given as everywhere else. */
function rolesIn(words: readonly string[], { roles = [] }: RoleOption): string[] {
  if (words.length + roles.length === 0)
    throw new ClientError('invalid-input', 'No role is named. Give roles after the username, or --role A,B');
  return [...words, ...roles];
}

export function addUserCommands(program: Command): void {
  const user = program.command('user').description('list and edit users');
  const command = (usage: string, description: string): Command => user.command(usage).description(description);
  const commandWithRoles = (usage: string, description: string): Command =>
    withRoles(command(usage, description), 'roles, separated by commas');

  dbCommand(
    withRoles(listing(command('list', 'list the users')), 'show only the users who have a grant of one of these roles')
      .option('--inherited', 'with --role: also show the users who inherit the role')
      .option('--tenant <name>', 'show only the users who have a grant in this tenant')
      .addOption(new Option('--state <state>', 'show only the users in this state').choices(USER_STATES)),
    runList,
  );
  writeCommand(
    commandWithRoles('add <name>', 'add a user, with a password from a prompt or standard input').option(
      '--no-password',
      'give the user no password, for use with API keys or a linked subject only',
    ),
    async (operator, username: string, { roles, password }: RoleOption & { password: boolean }) =>
      shown(await addUser(operator, { username, roles, password: password ? await readPassword() : undefined })),
  );
  addImportCommand(user);
  writeCommand(
    command('password <name>', "set a password from a prompt or standard input, which ends all of the user's tokens"),
    async (operator, username: string) =>
      shown(await changeUser(operator, { username }, { password: await readPassword() })),
  );
  writeCommand(
    withScope(commandWithRoles('grant <name> [roles...]', 'give a user roles'), 'grant'),
    async (operator, username: string, words: string[], options: RoleOption & ScopeOptions) => {
      const grant = rolesIn(words, options).map((role) => ({ role, ...scopeIn(options) }));
      return shown(await changeUser(operator, { username }, { grant }));
    },
  );
  writeCommand(
    withScope(commandWithRoles('revoke <name> [roles...]', 'take roles from a user'), 'revoke'),
    async (operator, username: string, words: string[], options: RoleOption & ScopeOptions) => {
      const held = await getUser(operator.db, { username });
      const revoke = rolesIn(words, options).map((role) => ({ role, tenant: options.tenant ?? null }));
      const missing = revoke.find((key) => !findGrant(held, key));
      if (missing) {
        const others = held.grants.filter(({ role }) => role === missing.role).map(describeGrant);
        const hint =
          others.length > 0 ? `, but has ${some(others)}. Check --tenant` : didYouMean(missing.role, held.roles);
        throw new ClientError('invalid-input', `${username} is not assigned ${describeGrant(missing)}${hint}`);
      }
      return shown(await changeUser(operator, { id: held.id }, { revoke }, held.revision));
    },
  );
  for (const [name, description, wanted] of SWITCHES) {
    writeCommand(command(`${name} <name>`, description), async (operator, username: string) =>
      shown(await changeUser(operator, { username }, wanted)),
    );
  }
  writeCommand(
    command('sign-out <name>', "revoke all of a user's tokens and cookies; API keys keep working"),
    async (operator, username: string) => ({
      data: await signOutUser(operator, { username }),
      lines: [`Signed ${username} out everywhere.`],
      changed: true,
    }),
  );
  writeCommand(
    command('remove <name>', 'delete a user; on a terminal, asks for confirmation').option(
      '--dry-run',
      'show what would be deleted, and change nothing',
    ),
    runRemove,
  );
}
