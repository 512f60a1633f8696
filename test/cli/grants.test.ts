import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { logLine } from '../../lib/base/log';
import { asCaller, loadPolicy } from '../../lib/testing';
import { emptyDatabase } from '../support/database';
import { demoInstance } from '../support/instance';
import { ROOT } from '../support/machine';
import { commandOn, fileWith, jsonOn } from '../support/run';

const RULES = `
settings: { unmatched: deny, tenantPaths: ['/orgs/{tenant}'] }
roles: { ROLE_ADMIN: {}, ROLE_USER: {}, ROLE_GUEST: {}, BILLING: {} }
rules:
  - { pattern: '/orgs/{tenant}/invoices/**', roles: [BILLING] }
  - { pattern: '/reports/**', roles: [BILLING] }
  - { pattern: '/orgs/{tenant}/**', roles: [ROLE_ADMIN] }
`;

async function start() {
  const app = await demoInstance();
  const [rolegate, json] = [commandOn(app.url), jsonOn(app.url)];
  await rolegate(['apply', fileWith(RULES), '--yes']);
  await rolegate('user grant user BILLING --tenant acme');
  return { ...app, rolegate, json, text: async (args) => (await rolegate(args)).stdout };
}

test('a grant is made, listed, lengthened, shortened and revoked, and the history has each step', async () => {
  const { db, rolegate, json, text } = await start();
  const again = (when) => text(`user grant user BILLING --tenant acme --expires ${when}`);
  expect(await again('2098-01-01')).toContain('This shortens the grant of BILLING in acme: from no end to 2098-01-01');
  expect(await again('2099-01-01T01:00:00+01:00')).toContain('lengthens the grant of BILLING in acme: from 2098');
  expect((await json('user list --tenant acme')).items).toMatchObject([
    {
      username: 'user',
      roles: ['ROLE_USER'],
      grants: [{ role: 'BILLING', tenant: 'acme', expiresAt: '2099-01-01T00:00:00.000Z' }],
    },
  ]);
  await db.execute('UPDATE rolegate_grant SET expires_at = 1000');
  expect(await text('user list')).toContain('BILLING in acme until 1970-01-01T00:00:01.000Z (ended)');
  expect(await text('check GET /orgs/acme/invoices --user user')).toMatch(
    /DENY.*The grant of BILLING in acme.*has ended/s,
  );
  expect((await rolegate.mayFail('user revoke user BILLING')).stderr).toMatch(/but has BILLING in acme.*--tenant/s);
  expect((await json('user revoke user BILLING --tenant acme')).grants).toEqual([]);
  const summaries = (await json('history')).items.map(({ summary }) => summary);
  expect(summaries[3]).toBe('Change user user: grants [] → [BILLING in acme]');
  expect(summaries[0]).toMatch(/grants \[BILLING in acme until 1970.*\] → \[\]/);
});

test('--holders-of never turns a narrow grant into a wider one', async () => {
  const { rolegate, json } = await start();
  await rolegate('user grant javaboy BILLING --expires 4h');
  expect(await json('role grant ROLE_ADMIN --holders-of BILLING')).toMatchObject({ granted: 0, revoked: 0 });
  expect(await json('role grant ROLE_ADMIN --holders-of BILLING --expires 1h')).toMatchObject({
    granted: 1,
    revoked: 0,
  });
  expect(await json('role grant ROLE_ADMIN --holders-of BILLING --tenant acme')).toMatchObject({
    granted: 1,
    revoked: 0,
  });
  expect(await json('role revoke ROLE_ADMIN user javaboy --tenant acme')).toMatchObject({ granted: 0, revoked: 1 });
});

test('role revoke names the grants of that role which it leaves', async () => {
  const { db, rolegate, text } = await start();
  await rolegate('role grant BILLING user javaboy');
  await rolegate('role grant BILLING javaboy --tenant globex --expires 1h');
  await db.execute("UPDATE rolegate_grant SET expires_at = 1000 WHERE tenant = 'globex'");
  expect(await text('role revoke BILLING user javaboy')).toMatch(/from 2 user.*\n.*stay: user has BILLING in acme\.\n/);
  await rolegate('user grant user BILLING');
  expect(await text('role revoke BILLING user --tenant acme')).toContain('stay: user has BILLING.');
  expect(await text('role revoke BILLING user')).not.toContain('stay');
});

test('role revoke --holders-of names the holders in other tenants, whom it passes over', async () => {
  const { rolegate, text } = await start();
  await rolegate('role grant BILLING javaboy --tenant globex');
  expect(await text('role revoke BILLING --holders-of BILLING')).toMatch(
    /from 0 user.*\n.*stay: (?=.*user has BILLING in acme)(?=.*javaboy has BILLING in globex)/,
  );
  expect(await text('role revoke BILLING --holders-of BILLING --tenant acme')).toMatch(
    /from 1 user.*\n.*stay: javaboy has BILLING in globex\.\n/,
  );
});

test('a tenant that no path could have, a past end and a doubtful prefix are refused', async () => {
  const { rolegate } = await start();
  const refusal = async (...args) => (await rolegate.mayFail(args)).stderr.replace(/\s+/g, ' ');
  for (const tenant of ['', 'a/b', '..', 'acme ', 'a%2Fb', 'a;b', 'a#b', '*', 'a\tb', 'x'.repeat(129)])
    expect(await refusal('user', 'grant', 'user', 'BILLING', '--tenant', tenant)).toContain(
      'tenant: must be one segment',
    );
  expect(await refusal('user', 'grant', 'user', 'BILLING', '--expires', '2020-01-01')).toContain('in the past');
  for (const path of [
    'orgs/{tenant}',
    '/orgs/{org}',
    '/**/{tenant}',
    '/orgs/{tenant}/x',
    '/orgs//{tenant}',
    '/a*/{tenant}',
  ])
    expect(await refusal('settings', '--tenant-paths', path, '--yes')).toContain('end in /{tenant}');
  for (const paths of ['/orgs/{tenant},/ORGS/eu/{tenant}', '/{tenant},/a/{tenant}', '/*/{tenant},/a/b/{tenant}'])
    expect(await refusal('settings', '--tenant-paths', paths, '--yes')).toContain('another tenant');
});

test('check and reach know the grants of a user, and of a role in a tenant', async () => {
  const { json } = await start();
  for (const who of ['--user user', '--role BILLING --tenant acme']) {
    expect(await json(`check GET /orgs/acme/invoices ${who}`)).toMatchObject({
      outcome: 'allow',
      tenant: 'acme',
      tenantRoles: ['BILLING'],
    });
    expect((await json(`check GET /orgs/globex/invoices ${who}`)).message).toContain(
      "holds BILLING in acme, but this path's tenant is globex",
    );
    expect((await json(`check GET /reports ${who}`)).message).toContain('this path has no tenant');
    expect(await json(`reach ${who}`)).toMatchObject({
      complete: true,
      reached: [
        {
          rule: { title: '/orgs/{tenant}/invoices/**' },
          tenant: 'acme',
          example: { path: expect.stringMatching(/^\/orgs\/acme\/invoices/) },
        },
      ],
    });
  }
});

test('lint names URLs that are open across tenants, and grants that count nowhere', async () => {
  const { db, rolegate, json, text } = await start();
  const found = async (code) => (await json('lint')).findings.filter((one) => one.code === code);
  expect(await found('open-across-tenants')).toEqual([]);
  await rolegate('rule add /orgs/*/logo --roles IS_AUTHENTICATED_FULLY --position 1 --yes');
  await db.execute("DELETE FROM menu_role WHERE mid IN (SELECT id FROM menu WHERE pattern = '/orgs/{tenant}/**')");
  await db.execute("DELETE FROM menu WHERE pattern = '/orgs/{tenant}/**'");
  await rolegate('settings --unmatched public --yes');
  expect((await found('open-across-tenants')).map(({ subject }) => subject).sort()).toEqual([
    '/orgs/*/logo',
    '/orgs/{tenant}',
  ]);

  const preview = await text(['settings', '--tenant-paths', '', '--yes']);
  expect(preview).toMatch(/stop counting.*user \(BILLING in\s+acme\)/s);
  expect(preview).not.toContain('Nobody gains or loses');
  expect(await found('no-tenant-paths')).toMatchObject([
    { message: expect.stringContaining('user (BILLING in acme)') },
  ]);
  await db.execute("INSERT INTO rolegate_tenant_path (prefix) VALUES ('/{tenant}'), ('/orgs/{tenant}')");
  expect(await found('bad-setting')).toHaveLength(2);
  expect((await json('check GET /orgs/acme/invoices --user user')).outcome).toBe('deny');
});

test('a replay agrees with the live answers, by the log alone and by the database after the grant has ended', async () => {
  const { db, logs, status, tokenOf, json } = await start();
  const token = await tokenOf('user');
  const paths = ['/orgs/acme/invoices', '/orgs/globex/invoices', '/reports', '/orgs/acme/invoices/a%20'];
  for (const [index, path] of paths.entries()) expect(await status(path, token)).toBe([200, 403, 403, 200][index]);
  const log = fileWith(logs.map((entry) => logLine(entry, new Date(1000))).join(''), 'traffic.log');
  await db.execute('UPDATE rolegate_grant SET expires_at = 2000');
  for (const source of [[], ['--file', fileWith(RULES)]])
    expect(await json(['traffic', log, ...source])).toMatchObject({
      requests: 4,
      decidedOtherwise: 0,
      unusedGrants: [{ title: '/reports/**' }],
    });
  expect((await json(['settings', '--tenant-paths', '', '--dry-run', '--traffic', log])).traffic.lost).toBe(2);
});

test('rolegate/testing takes grants into account', () => {
  const policy = loadPolicy(fileWith(RULES));
  const outcome = (path, expiresAt) =>
    policy.decide({
      method: 'GET',
      path,
      caller: { roles: [], grants: [{ role: 'BILLING', tenant: 'acme', expiresAt }] },
    }).outcome;
  expect([
    outcome('/orgs/acme/invoices'),
    outcome('/orgs/globex/invoices'),
    outcome('/orgs/acme/invoices', '2020-01-01'),
  ]).toEqual(['allow', 'deny', 'deny']);
  const caller = {
    roles: ['A'],
    grants: [
      { role: 'B', tenant: 'acme' },
      { role: 'C', tenant: 'globex' },
    ],
  };
  expect(asCaller({}, caller, 'acme').requestContext.authorizer).toMatchObject({
    roles: 'A',
    tenant: 'acme',
    tenantRoles: 'B',
  });
});

test("the manual's example does what it says", async () => {
  const page = readFileSync(join(ROOT, 'docs/tenants.md'), 'utf8');
  const [rules, script] = ['yaml', 'sh'].map((language) => page.split(`\`\`\`${language}\n`)[1].split('```')[0]);
  const rolegate = commandOn((await emptyDatabase('sqlite')).url);
  await rolegate('migrate');
  const verdicts = [];
  for (const [, command] of script.matchAll(/^npx rolegate ([^#\n]*[^#\s])/gm))
    verdicts.push((await rolegate(command.replace('rules.yml', fileWith(rules)))).stdout.match(/^(ALLOW|DENY)/)?.[0]);
  expect(verdicts.filter(Boolean)).toEqual(script.match(/ALLOW|DENY/g));
});
