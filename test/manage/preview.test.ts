import { demoDatabase } from '../support/database';
import { commandOn, fileWith, jsonOn } from '../support/run';

let json;
let rolegate;
beforeEach(async () => {
  const { url } = await demoDatabase('sqlite');
  [json, rolegate] = [jsonOn(url), commandOn(url)];
});
const previewOf = async (command) => (await rolegate(`${command} --dry-run`)).stdout;

test('who gains or loses administration comes first, by role and by group', async () => {
  await json('role edit ROLE_USER --groups staff --yes');
  await json('rule edit 1 --grant ROLE_USER --yes');
  const printed = await previewOf('role edit ROLE_USER --inherits ROLE_ADMIN');
  expect(printed).toMatch(/^CHANGES WHO CAN MANAGE rolegate:\n {2}Gain administration: ROLE_USER, group staff\n/);
  expect(printed).not.toContain('Nobody gains');

  const { preview, findings } = await json('role edit ROLE_ADMIN --groups * --yes');
  expect([preview.administration.gains, findings]).toMatchObject([
    [expect.stringMatching(/^group \* \(anyone/)],
    [{ code: 'open-administration' }],
  ]);
  expect(await previewOf('role edit ROLE_ADMIN --groups ops')).toMatch(
    /Gain administration: group ops\n {2}Lose administration: group \*/,
  );
});

test("a rule, a guarantee or a check that names one of rolegate's own routes is told so", async () => {
  const MANAGE = /\/manage is rolegate's own route.*only ROLE_ADMIN can use it/;
  expect((await rolegate('rule add /manage/** --roles ROLE_USER --yes')).stdout).toMatch(MANAGE);
  expect((await rolegate('guarantee add /manage/** --only ROLE_USER --yes')).stdout).toMatch(MANAGE);
  expect((await rolegate('check GET /manage/rules --user admin')).stdout.split('\n')[0]).toMatch(MANAGE);
  expect((await json('lint')).notes).toEqual([expect.stringMatching(MANAGE)]);

  const rules = ['/me/**', '/me/orders', '/login', '/**', '/managers'].map((pattern) => ({ pattern, roles: [] }));
  const { notes } = await json(`lint --file ${fileWith(JSON.stringify({ rules }))}`);
  expect(notes.map((note) => note.split(':')[0])).toEqual(['/me/**', '/login']);
});

test.each([
  ['rule add /new', 'Lose access: everyone'],
  ['rule add /new --roles ROLE_ADMIN', 'Lose access: everyone but ROLE_ADMIN'],
  ['rule add /new/{userId} --roles IS_OWNER', 'Lose access: everyone but the owner'],
  ['rule add /new --roles ROLE_ANONYMOUS', 'Lose access: everyone who is signed in'],
  ['rule add /new --roles IS_AUTHENTICATED_FULLY', 'Lose access: anonymous callers'],
  [
    'rule edit 2 --grant IS_AUTHENTICATED_FULLY',
    'Now open to everyone who is signed in. Before, only ROLE_ADMIN, ROLE_USER had access.',
  ],
])('%s is told briefly', async (command, line) => {
  expect((await previewOf(command)).match(/(Gain access|Lose access|Now ).*/g)).toEqual([line]);
});

test.each(['settings --unmatched deny', 'guarantee add /admin/** --only ROLE_ADMIN'])(
  'plan --exit-code on an export notices a later %s',
  async (change) => {
    const file = fileWith((await rolegate('export')).stdout);
    expect(await rolegate(`plan ${file} --exit-code`)).toMatchObject({ status: 0, stdout: 'No changes.\n' });
    await json(`${change} --yes`);
    expect([(await rolegate(`plan ${file} --exit-code`)).status, (await rolegate(`plan ${file}`)).status]).toEqual([
      1, 0,
    ]);
  },
);
