import { listUsers } from '../../lib/manage/accounts/users';
import { lint } from '../../lib/manage/inspect/lint';
import { insertRows } from '../../lib/store/db/sql-helpers';
import { demoDatabase, operatorOn, ownServer } from '../support/database';
import { demoInstance } from '../support/instance';
import { onEach, withOwnServer } from '../support/needs';
import { commandOn, fileWith } from '../support/run';
import { decisionLine } from '../support/traffic';

withOwnServer('the rows that the server reads', () => {
  test('grow with the users for user list, lint and the list of unused holders, and not at all for a replay', async () => {
    const [server, root] = await ownServer();
    const { url, name, db } = await demoDatabase('mysql', server.url);
    await root.query(
      `USE ${name}; CREATE TABLE digit (d INT); INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)`,
    );
    const growTo = (count) =>
      root.query(`INSERT IGNORE INTO \`user\` (id, username, password, enabled) SELECT n, CONCAT('u', MD5(n)), '{none}', 1 FROM
          (SELECT 10 + a.d + 10 * b.d + 100 * c.d + 1000 * e.d + 10000 * f.d AS n FROM digit a, digit b, digit c, digit e, digit f) numbers WHERE n < ${10 + count};
        DELETE FROM user_role WHERE uid >= 10; INSERT INTO user_role (uid, rid) SELECT id, 2 FROM \`user\` WHERE id >= 10;
        ANALYZE TABLE \`user\`, user_role`);
    const handlerReads = async () =>
      (await root.query("SHOW GLOBAL STATUS LIKE 'Handler_read%'")).reduce((sum, { Value }) => sum + Number(Value), 0);
    const log = fileWith(decisionLine(), 'one.log');
    const rules = fileWith((await commandOn(url)('export')).stdout.replace('unmatched: public', 'unmatched: deny'));
    // The pages are as small as the Data API's.
    const operator = operatorOn({ ...db, maxResponseBytes: 1_000_000 });
    const all = { q: '', offset: 0, limit: Number.MAX_SAFE_INTEGER, onPage: async () => {} };
    const reads = {
      'user list': () => commandOn(url)('user list'),
      'small pages': () => listUsers(operator, all),
      'small pages, by role': () => listUsers(operator, { ...all, roles: ['ROLE_USER'] }),
      lint: () => lint(operator),
      'unused holders': () => commandOn(url)(['traffic', log]),
      replay: () => commandOn(url)(['plan', rules, '--traffic', log]),
    };
    async function rowsRead(count) {
      await growTo(count);
      const rows = {};
      for (const [what, read] of Object.entries(reads)) {
        const before = await handlerReads();
        await read();
        rows[what] = (await handlerReads()) - before;
      }
      return rows;
    }
    const [few, many] = [await rowsRead(10_000), await rowsRead(100_000)];
    expect(
      Object.keys(reads)
        .filter((what) => many[what] > 12 * few[what])
        .map((what) => [what, few[what], many[what]]),
    ).toEqual([]);
    expect(many.replay).toBeLessThan(3000);
    const names = (await commandOn(url)('user list')).stdout
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(/ +/)[1]);
    expect([new Set(names).size, names.join() === names.toSorted().join()]).toEqual([100_003, true]);
  }, 600_000);
});

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  test('a user may be assigned 10,000 roles, and one more is an error that says so', async () => {
    const app = await demoInstance(driver);
    const token = await app.tokenOf('user');
    const ids = Array.from({ length: 9999 }, (_, index) => 100 + index);
    await insertRows(
      app.db,
      '`role` (id, name)',
      ids.map((id) => [id, `R${id}`]),
    );
    await insertRows(
      app.db,
      'user_role (uid, rid)',
      ids.map((id) => [2, id]),
    );
    expect([await app.status('/user/hello', token), app.logs.at(-1).roles.length]).toEqual([200, 10_000]);
    await insertRows(app.db, 'user_role (uid, rid)', [[2, 3]]);
    expect([await app.status('/user/hello', token), app.logs.at(-1).reason]).toEqual([
      500,
      expect.stringContaining('over 10000 assigned roles'),
    ]);
  });
});

withOwnServer('with binlog_format = STATEMENT', () => {
  test("neither rolegate's writes nor its triggers on the policy log a warning", async () => {
    const [server] = await ownServer(['--log-bin', '--server-id=1', '--binlog-format=STATEMENT']);
    const { db } = await demoDatabase('mysql', server.url);
    for (const statement of [
      "UPDATE menu SET pattern = '/a' WHERE id = 1",
      'UPDATE menu SET priority = priority',
      'DELETE FROM `role` WHERE id = 3',
    ]) {
      const warnings = await db.transaction((sql) => sql.execute(statement).then(() => sql.query('SHOW WARNINGS')));
      expect([statement, warnings.filter(({ Message }) => /LIMIT/.test(Message))]).toEqual([statement, []]);
    }
  });
});
