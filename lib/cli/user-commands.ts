import { type Command, Option } from 'commander';
import { Refusal } from '../base/refusal';
import type { UserChange } from '../manage/schemas';
import {
  addUser,
  changeHolders,
  changeUser,
  getUser,
  listUsers,
  removeUser,
  signOutUser,
  type User,
} from '../manage/users';
import type { Page } from '../store/paging';
import { USER_STATES, type UserFilter } from '../store/users';
import { action, names, type Result } from './command';
import { listed } from './format';
import { type ListOptions, listing, pageRequest, pageResult } from './listing';
import { readPassword } from './terminal';

function formatUsers(page: Page<User>): Result {
  return pageResult(page, ['ID', 'USERNAME', 'STATE', 'ROLES'], ({ id, username, enabled, locked, roles }) => [
    [id, username, listed([...(enabled ? [] : ['disabled']), ...(locked ? ['locked'] : [])], 'active'), listed(roles)],
  ]);
}

const shown = (user: User): Result => ({ ...formatUsers({ items: [user], total: 1 }), data: user, changed: true });

const SWITCHES: [name: string, description: string, change: UserChange][] = [
  ['lock', 'lock a user out, from the next request on', { locked: true }],
  ['unlock', 'lift a lock', { locked: false }],
  ['disable', 'disable a user, from the next request on', { enabled: false }],
  ['enable', 'enable a user', { enabled: true }],
];

/** `role grant` and `role revoke`, which change many users as one entry in the history. */
export function addHolderCommands(role: Command): void {
  for (const verb of ['grant', 'revoke'] as const) {
    const command = role
      .command(`${verb} <role> [users...]`)
      .description(verb === 'grant' ? 'give a role to many users' : 'take a role from many users');
    action(
      command.option('--holders-of <role>', 'and all who are assigned this role'),
      async (context, name: string, usernames: string[], { holdersOf }: { holdersOf?: string }) => {
        if (usernames.length === 0 && holdersOf === undefined)
          throw new Refusal('invalid-input', 'Name the users, or give --holders-of');
        const users =
          holdersOf === undefined
            ? []
            : (await listUsers(context, { q: '', offset: 0, limit: Number.MAX_SAFE_INTEGER, role: holdersOf })).items;
        for (const username of usernames) users.push(await getUser(context.db, { username }));
        const data = await changeHolders(context, name, { grant: [], revoke: [], [verb]: users.map(({ id }) => id) });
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

export function addUserCommands(program: Command): void {
  const user = program.command('user').description('list and edit users');
  const command = (usage: string, description: string): Command => user.command(usage).description(description);

  const list = listing(command('list', 'list the users'))
    .option('--role <name>', 'only those who are assigned this role')
    .addOption(new Option('--state <state>', 'only those in this state').choices(USER_STATES));
  action(list, async (context, { role, state, ...options }: ListOptions & UserFilter) => {
    const page = await listUsers(context, { ...pageRequest(options), role, state });
    return formatUsers(page);
  });
  action(
    command('add <name>', 'add a user, with a password from a prompt or standard input').option(
      '--role, --roles <names>',
      'roles, separated by commas',
      names,
    ),
    async (context, username: string, { roles }: { roles?: string[] }) =>
      shown(await addUser(context, { username, roles, password: await readPassword() })),
  );
  action(
    command('password <name>', "set a password from a prompt or standard input, which ends all of the user's tokens"),
    async (context, username: string) =>
      shown(await changeUser(context, { username }, { password: await readPassword() })),
  );
  action(
    command('grant <name> <roles...>', 'give a user roles'),
    async (context, username: string, granted: string[]) => {
      const { id, roles, revision } = await getUser(context.db, { username });
      return shown(await changeUser(context, { id }, { roles: [...roles, ...granted] }, revision));
    },
  );
  action(
    command('revoke <name> <roles...>', 'take roles from a user'),
    async (context, username: string, revoked: string[]) => {
      const { id, roles, revision } = await getUser(context.db, { username });
      const unassigned = revoked.filter((name) => !roles.includes(name));
      if (unassigned.length > 0)
        throw new Refusal('invalid-input', `${username} is not assigned ${listed(unassigned)}`);
      return shown(
        await changeUser(context, { id }, { roles: roles.filter((name) => !revoked.includes(name)) }, revision),
      );
    },
  );
  for (const [name, description, change] of SWITCHES) {
    action(command(`${name} <name>`, description), async (context, username: string) =>
      shown(await changeUser(context, { username }, change)),
    );
  }
  action(
    command('sign-out <name>', "end all of a user's tokens and cookies, but no key"),
    async (context, username: string) => ({
      data: await signOutUser(context, { username }),
      lines: [`Signed ${username} out everywhere.`],
      changed: true,
    }),
  );
  action(command('remove <name>', 'delete a user'), async (context, username: string) => {
    await removeUser(context, { username });
    return { data: { removed: username }, lines: [`Removed ${username}.`], changed: true };
  });
}
