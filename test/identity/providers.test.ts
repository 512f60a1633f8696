// Two real providers on loopback, which use the same audience, the same key id, and the same names for people and groups.

import { OAuth2Server } from 'oauth2-mock-server';
import { getCaller } from '../../lib';
import { logLine } from '../../lib/base/log';
import { readSettings } from '../../lib/settings/settings';
import { later } from '../support/cleanup';
import { restEvent } from '../support/events';
import { demoInstance } from '../support/instance';
import { onEach } from '../support/needs';
import { keyPair, serveProvider } from '../support/provider';
import { commandOn, fileWith, jsonOn } from '../support/run';

async function realProvider() {
  const server = new OAuth2Server();
  await server.issuer.keys.generate('ES256', { kid: 'key' });
  await server.start(0, '127.0.0.1');
  later(() => server.listening && server.stop());
  const issuer = `http://127.0.0.1:${server.address().port}`;
  server.issuer.url = issuer;
  const sign = (claims = {}) =>
    server.issuer.buildToken({
      scopesOrTransform: (_, payload) =>
        Object.assign(payload, { aud: 'api', sub: 'ann', groups: ['admins'], ...claims }),
    });
  return { issuer, sign, stop: () => server.stop() };
}

const envOf = (staff, customers) => ({
  OIDC_ISSUER: staff.issuer,
  OIDC_AUDIENCE: 'api,staff-api',
  OIDC_PROVIDERS: 'customers',
  OIDC_CUSTOMERS_ISSUER: customers.issuer,
  OIDC_CUSTOMERS_AUDIENCE: 'api',
});

/** The group `admins` gives ROLE_ADMIN to staff, and ROLE_USER to customers. */
async function withBoth(more = {}, driver = 'sqlite') {
  const [staff, customers] = [await realProvider(), await realProvider()];
  const env = { ...envOf(staff, customers), ...more };
  const app = await demoInstance(driver, env);
  await app.db.execute("INSERT INTO rolegate_role_group (rid, name) VALUES (1, 'admins')");
  await app.db.execute("INSERT INTO rolegate_provider_group (rid, provider, name) VALUES (2, 'customers', 'admins')");
  const statuses = async (path, ...tokens) => {
    const found = [];
    for (const token of tokens) found.push(await app.status(path, await token));
    return found;
  };
  return { ...app, env, staff, customers, statuses, json: jsonOn(app.url, env) };
}

const faultOf = async (app, token) => [await app.status('/user/hello', await token), app.logs.at(-1).credentialFault];

onEach(['sqlite', 'mysql', 'data-api'], (driver) =>
  test("a group gives only its own provider's roles, also from the cache and as *", async () => {
    const { staff, customers, statuses, json, send, clock } = await withBoth({ MAX_STALENESS_MS: '5000' }, driver);
    expect(await statuses('/admin/hello', staff.sign(), customers.sign())).toEqual([200, 403]);
    expect((await send('GET /manage/users', { token: await customers.sign() })).status).toBe(403);

    const strangers = [await staff.sign({ groups: [] }), await customers.sign({ groups: [] })];
    await json('role edit ROLE_USER --groups * --yes');
    expect(await statuses('/user/hello', ...strangers)).toEqual([200, 401]);
    await json('role edit ROLE_USER --provider customers --groups * --yes');
    await json(['role', 'edit', 'ROLE_USER', '--groups', '', '--yes']);
    clock.ahead = 5000;
    expect(await statuses('/user/hello', ...strangers)).toEqual([401, 200]);
  }),
);

test("only the keys, audience and claims of the token's issuer count", async () => {
  const app = await withBoth({ OIDC_CUSTOMERS_GROUPS_CLAIM: 'roles', OIDC_CUSTOMERS_REQUIRED_CLAIMS: 'plan=paid' });
  const { staff, customers } = app;
  const paid = { plan: 'paid', roles: ['admins'] };
  expect(await faultOf(app, customers.sign(paid))).toEqual([200, undefined]);
  expect(await faultOf(app, customers.sign({ iss: staff.issuer }))).toEqual([401, 'bad-signature']);
  expect(await faultOf(app, staff.sign({ ...paid, iss: customers.issuer }))).toEqual([401, 'bad-signature']);
  expect(await faultOf(app, customers.sign({ ...paid, aud: 'staff-api' }))).toEqual([401, 'wrong-audience']);
  expect(await faultOf(app, customers.sign({ roles: ['admins'] }))).toEqual([401, 'required-claim']);
  expect(await faultOf(app, customers.sign({ plan: 'paid' }))).toEqual([401, 'no-mapped-group']);
  expect(await faultOf(app, staff.sign({ groups: [], roles: ['admins'] }))).toEqual([401, 'no-mapped-group']);
  expect(await faultOf(app, staff.sign({ iss: [staff.issuer] }))).toEqual([401, 'wrong-issuer']);
});

test('one sub at two providers is two callers: in links, blocks, sign-outs, {subject}, the context and the log', async () => {
  const app = await withBoth();
  const { staff, customers, statuses, json } = app;
  const both = [await staff.sign(), await customers.sign()];
  await json('rule add /people/{subject} --roles IS_OWNER --yes');
  expect(await statuses('/people/ann', ...both)).toEqual([200, 403]);
  expect(await statuses('/people/customers:ann', ...both)).toEqual([403, 200]);
  expect(app.logs.at(-1).subject).toBe('customers:ann');
  const { context } = await app.authorize(restEvent('/user/hello', { token: both[1] }));
  expect(getCaller({ requestContext: { authorizer: context } }).subject).toBe('customers:ann');
  expect(await faultOf(app, staff.sign({ sub: 'customers:ann' }))).toEqual([401, 'bad-claim']);

  const me = () => Promise.all(both.map(async (token) => (await app.send('GET /me', { token })).body.username));
  await json('subject link ann admin');
  expect(await me()).toEqual(['admin', null]);
  await json('subject link customers:ann user');
  expect(await me()).toEqual(['admin', 'user']);
  expect((await json('subject list --search customers:a')).items).toMatchObject([
    { subject: 'customers:ann', issuer: customers.issuer, username: 'user' },
  ]);

  await json('subject block customers:ann');
  expect(await statuses('/user/hello', ...both)).toEqual([200, 401]);
  await json('subject unblock customers:ann');
  await json('subject sign-out ann');
  expect(await statuses('/user/hello', ...both)).toEqual([401, 200]);
});

test('a CLI that lacks the settings of a provider does not block a subject of the default provider in its place', async () => {
  const { url, staff } = await withBoth();
  const rolegate = commandOn(url, { OIDC_ISSUER: staff.issuer, OIDC_AUDIENCE: 'api' }).mayFail;
  const { status, stderr } = await rolegate('subject block customers:ann');
  expect([status, stderr]).toEqual([2, expect.stringContaining('OIDC_CUSTOMERS_ISSUER is not set')]);
  const { findings } = JSON.parse((await rolegate('lint --json')).stdout);
  expect(findings).toContainEqual({
    code: 'unknown-provider',
    subject: 'customers',
    message: expect.stringContaining('admins (ROLE_USER)'),
  });
});

test("one provider's outage spares the other, and an unknown issuer causes no fetch", async () => {
  const [staff, stranger] = [await serveProvider(keyPair('one')), await serveProvider(keyPair('one'))];
  for (const { close } of [staff, stranger]) later(close);
  const customers = await realProvider();
  const app = await demoInstance('sqlite', envOf(staff, customers));
  await app.db.execute("INSERT INTO rolegate_role_group (rid, name) VALUES (2, '*')");
  expect([await app.status('/user/hello', stranger.sign({})), staff.calls, stranger.calls]).toEqual([401, 0, 0]);

  const token = await customers.sign();
  await customers.stop();
  expect([await app.status('/user/hello', token), await app.status('/user/hello', staff.sign({}))]).toEqual([500, 200]);
  expect(app.logs).toContainEqual(expect.objectContaining({ event: 'provider-keys', provider: 'customers' }));
});

test.each([
  [{ OIDC_CUSTOMERS_ISSUER: 'https://a.example' }, 'OIDC_CUSTOMERS_ISSUER is the same as OIDC_ISSUER'],
  [{ OIDC_CUSTOMERS_ISSUER: '' }, 'OIDC_CUSTOMERS_ISSUER is not set, though OIDC_PROVIDERS lists customers'],
  [{ OIDC_CUSTOMERS_AUDIENCE: '' }, 'OIDC_CUSTOMERS_AUDIENCE is needed with OIDC_CUSTOMERS_ISSUER'],
  [{ OIDC_CUSTOMERS_JWKS_URL: 'http://b.example' }, 'OIDC_CUSTOMERS_JWKS_URL must be an https: URL'],
  [{ OIDC_PROVIDERS: 'Big-Customers' }, 'OIDC_PROVIDERS must list names of 1 to 32 lower-case'],
])('%j is refused at start-up', (change, message) => {
  const env = envOf({ issuer: 'https://a.example' }, { issuer: 'https://b.example' });
  expect(() => readSettings({ DATABASE_URL: 'sqlite:x', ...env, ...change })).toThrow(message);
});

test("the preview, a rules file, check and a replay know a provider's groups", async () => {
  const app = await withBoth();
  const { json, customers } = app;
  const token = await customers.sign({ groups: ['admins', 'other'] });
  await app.status('/user/hello', token);
  const log = fileWith(app.logs.map((entry) => logLine(entry)).join(''), 'log');

  const { preview, traffic } = await json(
    `role edit ROLE_ADMIN --provider customers --groups ops --dry-run --traffic ${log}`,
  );
  expect(preview.changes[0].gains).toEqual(['customers group ops']);
  expect(preview.administration).toEqual({ gains: ['customers group ops'], loses: [] });
  expect(traffic.skippedBecause).toEqual({ groups: 1 });

  await json('role edit ROLE_USER --provider constructor --groups a --yes');
  const policy = await json('export');
  expect(policy.roles.ROLE_USER.providerGroups).toEqual({ constructor: ['a'], customers: ['admins'] });
  const file = fileWith(JSON.stringify(policy), 'rules.json');
  expect((await json(`plan ${file}`)).differences).toEqual([]);
  for (const source of ['', ` --file ${file}`]) {
    const rolesOf = async (subject) =>
      (await json(`check GET /hello --subject ${subject} --groups admins${source}`)).caller.roles;
    expect([await rolesOf('customers:ann'), await rolesOf('ann')]).toEqual([['ROLE_USER'], ['ROLE_ADMIN']]);
  }
  expect((await json('check GET /hello --token', token)).caller).toMatchObject({
    subject: 'customers:ann',
    groups: [
      { name: 'admins', roles: ['ROLE_USER'] },
      { name: 'other', roles: [] },
    ],
  });
});

describe('with a tenant claim', () => {
  async function withTenants(claim) {
    const app = await withBoth({ OIDC_CUSTOMERS_TENANT_CLAIM: claim });
    await app.db.execute("INSERT INTO rolegate_provider_group (rid, provider, name) VALUES (1, 'customers', 'admins')");
    await app.db.execute("INSERT INTO rolegate_tenant_path (prefix) VALUES ('/orgs/{tenant}')");
    await app.json('rule add /orgs/{tenant}/** --roles ROLE_ADMIN --yes');
    return app;
  }

  test.each([
    ['org_id', { org_id: 'acme' }],
    ['o.id', { o: { id: 'acme', rol: 'admin' } }],
    ['organization', { organization: ['acme'] }],
    ['organization', { organization: { acme: { id: '1' } } }],
  ])("%s in %j keeps the groups' roles in that tenant", async (claim, claims) => {
    const app = await withTenants(claim);
    const token = await app.customers.sign(claims);
    const paths = ['/orgs/acme/x', '/orgs/globex/x', '/admin/hello', '/user/hello'];
    for (const path of paths)
      expect([path, await app.status(path, token)]).toEqual([path, path === paths[0] ? 200 : 403]);
    expect((await app.send('GET /manage/users', { token })).status).toBe(403);
    expect((await app.send('GET /me', { token })).body).toMatchObject({
      roles: [],
      grants: [
        { role: 'ROLE_ADMIN', tenant: 'acme' },
        { role: 'ROLE_USER', tenant: 'acme' },
      ],
    });
    const body = { requests: paths.map((path) => ({ method: 'GET', path })) };
    expect((await app.send('POST /me/check', { token, body })).body.allowed).toEqual([true, false, false, false]);
    expect(await app.status('/orgs/globex/x', await app.staff.sign(claims))).toBe(200);
  });

  test('a token that does not name exactly one tenant gets no role from its groups', async () => {
    const app = await withTenants('org');
    const values = [
      undefined,
      null,
      '',
      [],
      ['acme', 'globex'],
      ['acme', 7],
      { acme: {}, globex: {} },
      '*',
      'acme/x',
      true,
    ];
    for (const org of values)
      expect([org, ...(await faultOf(app, app.customers.sign({ org })))]).toEqual([org, 401, 'no-mapped-group']);
    await app.json('subject link customers:ann javaboy');
    expect(await app.statuses('/orgs/acme/x', app.customers.sign({ org: ['acme', 'globex'] }))).toEqual([403]);
  });

  test('check, lint and the guard for the last administrator agree with the authorizer', async () => {
    const { json, db, customers, url, env } = await withTenants('org');
    const run = commandOn(url, env).mayFail;
    const outcome = async (command, input) =>
      JSON.parse((await run(`check GET ${command} --json`, input)).stdout).outcome;
    const asAnn = '--subject customers:ann --groups admins';
    expect(await outcome(`/orgs/acme/x ${asAnn} --tenant acme`)).toBe('allow');
    expect(await outcome(`/admin/hello ${asAnn} --tenant acme`)).toBe('deny');
    expect(await outcome(`/orgs/acme/x ${asAnn}`)).toBe('unauthenticated');
    expect(await outcome('/orgs/acme/x --token', await customers.sign({ org: 'acme' }))).toBe('allow');
    expect((await run('check GET /orgs/acme/x --token', await customers.sign())).stdout).toContain(
      'OIDC_CUSTOMERS_TENANT_CLAIM',
    );

    await json(['role', 'edit', 'ROLE_ADMIN', '--groups', '', '--yes']);
    expect((await run('user lock admin')).stderr).toContain('That would leave no administrator');
    await db.execute('DELETE FROM rolegate_tenant_path');
    expect((await run('lint')).stdout).toMatch(/OIDC_CUSTOMERS_TENANT_CLAIM +\[no-tenant-paths/);
  });
});
