import { type Command, Option } from 'commander';
import { ClientError } from '../../base/client-error';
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
  signOutUser,
  type User,
} from '../../manage/accounts/users';
import type { UserChange } from '../../manage/input-schemas';
import type { Operator } from '../../manage/operator';
import { didYouMean } from '../../manage/suggest-role';
import { type StoredUser, USER_STATES, type UserFilter } from '../../store/accounts/users';
import { dbCommand, type Result, writeCommand } from '../command';
import { type ListOptions, listing, longList, pageRequest, pageResult } from '../listing';
import { withRoles } from '../options';
import { listed } from '../output/format';
import { confirm, escaped, printable, progress, readPassword } from '../output/terminal';
import type { ReviewOptions } from './review';

const HEADING = ['ID', 'USERNAME', 'STATE', 'ROLES'];
const rowsOf = ({ id, username, enabled, locked, roles }: StoredUser): unknown[][] => [
  [id, username, listed([...(enabled ? [] : ['disabled']), ...(locked ? ['locked'] : [])], 'active'), listed(roles)],
];

const shown = (user: User): Result => ({
  ...pageResult({ items: [user], total: 1 }, HEADING, rowsOf),
  data: user,
  changed: true,
});

const SWITCHES: [name: string, description: string, change: UserChange][] = [
  ['lock', 'lock a user out, from the next request on', { locked: true }],
  ['unlock', 'unlock a user, and reset the throttle on wrong passwords', { locked: false }],
  ['disable', 'disable a user, from the next request on', { enabled: false }],
  ['enable', 'enable a user', { enabled: true }],
];

/** `role grant` and `role revoke`, which change many users as one entry in the history. */
export function addHolderCommands(role: Command): void {
  for (const verb of ['grant', 'revoke'] as const) {
    const command = role
      .command(`${verb} <role> [users...]`)
      .description(verb === 'grant' ? 'give a role to many users' : 'take a role from many users');
    writeCommand(
      command.option('--holders-of <role>', 'also every user who is assigned this role'),
      async (operator, name: string, usernames: string[], { holdersOf }: { holdersOf?: string }) => {
        if (usernames.length === 0 && holdersOf === undefined)
          throw new ClientError(
            'invalid-input',
            'No user is named. Give usernames after the role, or --holders-of ROLE',
          );
        const users =
          holdersOf === undefined
            ? []
            : (await listUsers(operator, { q: '', offset: 0, limit: Number.MAX_SAFE_INTEGER, roles: [holdersOf] }))
                .items;
        for (const username of usernames) users.push(await getUser(operator.db, { username }));
        const data = await changeHolders(operator, name, { grant: [], revoke: [], [verb]: users.map(({ id }) => id) });
        return {
          data,
          lines: [
            verb === 'grant'
              ? `Gave ${name} to ${data.granted} user(s).`
              : `Took ${name} from ${data.revoked} user(s).`,
          ],
          changed: true,
        };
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
    withRoles(
      listing(command('list', 'list the users')),
      'show only the users who are assigned one of these roles',
    ).addOption(new Option('--state <state>', 'show only the users in this state').choices(USER_STATES)),
    async (operator, { roles, state, ...options }: ListOptions & UserFilter) =>
      longList(options, (request) => listUsers(operator, { ...request, roles, state }), HEADING, rowsOf),
  );
  writeCommand(
    commandWithRoles('add <name>', 'add a user, with a password from a prompt or standard input').option(
      '--no-password',
      'give the user no password, for use with API keys or a linked subject only',
    ),
    async (operator, username: string, { roles, password }: RoleOption & { password: boolean }) =>
      shown(await addUser(operator, { username, roles, password: password ? await readPassword() : undefined })),
  );
  writeCommand(
    command('password <name>', "set a password from a prompt or standard input, which ends all of the user's tokens"),
    async (operator, username: string) =>
      shown(await changeUser(operator, { username }, { password: await readPassword() })),
  );
  writeCommand(
    commandWithRoles('grant <name> [roles...]', 'give a user roles'),
    async (operator, username: string, words: string[], options: RoleOption) => {
      const { id, roles, revision } = await getUser(operator.db, { username });
      return shown(await changeUser(operator, { id }, { roles: [...roles, ...rolesIn(words, options)] }, revision));
    },
  );
  writeCommand(
    commandWithRoles('revoke <name> [roles...]', 'take roles from a user'),
    async (operator, username: string, words: string[], options: RoleOption) => {
      const { id, roles, revision } = await getUser(operator.db, { username });
      const revoked = rolesIn(words, options);
      const unassigned = revoked.find((name) => !roles.includes(name));
      if (unassigned !== undefined)
        throw new ClientError(
          'invalid-input',
          `${username} is not assigned ${unassigned}${didYouMean(unassigned, roles)}`,
        );
      return shown(
        await changeUser(operator, { id }, { roles: roles.filter((name) => !revoked.includes(name)) }, revision),
      );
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
