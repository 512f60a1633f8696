import { connect, demoDatabase, open, ownServer } from '../support/database';
import { startInstance } from '../support/instance';
import { withOwnServer } from '../support/needs';
import { TUTORIAL_TABLE, tableOf } from '../support/tutorial';

withOwnServer("a request's query", () => {
  let server;
  beforeAll(async () => {
    [server] = await ownServer();
  });

  test('is not sent again when it gets no answer in time', async () => {
    const { url } = await demoDatabase('mysql', server.url);
    const [app, operator] = [await startInstance(url, { DATABASE_TIMEOUT_MS: '1000' }), await connect(url)];
    const token = await app.tokenOf('user');
    expect(await app.status('/user/hello', token)).toBe(200);
    await operator.query('LOCK TABLES `user` WRITE');
    await app.status('/user/hello', token).finally(() => operator.query('UNLOCK TABLES'));
    expect(app.logs.at(-1).reason).toBe('The database is unavailable: no answer within 1000 ms');
  });

  test('follows tables that are altered or replaced', async () => {
    const { url } = await demoDatabase('mysql', server.url);
    const [app, operator] = [await startInstance(url), await connect(url)];
    expect(await tableOf(app)).toEqual(TUTORIAL_TABLE);
    const token = await app.tokenOf('user');
    const after = async (change) => {
      await operator.query(change);
      return app.status('/user/hello', token);
    };
    expect(await after('ALTER TABLE `user` MODIFY locked CHAR(1)')).toBe(200);
    expect(await after("UPDATE `user` SET locked = 'Y'")).toBe(401);
    expect(await after("UPDATE `user` SET locked = 'N'")).toBe(200);
    expect(await after('RENAME TABLE user_role TO old_user_role')).toBe(500);
    expect(await after('CREATE TABLE user_role (uid BIGINT, rid BIGINT)')).toBe(403);
    expect(await after('INSERT INTO user_role SELECT uid, rid FROM old_user_role')).toBe(200);
  });

  test.each([
    ['BIGINT', [2n ** 53n, 2n ** 53n + 1n, -(2n ** 63n), 1n - 2n ** 63n]],
    ['BIGINT UNSIGNED', [2n ** 64n - 2n, 2n ** 64n - 1n]],
  ])('tells neighbouring ids of a %s apart, also where the column is not compared directly', async (type, ids) => {
    const db = await open((await demoDatabase('mysql', server.url)).url);
    await db.execute(`CREATE TABLE ids (id ${type})`);
    await db.execute(`INSERT INTO ids VALUES (${ids.join('), (')})`);
    for (const id of ids) {
      const found = await db.query('SELECT CONCAT(id) AS id FROM ids WHERE id + 0 = :id', { id });
      expect(found).toEqual([{ id: String(id) }]);
    }
  });

  test('gets the one connection that open transactions leave, however many wait for it', async () => {
    const db = await open((await demoDatabase('mysql', server.url)).url);
    const many = () => Promise.all(Array.from({ length: 20 }, (_, n) => db.query('SELECT :n AS n', { n })));
    const rows = await db.transaction(() => db.transaction(many));
    expect(rows.flat()).toEqual(Array.from({ length: 20 }, (_, n) => ({ n })));
  });
});
