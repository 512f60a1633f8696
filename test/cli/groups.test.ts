import { later } from '../support/cleanup';
import { demoInstance } from '../support/instance';
import { keyPair, serveProvider } from '../support/provider';
import { commandOn, fileWith, jsonOn } from '../support/run';

const NAME = 'CN=Admins,OU=Groups,DC=corp';
const SPLIT = /split at its commas.*--group/;
let app;
let provider;
let rolegate;
let json;
beforeAll(async () => {
  provider = await serveProvider(keyPair('first'));
  later(provider.close);
  app = await demoInstance('sqlite', provider.env);
  [rolegate, json] = [commandOn(app.url, provider.env), jsonOn(app.url, provider.env)];
});
const refusalOf = async (args) => {
  const { status, stderr } = await rolegate.mayFail(args);
  return status === 2 && stderr;
};

test('--group takes a name with commas whole, beside --groups, wherever that is taken', async () => {
  await rolegate(`role add AUDIT --group ${NAME} --yes`);
  await rolegate(`role edit ROLE_ADMIN --groups a,b --group ${NAME} --group CN=Ops,DC=corp --yes`);
  expect((await json('export')).roles.ROLE_ADMIN.groups).toEqual([NAME, 'CN=Ops,DC=corp', 'a', 'b']);
  expect(await app.status('/admin/hello', provider.sign({ groups: [NAME] }))).toBe(200);
  for (const command of ['check GET /admin/hello', 'reach'])
    expect((await json(`${command} --subject s --group ${NAME}`)).caller.roles.toSorted()).toEqual([
      'AUDIT',
      'ROLE_ADMIN',
    ]);
  const { body } = await app.send(`GET /manage/check?method=GET&path=/admin&subject=s&group=${NAME}`, {
    token: await app.tokenOf('admin'),
  });
  expect(body.outcome).toBe('allow');
});

test.each(['role add NEW --yes', 'role edit ROLE_USER --yes', 'check GET /a --subject s', 'reach --subject s'])(
  '%s refuses a directory name that --groups would split, or that PowerShell has taken the commas from',
  async (command) => {
    expect(await refusalOf(`${command} --groups ${NAME}`)).toMatch(SPLIT);
    expect(await refusalOf([...command.split(' '), '--group', NAME.replaceAll(',', ' ')])).toMatch('PowerShell');
  },
);

test('a rules file and the API refuse a split name too', async () => {
  const file = fileWith(`rules: []\nroles:\n  NEW: { groups: [${NAME}] }`);
  expect(await refusalOf(['lint', '--file', file])).toMatch(new RegExp(`line 3: .*${SPLIT.source}`));
  const token = await app.tokenOf('admin');
  for (const [request, body] of [
    ['PATCH /manage/roles/ROLE_USER?dryRun=true', { groups: NAME.split(',') }],
    [`GET /manage/reach?subject=s&groups=${NAME}`],
  ])
    expect((await app.send(request, { token, body })).body.detail).toMatch(/split at its commas.*as one group\.$/);
});

test('groups that only look alike are saved, and one with a space gets a note on PowerShell', async () => {
  await rolegate('role edit ROLE_USER --groups CN=Staff,CN=Clerks,team=a --yes');
  const { stderr } = await rolegate(['role', 'edit', 'ROLE_USER', '--groups', 'Domain Users', '--yes']);
  expect([stderr, (await json('export')).roles.ROLE_USER.groups]).toEqual([
    expect.stringMatching('PowerShell'),
    ['Domain Users'],
  ]);
});

test.each([
  'rule add /a --yes --roles',
  'rule edit 1 --yes --grant',
  'rule edit 1 --yes --revoke',
  'role edit ROLE_ADMIN --yes --inherits',
  'guarantee add /a --yes --only',
  'user add new --no-password --role',
  'user grant admin',
  'user revoke user',
  'user list --role',
  'check GET /a --role',
])('%s names PowerShell as the cause of two roles with a space between them', async (command) => {
  expect(await refusalOf([...command.split(' '), 'ROLE_USER ROLE_GUEST'])).toMatch(
    'ROLE_USER,ROLE_GUEST in PowerShell',
  );
});
