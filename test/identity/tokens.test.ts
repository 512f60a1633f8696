import jwt from 'jsonwebtoken';
import { newKey } from '../../lib/identity/api-keys';
import { hashPassword } from '../../lib/identity/passwords';
import { restEvent } from '../support/events';
import { demoInstance, SECRET, startInstance } from '../support/instance';
import { onEach, slowTest } from '../support/needs';
import { statusOf } from '../support/tutorial';

/** As the manual promises it. */
const MAX_CACHED_CALLERS = 10_000;
const OTHER = 'another-signing-key-that-is-for-tests';

describe('a token', () => {
  let app;
  let token;
  beforeAll(async () => {
    app = await demoInstance();
    token = await app.tokenOf('admin');
  });
  const resigned = (change, key = SECRET, algorithm = 'HS256') =>
    jwt.sign(JSON.parse(JSON.stringify({ ...jwt.decode(token), ...change })), key, { algorithm });

  test('that is only signed again still works', async () => {
    expect(await app.status('/admin/hello', resigned({}))).toBe(200);
  });

  test.each([
    ['alg none', () => resigned({}, null, 'none')],
    ['another algorithm', () => resigned({}, SECRET, 'HS512')],
    ['another key', () => resigned({}, OTHER)],
    ['a changed payload', () => [...resigned({ jti: 'x' }).split('.', 2), token.split('.')[2]].join('.')],
    ['no signature', () => token.replace(/[^.]+$/, '')],
    ['no expiry', () => resigned({ exp: undefined })],
    ['a past expiry', () => resigned({ exp: Math.floor(Date.now() / 1000) - 1 })],
    ['no issuer', () => resigned({ iss: undefined })],
    ['another audience', () => resigned({ aud: 'other' })],
    ['no id', () => resigned({ jti: undefined })],
    ["another user's id", () => resigned({ sub: '2' })],
    ['SQL for an id', () => resigned({ sub: '1 OR 1=1' })],
    ['too many characters', () => resigned({ padding: 'x'.repeat(2048) })],
    ['no structure', () => 'null'],
  ])('with %s is anonymous', async (_, make) => {
    // The real one is remembered by now, and some of these end as it does.
    expect(await app.status('/admin/hello', token)).toBe(200);
    expect(await app.status('/admin/hello', make())).toBe(401);
    expect((await app.authorize(restEvent('/hello', { token: make() }))).principalId).toBe('anonymous');
    expect(await app.send('GET /me', { token: make() })).toMatchObject({
      status: 401,
      headers: { 'WWW-Authenticate': 'Bearer' },
    });
  });

  test('is found in any letter case, but not beside a second one', async () => {
    expect(await app.status('/admin/hello', undefined, { headers: { AUTHORIZATION: `bEARER ${token}` } })).toBe(200);
    const twice = {
      ...restEvent('/admin/hello', { token }),
      multiValueHeaders: { Authorization: ['Bearer x', `Bearer ${token}`] },
    };
    expect(await statusOf(app.authorize(twice))).toBe(401);
  });

  test('outlives a key rotation for as long as the old key is kept', async () => {
    const rotated = await startInstance(app.url, { JWT_SECRET: OTHER, JWT_SECRET_PREVIOUS: SECRET });
    const finished = await startInstance(app.url, { JWT_SECRET: OTHER });
    expect(await rotated.status('/admin/hello', token)).toBe(200);
    expect(await finished.status('/admin/hello', token)).toBe(401);
    expect(await finished.status('/admin/hello', await rotated.tokenOf('admin'))).toBe(200);
  });
});

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  test('logging out kills that token on every instance, and no other', async () => {
    const app = await demoInstance(driver);
    const other = await startInstance(app.url);
    const [token, kept] = [await app.tokenOf('user'), await app.tokenOf('user')];
    expect((await other.send('GET /me', { token })).body).toEqual({
      id: 2,
      username: 'user',
      roles: ['ROLE_USER'],
      grants: [],
    });
    expect(await other.status('/user/hello', token)).toBe(200);
    expect((await app.send('POST /logout', { token })).status).toBe(204);
    expect(await other.status('/user/hello', token)).toBe(401);
    expect(await other.status('/user/hello', kept)).toBe(200);
    expect((await app.send('POST /logout', { token })).status).toBe(401);
  });

  test("changing a password in plain SQL ends all of that user's tokens", async () => {
    const app = await demoInstance(driver);
    const tokens = [await app.tokenOf('user'), await app.tokenOf('user'), await app.tokenOf('admin')];
    await app.db.execute('UPDATE `user` SET password = :hash WHERE id = 2', { hash: await hashPassword('new') });
    expect(await Promise.all(tokens.map((token) => app.status('/user/hello', token)))).toEqual([401, 401, 200]);
  });

  slowTest('first logins that race to upgrade a plain password all get working tokens', async () => {
    const app = await demoInstance(driver);
    const other = await startInstance(app.url);
    await app.db.execute("UPDATE `user` SET password = '{noop}123'");
    const tokens = await Promise.all([app, other, app, other].map((instance) => instance.tokenOf('user')));
    expect(await Promise.all(tokens.map((token) => app.status('/user/hello', token)))).toEqual([200, 200, 200, 200]);
  });

  test('expired revocations and failures are removed along the way', async () => {
    const app = await demoInstance(driver);
    const rows = async () => [
      (await app.db.query('SELECT id FROM rolegate_revoked_token')).length,
      (await app.db.query('SELECT id FROM rolegate_login_attempts')).length,
    ];
    await app.send('POST /logout', { token: await app.tokenOf('user') });
    await app.login('nobody');
    expect(await rows()).toEqual([1, 2]);
    app.clock.ahead = 2 * 3_600_000;
    await app.login('admin');
    expect(await rows()).toEqual([0, 1]);
  });
});

describe('with MAX_STALENESS_MS', () => {
  test('answers come from memory for that long, and no longer', async () => {
    const app = await demoInstance('sqlite', { MAX_STALENESS_MS: '60000' });
    const token = await app.tokenOf('user');
    const statuses = async () => [await app.status('/user/hello', token), await app.status('/hello')];
    expect(await statuses()).toEqual([200, 200]);
    await app.db.execute('UPDATE `user` SET locked = 1');
    await app.db.execute("INSERT INTO menu (pattern) VALUES ('/hello')");
    app.calls.length = 0;
    expect(await statuses()).toEqual([200, 200]);
    expect(await app.status('/user/hello', `${token.slice(0, -8)}AAAAAAAA`)).toBe(401);
    expect(app.calls).toEqual([]);
    app.clock.ahead = 60_000;
    expect(await statuses()).toEqual([401, 401]);
  });

  test('a token still expires on time, and a clock that is set back keeps nothing alive', async () => {
    const app = await demoInstance('sqlite', { MAX_STALENESS_MS: '600000', TOKEN_TTL_SECONDS: '100' });
    const token = await app.tokenOf('user');
    expect(await app.status('/user/hello', token)).toBe(200);
    app.clock.ahead = 101_000;
    expect(await app.status('/user/hello', token)).toBe(401);
    await app.db.execute('UPDATE `user` SET locked = 1');
    app.clock.ahead = -60_000;
    expect(await app.status('/user/hello', token)).toBe(401);
  });

  slowTest('made-up keys push nobody out of the caller cache', async () => {
    const app = await demoInstance('sqlite', { MAX_STALENESS_MS: '600000' });
    const token = await app.tokenOf('user');
    await app.status('/user/hello', token);
    for (let sent = 0; sent <= MAX_CACHED_CALLERS; sent++) await app.status('/user/hello', newKey().key);
    app.calls.length = 0;
    expect([await app.status('/user/hello', token), app.calls]).toEqual([200, []]);
  });

  slowTest('the caller cache is bounded', async () => {
    const app = await demoInstance('sqlite', { MAX_STALENESS_MS: '600000' });
    const [user] = await app.db.query('SELECT id, password FROM `user` WHERE id = 2');
    const tokens = Array.from({ length: MAX_CACHED_CALLERS + 1 }, () =>
      app.services.tokens.issue(user, Date.now(), 600),
    );
    for (const token of tokens) await app.status('/user/hello', token);
    await app.db.execute('UPDATE `user` SET locked = 1');
    expect([await app.status('/user/hello', tokens.at(-1)), await app.status('/user/hello', tokens[0])]).toEqual([
      200, 401,
    ]);
  });
});
