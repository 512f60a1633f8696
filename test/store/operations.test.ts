import { readRevision } from '../../lib/store/policy/revision';
import { migrate } from '../../lib/store/schema/migrate';
import { TRIGGERS } from '../../lib/store/schema/triggers';
import { connect, demoDatabase, open, tutorialDatabase, userWith } from '../support/database';
import { demoInstance, startInstance } from '../support/instance';
import { onEach, withMysql } from '../support/needs';
import { commandOn, jsonOn } from '../support/run';

const codes = async (url) =>
  (await jsonOn(url)('lint')).findings.map(({ code }) => code).filter((code) => !/password/.test(code));

onEach(['sqlite', 'mysql'], (driver) => {
  test('after a restore, no revision comes again', async () => {
    const app = await demoInstance(driver);
    const token = await app.tokenOf('user');
    const dumped = await readRevision(app.db);
    await app.db.execute('INSERT INTO menu_role (id, mid, rid) VALUES (99, 1, 2)');
    expect(await app.status('/admin/hello', token)).toBe(200);

    await app.db.execute('DELETE FROM menu_role WHERE id = 99');
    await app.db.execute('DELETE FROM rolegate_revision');
    await app.db.execute('INSERT INTO rolegate_revision (id, revision) VALUES (1, :dumped)', { dumped });
    await app.db.execute("INSERT INTO menu (pattern) VALUES ('/other')");
    expect(await app.status('/admin/hello', token)).toBe(403);
  });

  test('a damaged database is refused before it can be taken for an unused one', async () => {
    const { db } = await demoDatabase(driver);
    for (const statement of ['DELETE FROM menu_role', 'DELETE FROM menu', 'DROP TABLE rolegate_guarantee'])
      await db.execute(statement);
    await expect(migrate(db, { denyIfUnused: true })).rejects.toThrow('Nothing was changed');
    expect(await db.query('SELECT name FROM rolegate_setting')).toEqual([]);
  });

  test('without triggers a save still counts at once, lint says so, and migrate puts them back', async () => {
    const app = await demoInstance(driver);
    const token = await app.tokenOf('user');
    const json = jsonOn(app.url);
    for (const name of TRIGGERS.keys()) await app.db.execute(`DROP TRIGGER ${name}`);
    expect(await app.status('/user/hello', token)).toBe(200);
    const { revision } = await json('rule list');
    await json('rule edit 2 --revoke ROLE_USER --yes');
    expect(await app.status('/user/hello', token)).toBe(403);
    expect((await json.mayFail(`rule remove 1 --yes --revision ${revision}`)).error.code).toBe('outdated-revision');

    expect(await codes(app.url)).toEqual(['missing-triggers']);
    await app.db.execute('INSERT INTO menu_role (mid, rid) VALUES (2, 2)');
    expect(await json('migrate')).toMatchObject({ applied: [], mended: true });
    expect([await app.status('/user/hello', token), await codes(app.url)]).toEqual([200, []]);
  });

  test("with the revision's table dropped for a restore, nothing is served until migrate", async () => {
    const app = await demoInstance(driver);
    expect(await app.status('/hello')).toBe(200);
    await app.db.execute('DROP TABLE rolegate_revision');
    expect(await app.status('/hello')).toBe(500);
    await migrate(app.db);
    expect([await app.status('/hello'), await app.status('/admin/hello'), await codes(app.url)]).toEqual([
      200,
      401,
      [],
    ]);
  });
});

withMysql('on MySQL', () => {
  test('triggers whose DEFINER is gone are named, also to a user who cannot list them, and mended', async () => {
    const database = await tutorialDatabase();
    const [owner, app] = [await userWith('ALL', database), await userWith('SELECT, INSERT, UPDATE, DELETE', database)];
    await migrate(await open(owner.url));
    expect(await codes(app.url)).toEqual([]);
    await owner.drop();
    expect([await codes(app.url), await codes(database.url)]).toEqual([['broken-triggers'], ['broken-triggers']]);
    expect((await jsonOn(app.url).mayFail('rule add /a --yes')).error.message).toMatch('npx rolegate migrate');
    expect((await jsonOn(app.url).mayFail('user lock user')).error.message).toMatch('npx rolegate migrate');

    expect((await commandOn(database.url)('migrate')).stdout).toMatch('Repaired');
    await database.operator.query("INSERT INTO menu (pattern) VALUES ('/host')");
    expect(await codes(app.url)).toEqual(['no-roles']);
  });

  test('a single trigger whose DEFINER is gone is named and mended', async () => {
    const { url, db } = await demoDatabase('mysql');
    await db.execute('DROP TRIGGER rolegate_menu_insert');
    await db.execute(
      'CREATE DEFINER = gone@localhost TRIGGER rolegate_menu_insert AFTER INSERT ON menu FOR EACH ROW DO 1',
    );
    expect(await codes(url)).toEqual(['broken-triggers']);
    await migrate(db);
    expect(await db.execute("INSERT INTO menu (pattern) VALUES ('/host')")).toBe(1);
  });

  test('a user is locked while a transaction on the rules is open, and while a save waits for it', async () => {
    const app = await demoInstance('mysql', { DATABASE_TIMEOUT_MS: '5000' });
    const [token, user] = [await app.tokenOf('admin'), await app.tokenOf('user')];
    const { revision } = (await app.send('GET /manage/users/2', { token })).body;
    const host = await connect(app.url);
    await host.query('BEGIN; UPDATE menu SET priority = 1');
    const waiting = app.send('POST /manage/roles?revision=1', { token, body: { name: 'LATE' } });
    expect(
      (await app.send(`PATCH /manage/users/2?revision=${revision}`, { token, body: { locked: true } })).status,
    ).toBe(200);
    expect(await app.status('/user/hello', user)).toBe(401);
    await host.query('ROLLBACK');
    expect((await waiting).status).toBe(409);
  });

  test.each([
    ['gbk', '管理'],
    ['latin1', 'gérer'],
  ])('a %s pattern in a latin1 table is served', async (charset, word) => {
    const { url, db, operator } = await tutorialDatabase();
    await operator.query(
      `ALTER TABLE menu DEFAULT CHARSET latin1, MODIFY pattern VARCHAR(99) CHARSET ${charset}; UPDATE menu SET pattern = '/${word}/**' WHERE id = 1`,
    );
    await migrate(db);
    const app = await startInstance(url);
    expect([await app.status(encodeURI(`/${word}/x`)), await app.status('/hello')]).toEqual([401, 200]);
  });
});
