import { samplePasswords } from '../../lib/store/accounts/logins';
import { insertRows } from '../../lib/store/db/sql-helpers';
import { pageOfEntries } from '../../lib/store/history/entries';
import { demoDatabase } from '../support/database';
import { demoInstance } from '../support/instance';
import { withMysql } from '../support/needs';

const range = (from, count) => Array.from({ length: count }, (_, index) => from + index);

withMysql('on the Data API, with 1,000 rules of distinct priorities and 60 roles', () => {
  let app;
  let token;
  const send = async (request, body) => app.send(request.replace(' ', ' /manage'), { token, body });
  const roles = range(4, 60).map((id) => `ROLE_OF_THE_DEPARTMENT_${id}`);
  beforeAll(async () => {
    app = await demoInstance('data-api');
    token = await app.tokenOf('admin');
    await insertRows(
      app.db,
      '`role` (id, name)',
      roles.map((name, index) => [index + 4, name]),
    );
    await insertRows(
      app.db,
      'menu (id, pattern, priority)',
      range(4, 997).map((id) => [id, `/r${id}/**`, id]),
    );
    await insertRows(app.db, 'menu_role (mid, rid)', [
      ...range(5, 996).map((id) => [id, 2]),
      ...range(4, 60).map((rid) => [4, rid]),
    ]);
  });

  async function statementsOf(request, body) {
    app.dataApi.calls.length = 0;
    expect((await send(request, body)).status).toBe(200);
    return app.dataApi.calls.length;
  }
  const revision = async () => (await send('GET /roles')).body.revision;

  test.each([
    [
      { op: 'change-rule', id: 10, position: 1000 },
      { id: 10, position: 1000 },
    ],
    [
      { op: 'change-rule', id: 900, position: 1 },
      { id: 900, position: 1 },
    ],
    [
      { op: 'add-rule', pattern: '/new', roles, position: 990 },
      { pattern: '/new', position: 990 },
    ],
    [
      { op: 'change-rule', id: 4, roles: ['ROLE_USER'] },
      { id: 4, roles: ['ROLE_USER'] },
    ],
    [
      { op: 'remove-rule', id: 900 },
      { id: 1, position: 1 },
    ],
  ])('the edit %# takes at most 50 statements', async (edit, rule) => {
    expect(await statementsOf(`POST /edits?revision=${await revision()}`, { edits: [edit] })).toBeLessThanOrEqual(50);
    expect((await send('GET /rules?limit=2000')).body.items).toContainEqual(expect.objectContaining(rule));
  });

  test('a distant rollback reads no more than a near one, and brings back the very row', async () => {
    async function rollBackOver(entries, id) {
      const edit = async (change) => (await send(`POST /edits?revision=${await revision()}`, { edits: [change] })).body;
      const { historyId } = await edit({ op: 'remove-rule', id });
      for (const turn of range(0, entries))
        await edit({ op: 'change-role', name: 'ROLE_USER', label: `${id} ${turn}` });
      const statements = await statementsOf(
        `POST /history/${historyId}/rollback?before=true&revision=${await revision()}`,
      );
      const snapshots = app.dataApi.calls.filter(({ sql }) =>
        /part, content.* FROM rolegate_history_part/.test(sql),
      ).length;
      expect(await app.db.query('SELECT pattern FROM menu WHERE id = :id', { id })).toEqual([
        { pattern: `/r${id}/**` },
      ]);
      return { statements, snapshots };
    }
    const [near, distant] = [await rollBackOver(1, 20), await rollBackOver(8, 21)];
    expect([distant, distant.snapshots]).toEqual([near, 1]);
  });

  test('a page of 500 users with 40 roles each is read whole, though it passes 1 MB', async () => {
    const ids = range(1000, 500);
    await insertRows(
      app.db,
      '`user` (id, username)',
      ids.map((id) => [id, `clerk${id}`]),
    );
    await insertRows(
      app.db,
      'user_role (uid, rid)',
      ids.flatMap((id) => range(4, 40).map((rid) => [id, rid])),
    );
    const { items } = (await send('GET /users?q=clerk&limit=500')).body;
    expect(items.map(({ id, roles }) => [id, roles.length])).toEqual(ids.map((id) => [id, 40]));
  });

  test('a page of 500 long history entries is read whole and in order', async () => {
    const rows = range(0, 500).map((index) => [index, 'bulk', 'cli', 'user', 1, '角'.repeat(1000)]);
    await insertRows(app.db, 'rolegate_history (changed_at, actor, via, action, revision, summary)', rows);
    const { items } = await pageOfEntries(app.db, { q: 'bulk', offset: 0, limit: 500 });
    expect(items.map(({ at }) => Date.parse(at))).toEqual(range(0, 500).reverse());
  });

  test('giving a user 60 roles takes at most 50 too', async () => {
    const { revision } = (await send('GET /users/3')).body;
    expect(await statementsOf(`PATCH /users/3?revision=${revision}`, { roles })).toBeLessThanOrEqual(50);
  });
});

withMysql('with 5,000 users and no bcrypt hash', () => {
  test('a login looks at a few hundred rows, and finds a hash that only the newest user has', async () => {
    const { db } = await demoDatabase('mysql');
    await db.execute('UPDATE `user` SET password = NULL');
    await insertRows(
      db,
      '`user` (username)',
      range(0, 5000).map((index) => [`u${index}`]),
    );
    await db.transaction(async (sql) => {
      const rowsRead = async () =>
        (await sql.query("SHOW SESSION STATUS LIKE 'Handler_read%'")).reduce(
          (sum, { Value }) => sum + Number(Value),
          0,
        );
      const before = await rowsRead();
      expect(await samplePasswords(sql)).toEqual([]);
      expect((await rowsRead()) - before).toBeLessThan(1000);
    });
    await db.execute("INSERT INTO `user` (username, password) VALUES ('last', '$2a$12$x')");
    expect(await samplePasswords(db)).toEqual(['$2a$12$x']);
  });
});
