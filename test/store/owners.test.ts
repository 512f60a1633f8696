import { migrate } from '../../lib/store/schema/migrate';
import { connect, emptyDatabase } from '../support/database';
import { demoInstance } from '../support/instance';
import { onEach, withMysql } from '../support/needs';
import { keyPair, serveProvider } from '../support/provider';
import { jsonOn } from '../support/run';

let provider;
beforeAll(async () => {
  provider = await serveProvider(keyPair('key'));
});
afterAll(() => provider.close());

/** The user with id 3 has a key and a linked subject. */
async function withCredentials(driver) {
  const app = await demoInstance(driver, provider.env);
  const token = await app.tokenOf('admin');
  const manage = async (request, body) => (await app.send(request.replace(' ', ' /manage'), { token, body })).body;
  const { key } = await manage('POST /keys', { user: 'javaboy' });
  await manage('PATCH /subjects', { subject: 'linked', user: 'javaboy' });
  const credentials = [key, provider.sign({ sub: 'linked' })];
  const statuses = () => Promise.all(credentials.map((credential) => app.status('/guest/hello', credential)));
  expect(await statuses()).toEqual([200, 200]);
  async function replaceUser(name) {
    await app.db.execute('DELETE FROM user_role WHERE uid = 3');
    await app.db.execute('DELETE FROM `user` WHERE id = 3');
    await app.db.execute('INSERT INTO `user` (id, username) VALUES (3, :name)', { name });
    await app.db.execute('INSERT INTO user_role (uid, rid) VALUES (3, 1)');
  }
  return { ...app, manage, statuses, replaceUser };
}

onEach(['sqlite', 'mysql'], (driver) => {
  test('a renamed user keeps keys and links', async () => {
    const { db, statuses } = await withCredentials(driver);
    for (const name of ['JavaBoy', '江南']) {
      await db.execute('UPDATE `user` SET username = :name WHERE id = 3', { name });
      expect(await statuses()).toEqual([200, 200]);
    }
  });

  test("a deleted user's do not pass to one with the same id and name, nor come back with that one's own key", async () => {
    const { manage, statuses, replaceUser } = await withCredentials(driver);
    await replaceUser('javaboy');
    expect(await statuses()).toEqual([401, 401]);
    expect((await manage('GET /keys')).items).toMatchObject([{ problem: expect.stringContaining('inserted again') }]);
    expect((await manage('GET /subjects')).items).toMatchObject([{ userId: null, blocked: true }]);
    await manage('POST /keys', { user: 'javaboy' });
    expect(await statuses()).toEqual([401, 401]);
  });

  test('where no trigger has fired, they are refused with the reason, also once the triggers are mended', async () => {
    const { db, url, logs, manage, statuses, replaceUser } = await withCredentials(driver);
    await db.execute('DROP TRIGGER rolegate_owner_delete');
    await replaceUser('newcomer');
    expect([await statuses(), logs.at(-1).credentialFault]).toEqual([[401, 401], 'unknown-owner']);
    expect(await migrate(db)).toMatchObject({ mended: true });
    expect(await statuses()).toEqual([401, 401]);
    expect((await manage('GET /keys')).items[0].problem).toMatch('They were given to javaboy');
    expect((await jsonOn(url)('lint')).findings).toContainEqual(
      expect.objectContaining({ code: 'unknown-owner', subject: 'newcomer' }),
    );
    await db.execute("UPDATE `user` SET username = 'javaboy' WHERE id = 3");
    expect(await statuses()).toEqual([401, 401]);
  });
});

onEach(['mysql', 'data-api'], (driver) => {
  test("the host's update of a user starts no INSERT, unless the Data API has made the trigger", async () => {
    const { db, url, mysqlUrl = url } = await emptyDatabase(driver);
    await migrate(db);
    const host = await connect(mysqlUrl);
    await host.query("INSERT INTO `user` (username) VALUES ('a'), ('b'), ('c')");
    const [{ Statement }] = (await host.query("SHOW TRIGGERS LIKE 'user'")).filter(({ Event }) => Event === 'UPDATE');
    expect(Statement).toMatch(driver === 'mysql' ? /^IF NOT/ : /^INSERT[^;]+$/);
    await host.query("UPDATE `user` SET locked = 1; UPDATE `user` SET username = 'A' WHERE username = 'a'");
    expect(await host.query('SELECT username FROM rolegate_owner')).toEqual([{ username: 'A' }]);
    expect(await migrate(db)).toEqual({ applied: [], mended: false });
  });
});

withMysql('a table that is rebuilt by copy and RENAME', () => {
  test.each([
    ['user', 'rolegate_owner_delete, rolegate_owner_rename'],
    ['menu', 'rolegate_menu_insert, rolegate_menu_update, rolegate_menu_delete'],
  ])('has its triggers named as missing, and mended, while the old %s is kept', async (table, subject) => {
    const { url, statuses } = await withCredentials('mysql');
    const [host, json] = [await connect(url), jsonOn(url)];
    await host.query(
      `CREATE TABLE copy LIKE \`${table}\`; INSERT INTO copy SELECT * FROM \`${table}\`; RENAME TABLE \`${table}\` TO _old, copy TO \`${table}\``,
    );
    const missing = async () => (await json('lint')).findings.filter(({ code }) => code === 'missing-triggers');
    expect(await missing()).toMatchObject([{ subject }]);
    expect(await json('migrate')).toMatchObject({ mended: true });
    expect([await missing(), await host.query("SHOW TRIGGERS LIKE '\\_old'"), await statuses()]).toEqual([
      [],
      [],
      [200, 200],
    ]);
  });
});
