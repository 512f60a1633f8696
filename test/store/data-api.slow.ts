import { setTimeout as sleep } from 'node:timers/promises';
import { readSettings } from '../../lib/settings/settings';
import { openDatabase } from '../../lib/store/db/open';
import { insertRows } from '../../lib/store/db/sql-helpers';
import { withLock } from '../../lib/store/policy/locks';
import { readPolicy } from '../../lib/store/policy/read';
import { awsError } from '../support/aws-server';
import { later } from '../support/cleanup';
import { connect, demoDatabase, emptyDatabase, open } from '../support/database';
import { demoInstance, startInstance } from '../support/instance';
import { withMysql } from '../support/needs';
import { commandOn, fileWith, jsonOn } from '../support/run';
import { TUTORIAL_TABLE, tableOf } from '../support/tutorial';

const INSERT = "INSERT INTO menu (pattern) VALUES ('/new')";
const added = async (db) => (await db.query("SELECT id FROM menu WHERE pattern = '/new'")).length;

withMysql('the Data API driver', () => {
  test("gives the tutorial's table, with one call and typed parameters for a warm request", async () => {
    const app = await demoInstance('data-api');
    expect(await tableOf(app)).toEqual(TUTORIAL_TABLE);
    const token = await app.tokenOf('user');
    app.dataApi.calls.length = 0;
    await app.status('/user/hello', token);
    expect(app.dataApi.calls).toHaveLength(1);
    expect(app.dataApi.calls[0].parameters.map(({ value }) => value)).toEqual(
      expect.arrayContaining([{ longValue: 2 }, { stringValue: expect.any(String) }]),
    );
  });

  test('takes the command from an empty database to a first request', async () => {
    const { url } = await emptyDatabase('data-api');
    for (const args of ['migrate', 'user add first --role ROLE_ADMIN', 'rule add /** --roles ROLE_ADMIN --yes']) {
      const env = { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: undefined };
      expect(await commandOn(url, env)(args, 'password')).toMatchObject({ status: 0, stderr: '' });
    }
    const app = await startInstance(url);
    expect([await app.status('/hello'), await app.status('/hello', await app.tokenOf('first', 'password'))]).toEqual([
      401, 200,
    ]);
  });

  test('waits for a cluster that is resuming', async () => {
    const { db, dataApi } = await demoDatabase('data-api');
    let asleep = 3;
    dataApi.intercept = (_, answer) =>
      asleep-- > 0 ? Promise.reject(awsError('DatabaseResumingException', 'Resuming')) : answer();
    await db.execute(INSERT);
    expect(await added(db)).toBe(1);
  });

  test('waits for a resume for as long as its timeout, past 25 s, and says so once', async () => {
    const { url, dataApi } = await demoDatabase('data-api');
    const onWait = jest.fn();
    const db = await openDatabase(readSettings({ DATABASE_URL: url, DATABASE_TIMEOUT_MS: '120000' }), { onWait });
    const began = Date.now();
    const clock = jest.spyOn(Date, 'now');
    later(() => clock.mockRestore());
    later(db.close);
    dataApi.intercept = (_, answer) => {
      clock.mockReturnValue(began + 20_000 * dataApi.calls.length);
      return dataApi.calls.length < 4 ? Promise.reject(awsError('DatabaseResumingException', 'Resuming')) : answer();
    };
    expect(await added(db)).toBe(0);
    expect(onWait.mock.calls).toEqual([['The Aurora cluster was paused. Waiting up to 120 s for it to resume.']]);
  });

  test('lists 2,000 long history entries', async () => {
    const { url, db } = await demoDatabase('data-api');
    const rows = Array.from({ length: 2000 }, (_, index) => [index, 'bulk', 'cli', 'user', 1, 'é'.repeat(300)]);
    await insertRows(db, 'rolegate_history (changed_at, actor, via, action, revision, summary)', rows);
    const { items } = await jsonOn(url)('history --limit 2000');
    expect(items.map(({ at }) => Date.parse(at))).toEqual(rows.map(([at]) => at).reverse());
  });

  test("plans the removal of 300 rules with kilobytes of the host's rows each, and of one with megabytes", async () => {
    const { url, db } = await demoDatabase('data-api');
    const ids = Array.from({ length: 300 }, (_, index) => index + 4);
    await db.execute(
      'CREATE TABLE button (mid INT, note TEXT, FOREIGN KEY (mid) REFERENCES menu (id) ON DELETE CASCADE)',
    );
    await insertRows(
      db,
      'menu (id, pattern)',
      ids.map((id) => [id, `/r${id}`]),
    );
    await insertRows(
      db,
      'button (mid, note)',
      ids.flatMap((id) => [id, 1].map((mid) => [mid, `${id}`.padEnd(4000, 'x')])),
    );
    const { losses } = await jsonOn(url)(`plan ${fileWith('rules: []')}`);
    expect([losses.length, losses[0]]).toEqual([301, 'rule /admin/**: 300 row(s) of button']);
  });

  test('one long pattern adds at most two calls to a load of 10,000 rules', async () => {
    const { db, dataApi } = await demoDatabase('data-api');
    await insertRows(
      db,
      'menu (pattern)',
      Array.from({ length: 10_000 }, (_, index) => [`/api/v1/service-${index}/**`]),
    );
    async function callsOfLoad() {
      dataApi.calls.length = 0;
      expect((await readPolicy(db)).rules).toHaveLength(10_003);
      return dataApi.calls.length;
    }
    const even = await callsOfLoad();
    await db.execute('UPDATE menu SET pattern = :long WHERE id = 500', { long: `/${'x'.repeat(499)}` });
    expect(await callsOfLoad()).toBeLessThanOrEqual(even + 2);
  });

  test('repeats a read whose answer was lost, but never a write', async () => {
    const { db, dataApi } = await demoDatabase('data-api');
    const loseNextAnswer = () => {
      dataApi.intercept = async (_, answer) => {
        dataApi.intercept = (_, next) => next();
        await answer();
        throw awsError('ServiceUnavailableError', 'Try again', 503);
      };
    };
    loseNextAnswer();
    await expect(db.execute(INSERT)).rejects.toMatchObject({ kind: 'unavailable' });
    loseNextAnswer();
    expect(await added(db)).toBe(1);
  });

  test('logs each retry with its cause', async () => {
    const app = await demoInstance('data-api');
    let throttled = 2;
    app.dataApi.intercept = (_, answer) =>
      throttled-- > 0 ? Promise.reject(awsError('ThrottlingException', 'Slow down')) : answer();
    expect(await app.status('/hello')).toBe(200);
    expect(app.logs.flatMap(({ cause }) => cause ?? [])).toEqual(Array(2).fill('ThrottlingException: Slow down'));
  });

  test('gives up on a call that hangs', async () => {
    const { url, dataApi } = await demoDatabase('data-api');
    dataApi.intercept = () => new Promise(() => {});
    await expect((await open(url, { DATABASE_TIMEOUT_MS: '200' })).query('SELECT 1')).rejects.toThrow(
      'no answer within 200 ms',
    );
  });

  test('a change that times out while it waits for a lock leaves no transaction behind to take that lock', async () => {
    const { url, mysqlUrl } = await demoDatabase('data-api');
    const db = await open(url, { DATABASE_TIMEOUT_MS: '1000' });
    const host = await connect(mysqlUrl);
    await host.query('BEGIN; UPDATE menu SET priority = 1');
    await expect(withLock(db, 'rules', (sql) => sql.execute(INSERT))).rejects.toThrow('no answer');
    await host.query('COMMIT');
    await withLock(db, 'rules', (sql) => sql.execute(INSERT));
    expect(await added(db)).toBe(1);
  });

  test.each([
    ['are reset', 0, (socket) => socket.removeAllListeners('data').on('data', () => socket.resetAndDestroy())],
    ['stay silent', 1100, (socket) => socket.removeAllListeners('data').on('data', () => {})],
  ])('does not fail on kept sockets that %s', async (_, frozenMs, kill) => {
    const { url, dataApi } = await demoDatabase('data-api');
    const db = await open(url, { DATABASE_TIMEOUT_MS: '3000' });
    await Promise.all([1, 2, 3, 4].map(() => db.query('SELECT SLEEP(0.05)')));
    for (const socket of dataApi.sockets) kill(socket);
    await sleep(frozenMs);
    expect(await added(db)).toBe(0);
    expect(await db.execute(INSERT)).toBe(1);
  });

  test('reads a rule set beyond the response limit as one state, whatever changes between its pages', async () => {
    const { db, dataApi, mysqlUrl } = await demoDatabase('data-api');
    await insertRows(
      db,
      'menu (pattern)',
      Array.from({ length: 6000 }, (_, index) => [`/${index}/${'x'.repeat(200)}`]),
    );
    await expect(db.query('SELECT pattern FROM menu')).rejects.toThrow('size limit');
    const operator = await connect(mysqlUrl);
    let pages = 0;
    dataApi.intercept = async ({ sql }, answer) => {
      if (/FROM `menu` t/.test(sql) && ++pages === 2) await operator.query('UPDATE menu SET priority = 7');
      return answer();
    };
    const { rules } = await readPolicy(db);
    expect(pages).toBeGreaterThan(2);
    expect([rules.length, new Set(rules.map(({ priority }) => priority)).size]).toEqual([6003, 1]);
  });
});
