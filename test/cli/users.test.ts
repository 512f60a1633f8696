import { demoDatabase } from '../support/database';
import { startInstance } from '../support/instance';
import { commandOn, jsonOn, onTerminal } from '../support/run';

let url;
let db;
let rolegate;
let json;
beforeEach(async () => {
  ({ url, db } = await demoDatabase('sqlite'));
  [rolegate, json] = [commandOn(url), jsonOn(url)];
});
const usernames = async () => (await db.query('SELECT username FROM `user`')).map(({ username }) => username).sort();

test('user remove shows what would go, asks on a terminal, and does not ask a script', async () => {
  await json('key add user');
  expect(await rolegate('user remove user --dry-run')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/ROLE_USER\n.*cannot be undone. It ends 1 key/),
  });
  expect((await json.mayFail('user remove admin --dry-run')).error.code).toBe('last-administrator');
  expect(await onTerminal(url, ['user', 'remove', 'user'], { answer: 'n' })).toMatchObject({
    status: 1,
    screen: expect.stringContaining('Remove user? [y/N]'),
  });
  expect(await usernames()).toEqual(['admin', 'javaboy', 'user']);

  await json('user add other --no-password');
  expect((await onTerminal(url, ['user', 'remove', 'user'], { answer: 'y' })).status).toBe(0);
  expect((await onTerminal(url, ['user', 'remove', 'other', '--yes'])).screen).not.toContain('[y/N]');
  expect(await json('user remove javaboy', '')).toMatchObject({ removed: 'javaboy' });
  expect(await usernames()).toEqual(['admin']);
});

test('a user with no password has a key, cannot sign in, is no finding and is not the last administrator', async () => {
  expect((await rolegate('user add robot --no-password --role ROLE_ADMIN')).status).toBe(0);
  const [{ password }] = await db.query("SELECT password FROM `user` WHERE username = 'robot'");
  const app = await startInstance(url);
  for (const guess of [password, password.slice(6), ' ']) expect((await app.login('robot', guess)).status).toBe(401);
  expect(await app.status('/admin/hello', (await json('key add robot')).key)).toBe(200);
  expect(JSON.stringify(await json('lint'))).not.toContain('robot');
  expect((await json.mayFail('user lock admin')).error.code).toBe('last-administrator');
});

test('--role and --roles take lists, wherever roles are named', async () => {
  expect((await json('user list --roles ROLE_USER,ROLE_GUEST')).total).toBe(2);
  expect((await json('user grant javaboy ROLE_USER --roles ROLE_ADMIN')).roles).toHaveLength(3);
  expect((await json('user revoke javaboy --role ROLE_USER,ROLE_ADMIN')).roles).toEqual(['ROLE_GUEST']);
  const { differences } = await json('rule add /a --role ROLE_USER --role ROLE_GUEST --dry-run');
  expect(differences[0].after.roles).toEqual(['ROLE_GUEST', 'ROLE_USER']);
});

test.each([
  ['rule add /a --roles ROLE_USRE', 'ROLE_USER'],
  ['rule add /a --roles is_owner', 'IS_OWNER'],
  ['rule edit 1 --revoke admin', 'ROLE_ADMIN'],
  ['role edit ROLE_USER --inherits GUEST', 'ROLE_GUEST'],
  ['guarantee add /a --only ROLE_ADMINS', 'ROLE_ADMIN'],
  ['user grant user ROLE_ADMN', 'ROLE_ADMIN'],
  ['user revoke user role_user', 'ROLE_USER'],
  ['user list --role guests', 'ROLE_GUEST'],
  ['check GET / --role ROLE_GEUST', 'ROLE_GUEST'],
  ['check GET / --role ROLE_ACCOUNTING', undefined],
])('%s is answered with the role that was meant', async (command, meant) => {
  const { status, stderr } = await rolegate.mayFail(command);
  expect([status, /Did you mean (\w+)\?/.exec(stderr)?.[1]]).toEqual([2, meant]);
});

test('check leads with the real cause for a locked user', async () => {
  await json('user lock user --yes');
  expect((await rolegate('check GET /user/hello --user user')).stdout).toMatch(
    /^DENY \(401\) {2}The caller counts as anonymous: [^.]*locked/,
  );
});

test('a list by role says how many users inherit the role, and lists them when asked', async () => {
  const { url } = await demoDatabase('sqlite');
  const [rolegate, json] = [commandOn(url), jsonOn(url)];
  const before = await rolegate('user list --role ROLE_GUEST');
  await json('role edit ROLE_USER --inherits ROLE_GUEST --yes');
  expect(await rolegate('user list --role ROLE_GUEST')).toEqual({
    ...before,
    stderr: 'rolegate: 1 more user(s) inherit ROLE_GUEST. Add --inherited to list them.\n',
  });
  expect(await json('user list --role ROLE_GUEST')).toMatchObject({ total: 1, byInheritance: 1 });
  const all = await json('user list --role ROLE_GUEST --inherited');
  expect([all.items.map(({ username }) => username), all.byInheritance]).toEqual([['javaboy', 'user'], undefined]);
});
