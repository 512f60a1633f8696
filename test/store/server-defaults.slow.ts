import { readConsistentSnapshot } from '../../lib/store/policy/revision';
import { connect, demoDatabase, open, ownServer } from '../support/database';
import { startInstance } from '../support/instance';
import { withOwnServer } from '../support/needs';

withOwnServer('on a server whose defaults are made for another application', () => {
  let server;
  let root;
  beforeAll(async () => {
    [server, root] = await ownServer();
  });
  afterEach(() =>
    root.query(`SET GLOBAL autocommit = 1, GLOBAL completion_type = 'NO_CHAIN', GLOBAL init_connect = '';
      SET GLOBAL TRANSACTION ISOLATION LEVEL REPEATABLE READ`),
  );

  /** The operator connects before the default changes. rolegate has a user of its own, as root skips `init_connect`. */
  async function databaseWith(setting) {
    const { url, name } = await demoDatabase('mysql', server.url);
    const operator = await connect(url);
    const user = `${name}@localhost`;
    await root.query(`CREATE USER ${user}; GRANT SELECT, INSERT, UPDATE, DELETE ON ${name}.* TO ${user}`);
    await root.query(`SET GLOBAL ${setting}`);
    return { url: url.replace('root@', `${name}@`), user, operator };
  }

  describe.each(['autocommit = 0', "init_connect = 'SET autocommit = 0'", "completion_type = 'CHAIN'"])(
    '%s',
    (setting) => {
      test('a new rule, a logout and a lock decide the next request', async () => {
        const { url, operator } = await databaseWith(setting);
        const [app, other] = [await startInstance(url), await startInstance(url)];
        const [token, ended] = [await other.tokenOf('user'), await other.tokenOf('user')];
        expect([await app.status('/new', token), await other.status('/new', ended)]).toEqual([200, 200]);

        await operator.query("INSERT INTO menu (pattern) VALUES ('/new')");
        expect(await app.status('/new', token)).toBe(403);
        await other.send('POST /logout', { token: ended });
        expect(await app.status('/user/hello', ended)).toBe(401);
        await operator.query('UPDATE `user` SET locked = 1');
        expect(await app.status('/user/hello', token)).toBe(401);
      });

      test('what is written after a rollback is kept', async () => {
        const { url, operator } = await databaseWith(setting);
        const db = await open(url);
        await expect(db.transaction(() => Promise.reject(new Error('refused')))).rejects.toThrow('refused');
        await db.execute("INSERT INTO menu (pattern) VALUES ('/new')");
        expect(await operator.query("SELECT id FROM menu WHERE pattern = '/new'")).toHaveLength(1);
      });
    },
  );

  test.each(['latin1', 'utf8', 'gbk'])('SET NAMES %s does not make one role of two', async (names) => {
    const { url, operator } = await databaseWith(`init_connect = 'SET NAMES ${names}'`);
    await operator.query(
      "UPDATE `role` SET name = 'ROLE_𠮷?' WHERE id = 1; UPDATE `role` SET name = 'ROLE_?𠮷' WHERE id = 2",
    );
    const app = await startInstance(url);
    const token = await app.tokenOf('user');
    expect([await app.status('/user/hello', token), await app.status('/admin/hello', token)]).toEqual([200, 403]);
  });

  const UNCOMMITTED = 'TRANSACTION ISOLATION LEVEL READ UNCOMMITTED';

  async function statusWhileRulesAreGone(app, operator) {
    await operator.query('START TRANSACTION; DELETE FROM menu_role; DELETE FROM menu');
    return app.status('/admin/hello').finally(() => operator.query('ROLLBACK'));
  }

  test('a change that is not committed opens nothing', async () => {
    const { url, operator } = await databaseWith(UNCOMMITTED);
    expect(await statusWhileRulesAreGone(await startInstance(url), operator)).toBe(401);
  });

  test('a connection whose settings were refused is not used', async () => {
    const { url, user, operator } = await databaseWith(UNCOMMITTED);
    const app = await startInstance(url);
    await root.query(`ALTER USER ${user} WITH MAX_QUERIES_PER_HOUR 1`);
    expect(await app.status('/hello')).toBe(500);
    await root.query(`ALTER USER ${user} WITH MAX_QUERIES_PER_HOUR 0; FLUSH USER_RESOURCES`);
    expect(await statusWhileRulesAreGone(app, operator)).toBe(401);
  });

  test('the Data API, which keeps the level READ COMMITTED, reads again if the rules change meanwhile', async () => {
    await root.query('SET GLOBAL TRANSACTION ISOLATION LEVEL READ COMMITTED');
    const { db } = await demoDatabase('data-api', server.url);
    const changes = ["INSERT INTO menu (pattern) VALUES ('/new')"];
    const [before, after] = await readConsistentSnapshot(db, async (sql) => {
      const first = await sql.query('SELECT id FROM menu');
      for (const change of changes.splice(0)) await db.execute(change);
      return [first, await sql.query('SELECT id FROM menu')];
    });
    expect([before.length, after.length]).toEqual([4, 4]);
  });
});
