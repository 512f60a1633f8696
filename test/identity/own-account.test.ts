import { userWith } from '../support/database';
import { demoInstance, startInstance } from '../support/instance';
import { onEach, withMysql } from '../support/needs';
import { jsonOn } from '../support/run';
import { PATHS } from '../support/tutorial';

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  test("an API key has its user's roles and state, costs one query, and is kept only as a hash", async () => {
    const app = await demoInstance(driver);
    const json = jsonOn(app.url);
    const { id, key } = await json('key add user --name nightly --expires 2d');
    expect(key).toMatch(/^rolegate_[0-9a-f]{64}$/);
    expect([await app.status('/user/hello', key), await app.status('/admin/hello', key)]).toEqual([200, 403]);
    app.calls.length = 0;
    expect([
      await app.status(
        '/user/hello',
        key.replace(/.$/, (last) => (last === '0' ? '1' : '0')),
      ),
      app.calls.length,
    ]).toEqual([401, 1]);
    expect((await app.send('GET /me', { token: key })).body).toEqual({
      id: 2,
      username: 'user',
      roles: ['ROLE_USER'],
      grants: [],
    });
    expect(await json(`check GET /user/hello --key ${id}`)).toMatchObject({
      outcome: 'allow',
      caller: { username: 'user' },
    });
    expect((await app.send('POST /logout', { token: key })).status).toBe(400);

    for (const [command, status] of [
      ['user lock user', 401],
      ['user unlock user', 200],
      ['user password user', 200],
    ]) {
      await json(command);
      expect([command, await app.status('/user/hello', key)]).toEqual([command, status]);
    }
    expect(app.logs.at(-1)).toMatchObject({ user: 'user', key: id });
    app.clock.ahead = 2 * 86_400_000;
    expect(await app.status('/user/hello', key)).toBe(401);
    app.clock.ahead = 0;
    const stored = [
      await app.db.query('SELECT * FROM rolegate_api_key'),
      await json('key list --search night'),
      await json('history 1'),
      app.logs,
    ];
    expect(JSON.stringify(stored)).not.toContain(key.slice(20));
    expect(stored[1].items).toMatchObject([{ id, name: 'nightly', username: 'user' }]);
    await json(`key revoke ${id}`);
    expect([await app.status('/user/hello', key), (await json('history')).items[0].summary]).toEqual([
      401,
      expect.stringMatching(/^Remove key 1: user user; name nightly/),
    ]);
  });

  test('a key ends with its user, also if plain SQL deletes that and uses the id again', async () => {
    const app = await demoInstance(driver);
    const { key } = await jsonOn(app.url)('key add javaboy');
    await app.db.execute('DELETE FROM `user` WHERE id = 3');
    await app.db.execute("INSERT INTO `user` (id, username) VALUES (3, 'javaboy')");
    expect((await app.send('GET /me', { token: key })).status).toBe(401);
  });

  test("one's own password is changed with the old one, which ends the tokens and is in the history", async () => {
    const app = await demoInstance(driver);
    const token = await app.tokenOf('user');
    const change = async (currentPassword, newPassword, given = token) =>
      (await app.send('POST /me/password', { token: given, body: { currentPassword, newPassword } })).status;
    expect([
      await change('123', 'long enough', ''),
      await change('wrong', 'long enough'),
      await change('123', '7 chars'),
      await change('123', '😀'.repeat(4)),
    ]).toEqual([401, 401, 400, 400]);
    expect(await change('123', 'long enough')).toBe(204);
    expect([
      await app.status('/user/hello', token),
      (await app.login('user')).status,
      (await app.login('user', 'long enough')).status,
    ]).toEqual([401, 401, 200]);
    expect((await jsonOn(app.url)('history')).items).toMatchObject([
      { actor: 'user', summary: 'Change user user: password set' },
    ]);
  });
});

test('guesses at the old password count as failed logins', async () => {
  const app = await demoInstance();
  const token = await app.tokenOf('user');
  const guess = async (currentPassword) =>
    (await app.send('POST /me/password', { token, body: { currentPassword, newPassword: 'long enough' } })).status;
  for (let count = 0; count < 10; count++) expect(await guess('wrong')).toBe(401);
  expect([await guess('123'), (await app.login('user')).status]).toEqual([429, 429]);
});

test('with MAX_STALENESS_MS a key still expires on time', async () => {
  const app = await demoInstance('sqlite', { MAX_STALENESS_MS: '600000' });
  const { key } = await jsonOn(app.url)('key add user --expires 1m');
  expect(await app.status('/user/hello', key)).toBe(200);
  app.clock.ahead = 61_000;
  expect(await app.status('/user/hello', key)).toBe(401);
});

test("/me/check gives the authorizer's answers for up to 500 requests, in one query", async () => {
  const app = await demoInstance();
  const token = await app.tokenOf('user');
  const check = (requests, given = token) => app.send('POST /me/check', { token: given, body: { requests } });
  const paths = [...PATHS, '/ADMIN/x', '/user/a;b', '/user/a?b=/admin', 'https://a.example/hello'];
  const expected = [];
  for (const path of paths) expected.push((await app.status(path, token)) === 200);
  app.calls.length = 0;
  const requests = Array.from({ length: 500 }, (_, index) => ({ method: 'GET', path: paths[index % paths.length] }));
  expect((await check(requests)).body).toEqual({ allowed: requests.map((_, index) => expected[index % paths.length]) });
  expect([app.calls.length, new Set(expected).size]).toEqual([1, 2]);
  expect([
    (await check([...requests, requests[0]])).status,
    (await check([{ path: '/' }])).status,
    (await check([], '')).status,
  ]).toEqual([400, 400, 401]);
});

withMysql('the authorizer', () => {
  test('needs only SELECT, for tokens and keys', async () => {
    const app = await demoInstance('mysql');
    const reader = await startInstance((await userWith('SELECT', app)).url);
    for (const token of [await app.tokenOf('user'), (await jsonOn(app.url)('key add user')).key])
      expect(await reader.status('/user/hello', token)).toBe(200);
  });
});

test("a user's own new password does not overwrite one that an administrator has just set", async () => {
  const app = await demoInstance();
  const token = await app.tokenOf('user');
  app.hooks.around = async (call, proceed) => {
    if (call === 'transaction') await app.db.execute("UPDATE `user` SET password = '{noop}reset' WHERE id = 2");
    return proceed();
  };
  const body = { currentPassword: '123', newPassword: 'chosen by a thief' };
  expect((await app.send('POST /me/password', { token, body })).status).toBe(409);
  expect(await app.db.query('SELECT password FROM `user` WHERE id = 2')).toEqual([{ password: '{noop}reset' }]);
});
