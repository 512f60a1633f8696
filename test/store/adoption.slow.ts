import bcrypt from 'bcryptjs';
import { listTables } from '../../lib/store/db/introspect';
import { migrate } from '../../lib/store/schema/migrate';
import { readTriggers } from '../../lib/store/schema/triggers';
import { open, tutorialDatabase } from '../support/database';
import { restEvent } from '../support/events';
import { startInstance } from '../support/instance';
import { withMysql } from '../support/needs';
import { commandOn } from '../support/run';
import { TUTORIAL_TABLE, tableOf } from '../support/tutorial';

const ORIGINAL =
  'SELECT * FROM `user`; SELECT * FROM `role`; SELECT id, pattern FROM menu; SELECT * FROM user_role ORDER BY id; SELECT * FROM menu_role ORDER BY id';

async function schemaOf({ db, operator }) {
  const tables = (await listTables(db)).sort();
  const definitions = await operator.query(tables.map((table) => `SHOW CREATE TABLE \`${table}\``).join(';'));
  return [definitions, (await readTriggers(db)).map(({ name }) => name).sort()];
}

withMysql("the tutorial's database", () => {
  test('is upgraded in place, and serves both rolegate and Spring', async () => {
    const { url, operator } = await tutorialDatabase();
    const { host, pathname, username, password } = new URL(url);
    const jdbc = `jdbc:mysql://${host}${pathname}?useUnicode=true&characterEncoding=UTF-8&serverTimezone=Asia/Shanghai&user=${username}&password=${password}`;
    const app = await startInstance(jdbc);
    const rows = await operator.query(ORIGINAL);
    await expect(app.authorize(restEvent('/hello'))).rejects.toThrow('npx rolegate migrate');

    expect(await commandOn(jdbc)('migrate --demo')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('Did not load the demo data'),
    });
    expect((await commandOn(jdbc)('migrate')).stdout).toContain('up to date');
    expect(await operator.query(ORIGINAL)).toEqual(rows);
    expect(await tableOf(app)).toEqual(TUTORIAL_TABLE);

    const [user] = await operator.query('select * from user where username=?', ['javaboy']);
    expect(user).toEqual({
      id: 3,
      username: 'javaboy',
      password: expect.stringMatching(/^\{bcrypt\}\$2a\$10\$/),
      enabled: 1,
      locked: 0,
    });
    expect(bcrypt.compareSync('123', user.password.replace('{bcrypt}', ''))).toBe(true);
    await operator.query("INSERT INTO menu (pattern) VALUES ('/hello')");
    expect(
      await operator.query(
        'select m.*, r.id as rid, r.name as rname from menu m left join menu_role mr on m.id = mr.mid left join role r on mr.rid = r.id',
      ),
    ).toHaveLength(5);
    expect([await app.status('/hello'), (await app.login('😀')).status]).toEqual([401, 401]);
  });

  test('ends up the same when migrated several times at once, or after an interruption at any point', async () => {
    const plain = await tutorialDatabase();
    await migrate(plain.db);
    const raced = await tutorialDatabase();
    await Promise.all([1, 2, 3].map(async () => migrate(await open(raced.url))));
    expect(await schemaOf(raced)).toEqual(await schemaOf(plain));

    const resumed = await tutorialDatabase();
    const app = await startInstance(resumed.url);
    const done = new Set();
    // Each run gets one statement further than the last.
    async function execute(statement) {
      const result = await resumed.db.execute(statement);
      if (done.has(statement) || statement.includes('SET version = version')) return result;
      done.add(statement);
      throw new Error('interrupted');
    }
    const interrupted = () =>
      migrate({ ...resumed.db, execute }).then(
        () => false,
        ({ message }) => message === 'interrupted',
      );
    while (await interrupted()) {
      if ((await readTriggers(resumed.db)).length < 13) expect(await app.status('/hello')).toBe(500);
    }
    expect(done.size).toBeGreaterThan(25);
    expect(await schemaOf(resumed)).toEqual(await schemaOf(plain));
  });

  test('gets back the triggers that a restored dump lacks', async () => {
    const { db, operator } = await tutorialDatabase();
    await migrate(db);
    await operator.query('DROP TRIGGER rolegate_menu_insert');
    await migrate(db);
    expect(await readTriggers(db)).toContainEqual(expect.objectContaining({ name: 'rolegate_menu_insert' }));
  });

  test('is left alone while anything needs a person, and each thing is named', async () => {
    const database = await tutorialDatabase();
    await database.operator.query(
      "INSERT INTO `user` (username) VALUES ('Admin'); ALTER TABLE menu ADD priority TEXT; ALTER TABLE `user` MODIFY password VARCHAR(32)",
    );
    const before = await schemaOf(database);
    const { status, stderr } = await commandOn(database.url).mayFail('migrate');
    expect(status).toBe(2);
    expect(stderr).toMatch(/Duplicate username "admin", in the rows with id 1,4\. Rename or delete/i);
    expect(stderr).toMatch(/menu.priority exists already/);
    expect(stderr).toMatch(/MODIFY password/);
    expect(await schemaOf(database)).toEqual(before);
  });

  test('is reported on where it means something else than it did to Spring', async () => {
    const { url, operator } = await tutorialDatabase();
    await operator.query(`INSERT INTO menu VALUES (4, '/open/**'), (5, 'typed/ '), (6, '/staff/*');
      INSERT INTO \`role\` (id, name) VALUES (4, 'staff'); INSERT INTO menu_role (mid, rid) VALUES (5, 1), (6, 4);
      UPDATE \`user\` SET password = '{MD5}202cb962ac59075b964b07152d234b70' WHERE id = 2`);
    const { stdout } = await commandOn(url)('migrate');
    for (const part of [
      'In Spring, that makes the URL public',
      'is read as "/typed"',
      'without the prefix ROLE_',
      'Does not match /staff/',
      'Cannot sign in ({MD5})',
    ]) {
      expect(stdout).toContain(part);
    }
    expect(stdout).not.toContain('202cb9');
  });

  test('refuses a value that its narrower columns cannot hold', async () => {
    const { url, db } = await tutorialDatabase();
    await migrate(db);
    for (const pattern of [`/${'x'.repeat(200)}`, '/😀']) {
      expect(await commandOn(url).mayFail(['rule', 'add', pattern, '--yes'])).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('column'),
      });
    }
    expect((await commandOn(url)('rule remove 3 --yes')).status).toBe(0);
    expect((await commandOn(url)('user remove javaboy')).status).toBe(0);
    expect(await db.query('SELECT id FROM menu')).toEqual([{ id: 1 }, { id: 2 }]);
  });
});
