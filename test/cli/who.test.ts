import { parse } from 'csv-parse/sync';
import { who } from '../../lib/manage/inspect/who';
import { CSV_HEAD, csvFoot, csvRow } from '../../lib/manage/inspect/who-report';
import { demoInstance } from '../support/instance';
import { onEach } from '../support/needs';
import { commandOn, fileWith, jsonOn } from '../support/run';

const RULES = `
settings: { unmatched: deny, tenantPaths: ['/orgs/{tenant}'] }
roles:
  ROLE_ADMIN: { inherits: [PAYROLL] }
  ROLE_USER: {}
  ROLE_GUEST: {}
  PAYROLL: { groups: [hr], providerGroups: { customers: [accounts] } }
rules:
  - { pattern: /help/faq, roles: [IS_AUTHENTICATED_ANONYMOUSLY] }
  - { pattern: /help/tickets, roles: [IS_AUTHENTICATED_FULLY] }
  - { pattern: '/help/{username}/**', roles: [IS_OWNER] }
  - { pattern: '/orgs/{tenant}/payroll/**', methods: [GET], roles: [PAYROLL] }
`;
const ENV = {
  OIDC_ISSUER: 'https://staff.invalid',
  OIDC_AUDIENCE: 'api',
  OIDC_PROVIDERS: 'customers',
  OIDC_CUSTOMERS_ISSUER: 'https://customers.invalid',
  OIDC_CUSTOMERS_AUDIENCE: 'api',
  OIDC_CUSTOMERS_TENANT_CLAIM: 'org',
};

async function start(driver = 'sqlite') {
  const app = await demoInstance(driver, ENV);
  const rolegate = commandOn(app.url, ENV);
  await rolegate(['apply', fileWith(RULES), '--yes']);
  await rolegate('user grant user PAYROLL --tenant acme --expires 2099-01-01');
  return { ...app, rolegate, json: jsonOn(app.url, ENV), text: async (args) => (await rolegate(args)).stdout };
}

onEach(['sqlite', 'mysql', 'data-api'], (driver) =>
  test('who lists groups, users, keys and subjects, each with its way in', async () => {
    const { rolegate, text, db } = await start(driver);
    await rolegate('key add user --name nightly --expires 2098-01-01');
    await rolegate('key add user --name expired');
    await db.execute('UPDATE rolegate_api_key SET expires_at = 1 WHERE id = 2');
    await rolegate('subject link customers:ann user');
    await rolegate('subject block customers:ann');
    await rolegate('user lock user');
    const inAcme = (end) => `role PAYROLL acme ${end}-01-01T00:00:00.000Z GET /orgs/acme/payroll/example`;
    expect((await text('who /orgs/*/payroll/**')).replace(/ +/g, ' ').split('\n')).toEqual([
      'KIND NAME USER STATE WAY ROLE THROUGH TENANT UNTIL EXAMPLE',
      'group hr role PAYROLL GET /orgs/example/payroll/example',
      'group customers:accounts role PAYROLL * GET /orgs/example/payroll/example',
      'user admin admin role PAYROLL ROLE_ADMIN GET /orgs/example/payroll/example',
      `user user user locked ${inAcme(2099)}`,
      `key key 1 (nightly) user locked ${inAcme(2098)}`,
      `subject customers:ann user locked, blocked ${inAcme(2099)}`,
      expect.stringContaining("cannot list a group's members"),
      '',
    ]);
    expect(await text('who /orgs/globex/**')).not.toContain('acme');
    expect(await text('who /orgs/** --methods POST')).toBe('No user, key, subject or group is listed.\n');
  }),
);

test('who leads with what needs no role', async () => {
  const { text, json } = await start();
  expect((await text('who /help/**')).split('\n').slice(0, 3)).toEqual([
    expect.stringMatching(/^PUBLIC: .* GET \/help\/faq$/),
    expect.stringMatching(/^OPEN TO EVERYONE WHO IS SIGNED IN: .* GET \/help\/tickets$/),
    expect.stringMatching(/^OPEN TO THE OWNER: .* GET \/help\/someone/),
  ]);
  const users = (await json('who /help/javaboy/**')).items.filter(({ kind }) => kind === 'user');
  expect(users).toMatchObject([{ name: 'javaboy', way: 'owner', example: { path: '/help/javaboy/example' } }]);
  expect(await text('who /manage/**')).toContain('only ROLE_ADMIN can use it');
});

test('a caller who needs a global role and a grant in a tenant together has a line for each', async () => {
  const { db, json } = await start();
  await db.execute("INSERT INTO rolegate_guarantee (pattern, only_roles) VALUES ('/orgs/**', 'ROLE_USER')");
  expect((await json('who /orgs/**')).items).toMatchObject([
    { name: 'user', role: 'ROLE_USER', tenant: null, example: { path: '/orgs/acme/payroll/example' } },
    { name: 'user', role: 'PAYROLL', tenant: 'acme' },
  ]);
});

test.each([
  ['who /users/:id', 'The pattern "/users/:id" cannot be read'],
  ['who /a --methods GTE', 'GTE'],
  ['who /a --csv --json', 'cannot be used with'],
])('%s is an error', async (command, message) => {
  const { rolegate } = await start();
  expect(await rolegate.mayFail(command)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test('an analysis that reaches its work limit says so, in every form', async () => {
  const { rolegate, services, db } = await start();
  expect(await who(services, { pattern: '/**', offset: 0, limit: 9 }, 50)).toMatchObject({ complete: false });
  // Each of these guarantees doubles the number of cases.
  for (let word = 0; word < 24; word++)
    await db.execute(`INSERT INTO rolegate_guarantee (pattern, only_roles) VALUES ('/**/w${word}/**', 'PAYROLL')`);
  const csv = await rolegate('who /** --csv');
  expect(csv).toMatchObject({ status: 1, stderr: expect.stringContaining('INCOMPLETE') });
  expect(csv.stdout).toContain('"note","INCOMPLETE');
});

test('the CSV file has every name as text', async () => {
  const { rolegate, text } = await start();
  const names = ['=1+1', '+1', '-1', '@SUM(A1)', '007', '1e5', 'TRUE', 'mar1', 'a;=1', 'a "b", c', '张三'];
  const file = `username,roles\n${names.map((name) => `"${name.replaceAll('"', '""')}",PAYROLL`).join('\n')}`;
  await rolegate(['user', 'import', fileWith(file, 'users.csv'), '--yes']);
  const csv = await text('who /orgs/** --csv');
  expect(csv.startsWith(CSV_HEAD) && csv.startsWith('\uFEFF')).toBe(true);
  const rows = parse(csv, { bom: true, columns: true });
  expect(
    rows
      .filter(({ kind }) => kind === 'user')
      .map(({ name }) => name)
      .sort(),
  ).toEqual([...names.slice(0, 8).map((name) => `'${name}`), "a;'=1", 'a "b", c', '张三', 'admin', 'user'].sort());
  expect(rows.find(({ name }) => name === 'user')).toMatchObject({ tenant: 'acme', until: '2099-01-01T00:00:00.000Z' });
  expect(csvRow(['\t=1', 'a\r\n=1'])).toBe(`"'\t'=1","a\r\n'=1"\r\n`);
  expect(csvFoot({ complete: true, notes: [] })).toBe('');
});

test('the HTTP API pages the same list', async () => {
  const { json, send, tokenOf } = await start();
  const token = await tokenOf('admin');
  const pages = [];
  for (let offset = 0; offset !== null; offset = pages.at(-1).nextOffset)
    pages.push((await send(`GET /manage/who?pattern=/**&limit=1&offset=${offset}`, { token })).body);
  expect(pages).toHaveLength(3);
  expect(pages.flatMap(({ items }) => items)).toEqual((await json('who /**')).items);
});
