import { findReusedIds } from '../../lib/store/accounts/id-reuse-records';
import { unavailable } from '../../lib/store/db/errors';
import { removalsSince } from '../../lib/store/history/entries';
import { readPolicy } from '../../lib/store/policy/read';
import { readRevision } from '../../lib/store/policy/revision';
import { connect, demoDatabase, emptyDatabase, open, ownServer } from '../support/database';
import { demoInstance, startInstance } from '../support/instance';
import { waitFor } from '../support/machine';
import { onEach, withMysql, withOwnServer } from '../support/needs';
import { commandOn, fileWith, jsonOn } from '../support/run';

const PASSWORD = 'new-password';

withOwnServer("on a server with its owner's limits", () => {
  let server;
  let root;
  beforeAll(async () => {
    [server, root] = await ownServer();
  });
  afterEach(() => root.query('SET GLOBAL sql_select_limit = DEFAULT, GLOBAL sql_safe_updates = 0'));

  describe.each(['mysql', 'data-api'])('through %s', (driver) => {
    test('sql_select_limit shortens no read', async () => {
      await root.query('SET GLOBAL sql_select_limit = 2');
      const { url, name } = await demoDatabase(driver, server.url);
      await root.query(`INSERT INTO ${name}.rolegate_setting (name, value) VALUES ('unmatched', 'deny')`);
      const app = await startInstance(url);
      expect([await app.status('/unruled'), await app.status('/user/hello', await app.tokenOf('user'))]).toEqual([
        401, 200,
      ]);
    });

    test('each kind of change works with sql_safe_updates, also where links have no index', async () => {
      await root.query('SET GLOBAL sql_safe_updates = 1');
      const { url, name } = await emptyDatabase(driver, server.url);
      await root.query(`USE ${name}; CREATE TABLE menu_role (id INT AUTO_INCREMENT PRIMARY KEY, mid INT, rid INT);
        CREATE TABLE user_role (id INT AUTO_INCREMENT PRIMARY KEY, uid INT, rid INT)`);
      const rolegate = commandOn(url);
      const policy = `settings: { unmatched: deny }
roles: { ROLE_ADMIN: { inherits: [ROLE_A] }, ROLE_A: { groups: [g] } }
rules: [{ pattern: /a, roles: [ROLE_A] }]
`;
      await rolegate(['migrate', '--demo']);
      await rolegate(['user', 'remove', 'user']);
      await rolegate(['user', 'remove', 'javaboy']);
      await root.query('DELETE FROM user_role WHERE id > 0 AND rid <> (SELECT id FROM role WHERE name = "ROLE_ADMIN")');
      for (const line of [
        `apply ${fileWith(`${policy}guarantees: [{ pattern: /a, only: [ROLE_A, ROLE_ADMIN] }]`)}`,
        `apply ${fileWith(`${policy}guarantees: []`)}`,
        'user add ann --role ROLE_A',
        'key add ann',
        'user unlock ann',
        'user remove ann',
        'rollback 3 --before',
        'history prune --keep 1',
      ])
        await rolegate([...line.split(' '), '--yes'], PASSWORD);
      await root.query('SET sql_safe_updates = 1; UPDATE role SET name = name WHERE id = 1; SET sql_safe_updates = 0');
      expect((await readPolicy(await open(url))).rules).toHaveLength(3);
    });
  });
});

onEach(['mysql', 'sqlite'], (driver) => {
  test.each([1_000_000, 1000])(
    'a read that is cut short on its way is an error, with answers of %i bytes',
    async (maxResponseBytes) => {
      const { db } = await demoDatabase(driver);
      const query = async (text, params) =>
        (await db.query(text, params)).filter(({ a, b }) => a !== 'ROLE_USER' || !b);
      await expect(readPolicy({ dialect: db.dialect, execute: db.execute, maxResponseBytes, query })).rejects.toThrow(
        'The table role has',
      );
    },
  );

  test('only an UPDATE that changes what rolegate reads moves the revision', async () => {
    const { db } = await demoDatabase(driver);
    await db.execute('ALTER TABLE menu ADD COLUMN icon TEXT');
    for (const values of [
      "rolegate_setting (name, value) VALUES ('unmatched', 'deny')",
      "rolegate_guarantee (pattern) VALUES ('/a')",
      "rolegate_role_group (rid, name) VALUES (1, 'g')",
      "rolegate_provider_group (rid, provider, name) VALUES (1, 'p', 'g')",
      'rolegate_role_inheritance (rid, inherited_rid) VALUES (1, 3)',
    ])
      await db.execute(`INSERT INTO ${values}`);
    async function moves(change) {
      const before = await readRevision(db);
      await db.execute(`UPDATE ${change} WHERE id = 1`);
      return (await readRevision(db)) !== before;
    }
    expect(await moves("menu SET icon = 'x'")).toBe(false);
    for (const [table, changes] of Object.entries({
      menu: ['pattern = UPPER(pattern)', "methods = 'GET'", 'priority = 5'],
      menu_role: ['mid = 2', 'rid = 3'],
      role: ['name = LOWER(name)', 'nameZh = NULL'],
      rolegate_role_inheritance: ['rid = 2', 'inherited_rid = 1'],
      rolegate_role_group: ['rid = 2', "name = 'G'"],
      rolegate_provider_group: ['rid = 2', "provider = 'P'", "name = 'G'"],
      rolegate_setting: ["name = 'Unmatched'", "value = 'deny '"],
      rolegate_guarantee: ["pattern = '/A'", "methods = ''", "only_roles = ''", "always_roles = ''"],
    })) {
      for (const change of changes)
        expect([table, change, await moves(`${table} SET ${change}`), await moves(`${table} SET ${change}`)]).toEqual([
          table,
          change,
          true,
          false,
        ]);
      if (table !== 'menu' && table !== 'role') expect(await moves(`${table} SET id = 99`)).toBe(true);
    }
  });

  test('history prune deletes older entries with all of their rows, and the rest can be rolled back', async () => {
    const { url, db } = await demoDatabase(driver);
    const json = jsonOn(url);
    const idsIn = async (table) =>
      (await db.query(`SELECT DISTINCT history_id AS id FROM rolegate_history_${table} ORDER BY 1`)).map(
        ({ id }) => id,
      );
    for (const path of ['/a', '/b', '/c']) await json(['rule', 'add', path, '--roles', 'ROLE_ADMIN', '--yes']);
    await db.execute('UPDATE rolegate_history SET changed_at = 0 WHERE id = 1');
    expect(await json(['history', 'prune', '--keep', '0', '--dry-run'])).toMatchObject({ entries: 3, applied: false });
    expect(await json(['history', 'prune', '--before', '2020-01-01'])).toMatchObject({ entries: 1, applied: true });
    expect(await json(['history', 'prune', '--keep', '1'])).toMatchObject({ entries: 1 });
    expect([await idsIn('part'), await idsIn('removal')]).toEqual([[3], [3]]);
    await json(['rollback', '--yes']);
    expect((await readPolicy(db)).rules.map(({ pattern }) => pattern)).not.toContain('/c');
    for (const flags of [[], ['--keep', '1', '--before', '2020-01-01'], ['--before', '1'], ['--before', '2020-02-30']])
      expect((await commandOn(url).mayFail(['history', 'prune', ...flags])).status).toBe(2);
  });

  test.each([
    ['bare', 'SUBSTR(password, 9)', /^\$2a\$/],
    ['prefixed', 'password', /^\{bcrypt\}\$2a\$/],
  ])('where the hashes are %s, so is each new one', async (_, stored, form) => {
    const app = await demoInstance(driver);
    await app.db.execute(`UPDATE \`user\` SET password = ${stored} WHERE id > 0`);
    await commandOn(app.url)(['user', 'add', 'ann'], PASSWORD);
    await commandOn(app.url)(['user', 'password', 'javaboy'], PASSWORD);
    const body = { currentPassword: '123', newPassword: 'new-password' };
    expect((await app.send('POST /me/password', { token: await app.tokenOf('user'), body })).status).toBe(204);
    const rows = await app.db.query('SELECT password FROM `user`');
    expect(rows.map(({ password }) => password)).toEqual(Array(4).fill(expect.stringMatching(form)));
  });
});

withMysql('on MySQL', () => {
  test('after TRUNCATE of the history, no old row passes to a new entry', async () => {
    const { url, db } = await demoDatabase('mysql');
    const json = jsonOn(url);
    for (const id of ['1', '2']) await json(['rule', 'remove', id, '--yes']);
    for (const table of ['rolegate_history', 'rolegate_history_part']) await db.execute(`TRUNCATE ${table}`);
    await json(['rule', 'remove', '3', '--yes']);
    const keys = [];
    for await (const removals of removalsSince(db, 1)) keys.push(...removals.map(({ key }) => key));
    expect(keys).toEqual(['rule 3']);
  });

  test("a save that is a deadlock's victim is tried again", async () => {
    const { url, db } = await demoDatabase('mysql');
    const host = await connect(url);
    // InnoDB picks the transaction that has written less.
    await host.query(`CREATE TABLE ballast (n INT); BEGIN; INSERT INTO ballast VALUES ${Array(500).fill('(1)')};
      SELECT * FROM menu WHERE id = 1 FOR UPDATE`);
    const saved = commandOn(url)(['rule', 'remove', '1', '--yes']);
    const waiting =
      "SELECT 1 FROM information_schema.PROCESSLIST WHERE DB = DATABASE() AND INFO LIKE 'DELETE FROM menu WHERE%'";
    await waitFor(
      async () => (await db.query(waiting)).length > 0,
      () => 'The save never waited',
    );
    await host.query('SELECT * FROM rolegate_revision FOR UPDATE; COMMIT');
    await saved;
    expect((await readPolicy(db)).rules).toHaveLength(2);
  });

  test("a key whose user's row was replaced stays listed, and lint names it", async () => {
    const { url, db } = await demoDatabase('mysql');
    const json = jsonOn(url);
    await json(['key', 'add', 'user']);
    await (await connect(url)).query(
      'SET foreign_key_checks = 0; CREATE TEMPORARY TABLE copy SELECT * FROM user WHERE id = 2; REPLACE INTO user SELECT * FROM copy',
    );
    expect((await json(['key', 'list'])).items).toMatchObject([{ problem: expect.stringContaining('REPLACE') }]);
    expect(await findReusedIds(db)).toEqual([{ username: 'user', noted: null }]);
  });

  test('sign-ins that end in a database error do not count as wrong passwords', async () => {
    const app = await demoInstance('mysql');
    for (let turn = 0; turn < 10; turn++) {
      // The database goes away after the attempt has been counted.
      let isDown = false;
      app.hooks.around = (call, proceed) => {
        isDown ||= call.includes('FROM `user`');
        return isDown ? Promise.reject(unavailable('down')) : proceed();
      };
      expect((await app.login('user')).status).toBe(503);
    }
    app.hooks.around = (_, proceed) => proceed();
    app.clock.ahead = 6000;
    const { status, headers } = await app.login('user');
    expect([status, Number(headers['Retry-After']) <= 30]).toEqual([429, true]);
    app.clock.ahead = 30_000;
    expect((await app.login('user')).status).toBe(200);
  });

  test.each([
    ['unlock', '123'],
    ['password', 'new-password'],
  ])("user %s lifts that name's throttle, and no other", async (verb, password) => {
    const app = await demoInstance('mysql');
    for (let turn = 0; turn < 10; turn++) for (const name of ['USER', 'admin']) await app.login(name, 'wrong');
    await commandOn(app.url)(['user', verb, 'user'], PASSWORD);
    expect([(await app.login('user', password)).status, (await app.login('admin')).status]).toEqual([200, 429]);
  });
});
