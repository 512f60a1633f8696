import { once } from 'node:events';
import { createServer } from 'node:net';
import { later, newFolder } from '../support/cleanup';
import { emptyDatabase, tutorialDatabase } from '../support/database';
import { SECRET } from '../support/instance';
import { freePort } from '../support/machine';
import { onEach, slowDescribe, slowTest, withMysql } from '../support/needs';
import { startServer } from '../support/offline';
import { commandOn, run } from '../support/run';
import { PATHS, TUTORIAL_TABLE, tableOf } from '../support/tutorial';

async function started(env, cwd) {
  const server = await startServer(env, { cwd });
  later(server.stop);
  return server;
}

onEach(['sqlite', 'mysql'], (driver) => {
  let env;
  let db;
  let server;
  let usersAtStart;
  beforeAll(async () => {
    const database = await emptyDatabase(driver);
    db = database.db;
    env = { DATABASE_URL: database.url, JWT_SECRET: SECRET };
    server = await started(env);
    usersAtStart = await db.query('SELECT id FROM `user`');
  });
  beforeEach(async () => {
    for (const table of ['menu', 'user', 'role']) await db.execute(`DELETE FROM \`${table}\``);
    await commandOn(env.DATABASE_URL)('migrate --demo');
  });

  test('the demo data is loaded unasked only into the embedded database', () => {
    expect(usersAtStart).toHaveLength(driver === 'sqlite' ? 3 : 0);
  });

  test("the tutorial's table holds over HTTP", async () => {
    expect(await tableOf(server)).toEqual(TUTORIAL_TABLE);
    const headers = { authorization: `bearer ${await server.tokenOf('admin')}` };
    const texts = await Promise.all(PATHS.map(async (path) => (await fetch(server.url + path, { headers })).text()));
    expect(texts).toEqual(['hello admin', 'hello user', 'hello guest', 'hello']);
  });

  slowTest('a second server, which rejects public invocations, runs beside the first', async () => {
    const strict = await started({ ...env, REJECT_PUBLIC_INVOCATIONS: 'true' });
    expect(await tableOf(strict)).toEqual({
      admin: [200, 200, 200, 403],
      user: [403, 200, 200, 403],
      javaboy: [403, 403, 200, 403],
      anonymous: [401, 401, 401, 401],
    });
  });

  test('no other web page may read the answers', async () => {
    const { headers } = await fetch(`${server.url}/hello`, { headers: { Origin: 'https://elsewhere.example' } });
    expect(headers.get('access-control-allow-origin')).toBeNull();
  });

  test('a forged authorizer context does not open /manage', async () => {
    const headers = {
      'sls-offline-authorizer-override': JSON.stringify({ userId: '1', username: 'admin', roles: 'ROLE_ADMIN' }),
    };
    expect((await fetch(`${server.url}/manage/users`, { headers })).status).toBe(401);
  });

  test('each edit in plain SQL decides the very next request', async () => {
    const tokens = {};
    for (const name of ['admin', 'user', 'javaboy']) tokens[name] = await server.tokenOf(name);
    for (const [statement, caller, path, before, after] of [
      ['INSERT INTO menu_role (mid, rid) VALUES (1, 2)', 'user', '/admin/hello', 403, 200],
      ['DELETE FROM menu_role WHERE mid = 1 AND rid = 2', 'user', '/admin/hello', 200, 403],
      ["INSERT INTO menu (pattern) VALUES ('/hello')", 'anonymous', '/hello', 200, 401],
      ["UPDATE menu SET pattern = '/member/**' WHERE id = 2", 'javaboy', '/user/hello', 403, 200],
      ['DELETE FROM menu_role WHERE mid = 1', 'admin', '/admin/hello', 200, 403],
      ['DELETE FROM user_role WHERE uid = 3', 'javaboy', '/guest/hello', 200, 403],
      ['UPDATE `user` SET locked = 1 WHERE id = 2', 'user', '/guest/hello', 200, 401],
      ['UPDATE `user` SET enabled = 0 WHERE id = 3', 'javaboy', '/guest/hello', 403, 401],
      ['DELETE FROM `user` WHERE id = 1', 'admin', '/guest/hello', 200, 401],
    ]) {
      const was = await server.status(path, tokens[caller]);
      await db.execute(statement);
      expect([statement, was, await server.status(path, tokens[caller])]).toEqual([statement, before, after]);
    }
    expect(await server.status('/admin/hello')).toBe(401);
    expect(server.output()).not.toMatch(/eyJ|\$2a\$/);
  });
});

slowDescribe('npm start says in one line', () => {
  async function failure(env) {
    const defaults = { PORT: String(await freePort()), JWT_SECRET: SECRET, DATABASE_URL: `sqlite:${newFolder()}/a.db` };
    const { status, stdout, stderr } = await run('npm', ['start', '--silent'], { env: { ...defaults, ...env } });
    expect([status, stdout]).toEqual([1, '']);
    return stderr;
  }

  test('that the port is taken', async () => {
    const taken = createServer().listen(0, '127.0.0.1');
    await once(taken, 'listening');
    later(() => taken.close());
    expect(await failure({ PORT: String(taken.address().port) })).toMatch(/^rolegate: Port \d+ is already in use.*\n$/);
  });

  test('that the database cannot be reached', async () => {
    const stderr = await failure({ DATABASE_URL: `mysql://u:hunter2@127.0.0.1:${await freePort()}/d` });
    expect(stderr).toMatch(/^rolegate: The database is unavailable: cannot connect to 127.0.0.1.*\n$/);
    expect(stderr).not.toContain('hunter2');
  });

  test('that a setting is bad', async () => {
    expect(await failure({ MAX_STALENESS_MS: 'soon' })).toMatch(/^rolegate: MAX_STALENESS_MS must be.*\n$/);
  });

  withMysql('of an existing database', () => {
    test('that it has to be migrated', async () => {
      expect(await failure({ DATABASE_URL: (await tutorialDatabase()).url })).toMatch(
        /^rolegate: .*npx rolegate migrate\n$/,
      );
    });
  });
});
