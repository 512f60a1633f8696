import { createHmac, randomUUID, sign } from 'node:crypto';
import { OAuth2Server } from 'oauth2-mock-server';
import { getCaller } from '../../lib';
import { groupsOf } from '../../lib/identity/oidc-groups';
import { later } from '../support/cleanup';
import { restEvent } from '../support/events';
import { demoInstance, startInstance } from '../support/instance';
import { onEach } from '../support/needs';
import { keyPair, serveProvider } from '../support/provider';
import { jsonOn } from '../support/run';

const [KEY, NEXT] = [keyPair('first'), keyPair('next')];
const STAFF = { groups: ['staff'] };

// As the manual promises them.
const NEW_KEY_MS = 5000;
const WITHDRAWN_KEY_MS = 5 * 60_000;
const OUTAGE_MS = 6 * 3_600_000;

async function withProvider(driver = 'sqlite', env = {}) {
  const provider = await serveProvider(KEY);
  later(provider.close);
  const app = await demoInstance(driver, { ...provider.env, ...env });
  await app.db.execute("INSERT INTO rolegate_role_group (rid, name) VALUES (2, 'staff')");
  return {
    ...app,
    provider,
    sign: provider.sign,
    json: jsonOn(app.url, provider.env),
    user: (token) => app.status('/user/hello', token),
  };
}
const callerAt = async (app, path, token) =>
  getCaller({ requestContext: { authorizer: (await app.authorize(restEvent(path, { token }))).context } });

test.each(['ES256', 'EdDSA'])(
  'a token from a real provider with %s is accepted, with its roles from the policy',
  async (algorithm) => {
    const server = new OAuth2Server();
    await server.issuer.keys.generate(algorithm);
    await server.start(0, '127.0.0.1');
    later(() => server.stop());
    server.issuer.url = `http://127.0.0.1:${server.address().port}`;
    server.service.on('beforeTokenSigning', ({ payload }) => Object.assign(payload, { aud: 'api', groups: ['staff'] }));
    const body = new URLSearchParams({ grant_type: 'password', username: 'auth0|42', password: 'x', client_id: 'api' });
    const { access_token: token } = await (await fetch(`${server.issuer.url}/token`, { method: 'POST', body })).json();

    const app = await demoInstance('sqlite', { OIDC_ISSUER: server.issuer.url, OIDC_AUDIENCE: 'api' });
    const json = jsonOn(app.url);
    expect(await app.status('/user/hello', token)).toBe(401);
    const { preview } = await json('role edit ROLE_USER --groups staff --yes');
    expect(preview.changes).toMatchObject([{ gains: ['group staff'] }, { gains: ['group staff'] }]);
    expect([await app.status('/user/hello', token), await app.status('/admin/hello', token)]).toEqual([200, 403]);
    expect(app.logs.at(-1)).toMatchObject({ user: null, subject: 'auth0|42' });
    expect((await app.send('GET /me', { token })).body).toEqual({
      grants: [],
      id: null,
      username: null,
      subject: 'auth0|42',
      roles: ['ROLE_USER'],
    });
    await json('rollback --yes');
    expect(await app.status('/user/hello', token)).toBe(401);
  },
);

const manyGroups = [...Array.from({ length: 199 }, () => randomUUID()), 'staff'];
test.each([
  [
    'a Cognito access token',
    'https://cognito-idp.eu-west-1.amazonaws.com/eu-west-1_a',
    '',
    { aud: undefined, client_id: 'api', token_use: 'access', 'cognito:groups': ['staff'] },
  ],
  [
    'a Cognito ID token',
    'https://issuer-cognito-idp.eu-west-1.amazonaws.com/eu-west-1_a',
    '',
    { token_use: 'id', 'cognito:groups': ['staff'] },
  ],
  [
    'Auth0',
    'https://a.eu.auth0.com/',
    'https://example.com/roles',
    { aud: ['api', 'https://a.eu.auth0.com/userinfo'], sub: 'auth0|1', 'https://example.com/roles': ['staff'] },
  ],
  [
    'Keycloak',
    'https://id.example/realms/a',
    'realm_access.roles',
    { aud: ['account', 'api'], realm_access: { roles: ['staff'] } },
  ],
  [
    'a Keycloak client',
    'https://id.example/realms/a',
    'resource_access.my.app.roles',
    { resource_access: { 'my.app': { roles: ['staff'] } } },
  ],
  ['Entra ID v1', 'https://sts.windows.net/tenant/', 'roles', { roles: ['staff'] }],
  ['Entra ID v2 with 200 groups', 'https://login.microsoftonline.com/tenant/v2.0', '', { groups: manyGroups }],
  [
    'Zitadel',
    'https://a.zitadel.cloud',
    'urn:zitadel:iam:org:project:roles',
    { 'urn:zitadel:iam:org:project:roles': { staff: { 1: 'a' } } },
  ],
  ['Okta', 'https://a.okta.com/oauth2/default', 'teams', { sub: 'a@example.com', teams: 'staff' }],
])('a token in the shape of %s gets its roles', async (_, iss, OIDC_GROUPS_CLAIM, claims) => {
  const { url, provider, sign } = await withProvider();
  const app = await startInstance(url, {
    OIDC_ISSUER: iss,
    OIDC_AUDIENCE: 'api',
    OIDC_JWKS_URL: `${provider.issuer}/keys`,
    OIDC_GROUPS_CLAIM,
  });
  expect(await app.status('/user/hello', sign({ iss, ...claims }))).toBe(200);
});

test('the groups of several claims count together, and check --token says which claim gave which', async () => {
  const env = { OIDC_GROUPS_CLAIM: 'cognito:groups, scope,realm_access.roles' };
  const app = await withProvider('sqlite', env);
  await app.json('role edit ROLE_ADMIN --groups orders/write --yes');
  const both = app.sign({ 'cognito:groups': ['staff'], scope: 'openid orders/write' });
  expect((await callerAt(app, '/user/hello', both)).roles.toSorted()).toEqual(['ROLE_ADMIN', 'ROLE_USER']);
  const others = [{ scope: 'orders/write' }, { realm_access: { roles: ['staff'] } }, STAFF];
  expect(await Promise.all(others.map((claims) => app.user(app.sign(claims))))).toEqual([200, 200, 401]);
  const { caller } = await jsonOn(app.url, { ...app.provider.env, ...env })('check GET /user --token', both);
  expect(caller.groups.map(({ name, claims }) => `${claims} ${name}`)).toEqual([
    'cognito:groups staff',
    'scope openid',
    'scope orders/write',
  ]);
  expect(caller.groupsNote).toBeUndefined();
});

test.each([
  ['[a, staff]', ['a', 'staff']],
  ['[staff]', ['staff']],
  ['[Domain+Users, not staff]', ['Domain Users', 'not staff']],
  ['[a%2C+staff, CN%3Dx%2COU%3Dy, %2573taff]', ['a, staff', 'CN=x,OU=y', '%73taff']],
  ...['[CN=Smith, staff]', '[a,staff]', '[a], [b, staff]', '[100%, staff]', 'a, staff', '[a, staff'].map((text) => [
    text,
    [text],
  ]),
  [['[a, staff]'], ['[a, staff]']],
])("in a Cognito token, SAML's %j is the groups %j", (value, groups) => {
  expect(groupsOf({ token_use: 'id', 'custom:groups': value }, ['custom:groups']).groups).toEqual(groups);
});

test("SAML's groups count in a Cognito token, and are one name in another provider's", async () => {
  const app = await withProvider('sqlite', { OIDC_GROUPS_CLAIM: 'custom:groups' });
  const claims = { 'custom:groups': '[a, staff]' };
  expect([await app.user(app.sign({ ...claims, token_use: 'id' })), await app.user(app.sign(claims))]).toEqual([
    200, 401,
  ]);
});

test("a token with no groups, as Google's, needs a link or the group *, and an overage is logged", async () => {
  const app = await withProvider();
  const token = app.sign({ _claim_names: { groups: 'src1' } });
  expect([await app.status('/guest/hello', token), app.logs.at(-1).warning]).toEqual([
    401,
    expect.stringContaining('overage'),
  ]);
  await app.json('role edit ROLE_GUEST --groups * --yes');
  expect(await app.status('/guest/hello', token)).toBe(200);
});

describe('none of these gets anywhere', () => {
  let app;
  beforeAll(async () => {
    app = await withProvider();
    await app.json('rule add /members --roles IS_AUTHENTICATED_FULLY --yes');
    app.provider.keys.push(
      keyPair('weak', 1024),
      { jwk: { ...NEXT.jwk, kid: 'encrypting', use: 'enc' } },
      { jwk: { ...NEXT.jwk, kid: 'wrapping', key_ops: ['wrapKey'] } },
      { jwk: { ...NEXT.jwk, kid: 'tied', alg: 'RS512' } },
    );
  });
  const forged = (header, sign) => {
    const signed = `${Buffer.from(JSON.stringify({ kid: 'first', ...header })).toString('base64url')}.${app.sign(STAFF).split('.')[1]}`;
    return `${signed}.${sign(signed)}`;
  };
  const soon = () => Math.floor(Date.now() / 1000) + 600;

  test('though the token that they are made from does', async () =>
    expect(await app.status('/members', app.sign(STAFF))).toBe(200));

  test.each([
    ['no expiry', () => app.sign({ ...STAFF, exp: undefined })],
    ['a past expiry', () => app.sign({ ...STAFF, exp: 1 })],
    ['a start in the future', () => app.sign({ ...STAFF, nbf: soon() })],
    ['a time of issue in the future', () => app.sign({ ...STAFF, iat: soon() })],
    ['another audience', () => app.sign({ ...STAFF, aud: 'account', azp: 'api', client_id: 'api' })],
    ['an audience that only starts as ours', () => app.sign({ ...STAFF, aud: 'api-v2' })],
    ['an audience that is only the start of ours', () => app.sign({ ...STAFF, aud: 'other' })],
    ['a group that only starts as a mapped one', () => app.sign({ groups: ['staff-alumni'] })],
    ['no audience', () => app.sign({ ...STAFF, aud: undefined, client_id: 'api' })],
    [
      'another Cognito client',
      () => app.sign({ aud: undefined, token_use: 'access', client_id: 'theirs', 'cognito:groups': ['staff'] }),
    ],
    ['another issuer', () => app.sign({ ...STAFF, iss: `${app.provider.issuer}/` })],
    ['no subject', () => app.sign({ ...STAFF, sub: undefined })],
    ['a logout token', () => app.sign({ ...STAFF, events: {} })],
    ['alg: none', () => forged({ alg: 'none' }, () => '')],
    [
      'the public key as an HMAC secret',
      () =>
        forged({ alg: 'HS256' }, (text) =>
          createHmac('sha256', KEY.publicKey.export({ type: 'spki', format: 'pem' }))
            .update(text)
            .digest('base64url'),
        ),
    ],
    ["another key under the provider's key id", () => app.sign(STAFF, { ...NEXT, kid: 'first' })],
    ['a key that is for encrypting', () => app.sign(STAFF, { ...NEXT, kid: 'encrypting' })],
    ['a key that is tied to another algorithm', () => app.sign(STAFF, { ...NEXT, kid: 'tied' })],
    [
      'a short key',
      () =>
        forged({ alg: 'RS256', kid: 'weak' }, (text) =>
          sign('sha256', Buffer.from(text), app.provider.keys[1].privateKey).toString('base64url'),
        ),
    ],
    ['a group named ROLE_ADMIN', () => app.sign({ groups: ['ROLE_ADMIN'], roles: ['ROLE_ADMIN'] })],
    ['a role whose value is false or null', () => app.sign({ groups: { staff: false, '*': null } })],
    ['a key whose key_ops forbid verifying', () => app.sign(STAFF, { ...NEXT, kid: 'wrapping' })],
    ['a group in another case', () => app.sign({ groups: ['Staff'] })],
    ["a local user's id", () => app.sign({ sub: '1' })],
    ["a local user's name", () => app.sign({ sub: 'admin', preferred_username: 'admin' })],
    ['someone who has merely signed up', () => app.sign({})],
  ])('%s', async (_, make) => {
    const token = make();
    expect([
      await app.status('/members', token),
      await app.status('/admin/hello', token),
      (await app.send('GET /me', { token })).status,
    ]).toEqual([401, 401, 401]);
  });

  test('nor does a subject with a role pass for a local user', async () => {
    await app.json('rule add /by-id/{userId} --roles IS_OWNER --yes');
    await app.json('rule add /by-subject/{subject} --roles IS_OWNER --yes');
    const token = app.sign({ ...STAFF, sub: '1' });
    expect((await app.authorize(restEvent('/members', { token }))).context).toEqual({
      userId: '',
      username: '',
      subject: '1',
      roles: 'ROLE_USER',
    });
    expect(await callerAt(app, '/members', token)).toEqual({
      id: Number.NaN,
      username: '',
      subject: '1',
      roles: ['ROLE_USER'],
    });
    expect([await app.status('/by-id/1', token), await app.status('/by-subject/1', token)]).toEqual([403, 200]);
  });
});

test('a token needs every claim of OIDC_REQUIRED_CLAIMS, with its whole value', async () => {
  const app = await withProvider('sqlite', { OIDC_REQUIRED_CLAIMS: 'tenant=shop,hd=example.com' });
  const both = { ...STAFF, tenant: 'shop', hd: 'example.com' };
  const changes = [{}, { tenant: undefined }, { hd: undefined }, { hd: 'example.com.other.test' }];
  expect(await Promise.all(changes.map((change) => app.user(app.sign({ ...both, ...change }))))).toEqual([
    200, 401, 401, 401,
  ]);
});

test('with MAX_STALENESS_MS, each caller has a cache entry of its own', async () => {
  const app = await withProvider('sqlite', { MAX_STALENESS_MS: '60000' });
  const keyOf = async (name) => (await app.json(`key add ${name}`)).key;
  const callers = [
    [await keyOf('admin'), 200],
    [await keyOf('javaboy'), 403],
    [`rolegate_${'0'.repeat(64)}`, 401],
    [await app.tokenOf('user'), 200],
    [await app.tokenOf('javaboy'), 403],
    [app.sign(STAFF), 200],
    [app.sign({ groups: [] }), 401],
    [undefined, 401],
  ];
  for (const [credential, status] of [...callers, ...callers])
    expect([credential, await app.user(credential)]).toEqual([credential, status]);
});

describe("the provider's keys", () => {
  test('each is tried for a token that names none', async () => {
    const app = await withProvider();
    app.provider.keys.push(NEXT);
    const unnamed = (key) => app.user(app.sign(STAFF, { ...key, kid: undefined }));
    expect([await unnamed(KEY), await unnamed(NEXT), await unnamed(keyPair('other'))]).toEqual([200, 200, 401]);
  });

  test('a new one is picked up within seconds, and a withdrawn one ends a token that is known already', async () => {
    const app = await withProvider();
    const [old, next] = [app.sign(STAFF), app.sign(STAFF, NEXT)];
    expect(await app.user(old)).toBe(200);
    app.provider.keys.push(NEXT);
    app.clock.ahead = NEW_KEY_MS;
    expect([await app.user(next), await app.user(old)]).toEqual([200, 200]);
    app.provider.keys.shift();
    app.clock.ahead += WITHDRAWN_KEY_MS;
    expect([await app.user(old), await app.user(next)]).toEqual([401, 200]);
  });

  test('unknown ids do not flood it', async () => {
    const app = await withProvider();
    const tokens = Array.from({ length: 30 }, (_, index) => app.sign(STAFF, { ...NEXT, kid: `k${index}` }));
    await Promise.all(tokens.slice(15).map(app.user));
    for (const token of tokens) expect(await app.user(token)).toBe(401);
    expect(app.provider.calls).toBe(2);
  });

  test('known ones outlast an outage for a time. Without them it is an error, while our own tokens work', async () => {
    const app = await withProvider('sqlite', { TOKEN_TTL_SECONDS: '86400' });
    const [token, own] = [app.sign(STAFF), await app.tokenOf('user')];
    expect(await app.user(token)).toBe(200);
    app.provider.down = true;
    app.clock.ahead = OUTAGE_MS - 60_000;
    expect([
      await app.user(token),
      await app.user(token),
      await app.user(app.sign(STAFF, NEXT)),
      app.provider.calls,
    ]).toEqual([200, 200, 500, 3]);
    app.clock.ahead = OUTAGE_MS;
    expect([
      await app.status('/hello', token),
      (await app.send('GET /me', { token })).status,
      await app.user(own),
      await app.status('/hello'),
    ]).toEqual([500, 503, 200, 200]);
    app.provider.down = false;
    app.clock.ahead += NEW_KEY_MS;
    expect(await app.user(token)).toBe(200);
  });
});

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  test('a subject is linked, and each way of shutting it out decides the next request', async () => {
    const app = await withProvider(driver);
    const token = app.sign(STAFF);
    await app.json('subject link someone javaboy');
    expect(await callerAt(app, '/user/hello', token)).toEqual({
      id: 3,
      username: 'javaboy',
      subject: 'someone',
      roles: ['ROLE_GUEST', 'ROLE_USER'],
    });
    app.calls.length = 0;
    expect([await app.user(app.sign({ sub: 'Someone' })), app.calls.length]).toEqual([401, 1]);
    for (const [command, status] of [
      ['subject block someone', 401],
      ['subject unblock someone', 200],
      ['user lock javaboy', 401],
      ['user remove javaboy', 401],
      ['subject unblock someone', 200],
    ]) {
      await app.json(command);
      const { outcome } = await app.json('check GET /user/hello --subject someone --groups staff');
      expect([command, await app.user(token), outcome === 'allow']).toEqual([command, status, status === 200]);
    }
    await app.json('subject sign-out someone');
    const [ahead, later] = [50, 61].map((seconds) =>
      app.sign({ ...STAFF, iat: Math.floor(Date.now() / 1000) + seconds }),
    );
    app.clock.ahead = 61_000;
    for (const change of ['block someone', 'unblock someone', 'link someone user', 'unlink someone'])
      await app.json(`subject ${change}`);
    expect([
      await app.user(token),
      await app.user(app.sign({ ...STAFF, iat: undefined })),
      await app.user(ahead),
      await app.user(later),
    ]).toEqual([401, 401, 401, 200]);
    expect((await app.json('subject list')).items).toMatchObject([
      { subject: 'someone', username: null, blocked: false },
    ]);
    expect((await app.json('history')).items[4].summary).toMatch('Change subject someone: signedOutAt');
  });

  test('logging out ends an outside token, however its signature is spelled, and a group can administer', async () => {
    const app = await withProvider(driver);
    await app.json('role edit ROLE_ADMIN --groups admins --yes');
    const [token, kept] = [app.sign({ groups: ['admins'] }), app.sign({ groups: ['admins'] })];
    const alphabet = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
    const respelled = token.slice(0, -1) + alphabet[alphabet.indexOf(token.at(-1)) + 1];
    expect(await app.user(respelled)).toBe(200);
    expect((await app.send('POST /logout', { token })).status).toBe(204);
    expect([await app.user(token), await app.user(respelled), await app.user(kept)]).toEqual([401, 401, 200]);
    await app.send('POST /manage/keys', { token: kept, body: { user: 'user' } });
    expect((await app.json('history')).items[0].actor).toBe('(subject someone)');
  });
});

test('a team whose administrators come from a group needs no local one, and cannot drop the last group', async () => {
  const { json } = await withProvider();
  expect((await json.mayFail('user remove admin')).error.code).toBe('last-administrator');
  await json('role edit ROLE_ADMIN --groups admins --yes');
  expect(await json('user remove admin')).toMatchObject({ removed: 'admin' });
  expect((await json.mayFail(['role', 'edit', 'ROLE_ADMIN', '--groups', '', '--yes'])).error.code).toBe(
    'last-administrator',
  );
});

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  test("user sign-out ends that user's tokens, a linked subject's too, and no key, other user or later sign-in", async () => {
    const app = await withProvider(driver);
    await app.json('subject link someone user');
    const { key } = await app.json('key add user');
    const admin = await app.tokenOf('admin');
    const statuses = (...tokens) => Promise.all([...tokens, key, admin].map(app.user));
    const [first, linked] = [await app.tokenOf('user'), app.sign({})];
    await app.json('user sign-out user');
    const second = await app.tokenOf('user');
    expect(await statuses(first, linked, second)).toEqual([401, 401, 200, 200, 200]);
    expect((await app.send('POST /manage/users/2/sign-out', { token: admin })).status).toBe(200);
    expect(await statuses(second, await app.tokenOf('user'))).toEqual([401, 200, 200, 200]);
  });
});
