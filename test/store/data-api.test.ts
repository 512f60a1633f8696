import { setTimeout as sleep } from 'node:timers/promises';
import { insertRows } from '../../lib/store/db/sql-helpers';
import { withLock } from '../../lib/store/policy/locks';
import { readPolicy } from '../../lib/store/policy/read';
import { awsError } from '../support/aws-server';
import { connect, demoDatabase, emptyDatabase, open } from '../support/database';
import { demoInstance, startInstance } from '../support/instance';
import { withMysql } from '../support/needs';
import { commandOn } from '../support/run';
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
      expect(await commandOn(url)(args, 'password')).toMatchObject({ status: 0, stderr: '' });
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
