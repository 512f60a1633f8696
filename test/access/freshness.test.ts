import { connect } from '../support/database';
import { restEvent } from '../support/events';
import { demoInstance } from '../support/instance';
import { waitFor } from '../support/machine';
import { onEach, slowTest, withMysql } from '../support/needs';

/** As the manual promises it. */
const MAX_RULES = 200_000;

const isLoad = (sql) => sql.startsWith('SELECT -1 AS part');
const reloads = ({ calls }) => calls.filter(isLoad).length;

onEach(['sqlite', 'mysql'], (driver) => {
  test('simultaneous requests share one load, and after it each makes one query', async () => {
    const app = await demoInstance(driver);
    const token = await app.tokenOf('user');
    const burst = () => Promise.all(Array.from({ length: 20 }, () => app.status('/admin/hello', token)));
    expect(await burst()).toEqual(Array(20).fill(403));
    expect(reloads(app)).toBe(1);
    app.calls.length = 0;
    await burst();
    expect(app.calls).toHaveLength(20);
  });

  test('a change that fires no trigger is noticed within 30 s', async () => {
    const app = await demoInstance(driver);
    const token = await app.tokenOf('admin');
    await app.db.execute('DROP TRIGGER rolegate_menu_role_delete');
    expect(await app.status('/admin/hello', token)).toBe(200);
    await app.db.execute('DELETE FROM menu_role WHERE mid = 1');
    app.clock.ahead = 30_000;
    expect(await app.status('/admin/hello', token)).toBe(403);
  });

  test('a value of unmatched that cannot be read is taken as deny, and logged', async () => {
    const app = await demoInstance(driver);
    await app.db.execute("INSERT INTO rolegate_setting (name, value) VALUES ('unmatched', 'closed')");
    expect(await app.status('/hello', await app.tokenOf('admin'))).toBe(403);
    expect(app.logs).toContainEqual(expect.objectContaining({ event: 'bad-setting', setting: 'unmatched = closed' }));
  });

  test('a revision that went down is reloaded too', async () => {
    const app = await demoInstance(driver);
    expect(await app.status('/hello')).toBe(200);
    await app.db.execute("INSERT INTO menu (pattern) VALUES ('/hello')");
    await app.db.execute('DELETE FROM rolegate_revision');
    await app.db.execute('INSERT INTO rolegate_revision (id, revision) VALUES (1, 2)');
    expect(await app.status('/hello')).toBe(401);
  });

  test('inheritance and priority are obeyed, and a broken rule is logged while the others work', async () => {
    const app = await demoInstance(driver);
    const token = await app.tokenOf('javaboy');
    await app.db.execute('INSERT INTO rolegate_role_inheritance (rid, inherited_rid) VALUES (3, 2)');
    await app.db.execute("INSERT INTO menu (pattern, priority) VALUES ('/guest/secret/{', -1)");
    const statuses = await Promise.all(
      ['/user/hello', '/guest/hello', '/guest/secret/x'].map((path) => app.status(path, token)),
    );
    expect(statuses).toEqual([200, 200, 403]);
    expect(app.logs).toContainEqual(expect.objectContaining({ event: 'broken-rule', rule: 4 }));
  });
});

withMysql('on MySQL', () => {
  test('TRUNCATE, which fires no trigger, is noticed within 30 s', async () => {
    const app = await demoInstance('mysql');
    const token = await app.tokenOf('admin');
    expect(await app.status('/admin/hello', token)).toBe(200);
    await app.db.execute('TRUNCATE menu_role');
    app.clock.ahead = 30_000;
    expect(await app.status('/admin/hello', token)).toBe(403);
  });

  test("rules that have not changed are confirmed by a request's own query, and not read again", async () => {
    const app = await demoInstance('mysql');
    await app.status('/hello');
    const checked = [];
    for (app.clock.ahead of [25_000, 40_000, 50_000]) {
      await app.status('/hello');
      checked.push(app.calls.at(-1).includes('CRC32'));
    }
    expect([checked, reloads(app)]).toEqual([[false, true, false], 1]);
  });

  test('while two rule sets take turns under load, every decision agrees with one of them', async () => {
    const app = await demoInstance('mysql');
    const token = await app.tokenOf('user');
    const operator = await connect(app.url);
    // Under either, the user may reach /open and not /closed. Under any mix, or an empty set, one of the two differs.
    const install = (own, other) =>
      operator.query(`START TRANSACTION; DELETE FROM menu_role; DELETE FROM menu; UPDATE user_role SET rid = ${own} WHERE uid = 2;
        INSERT INTO menu (id, pattern) VALUES (${own}1, '/open'); DO SLEEP(0.002); INSERT INTO menu (id, pattern) VALUES (${own}2, '/closed');
        INSERT INTO menu_role (mid, rid) VALUES (${own}1, ${own}), (${own}2, ${other}); COMMIT`);
    await install(2, 3);
    let switching = true;
    const seen = new Set();
    const load = async (path) => {
      while (switching) seen.add(`${path} ${await app.status(path, token)}`);
    };
    const clients = ['/open', '/closed', '/open', '/closed'].map(load);
    for (let turn = 0; turn < 150; turn++) await (turn % 2 ? install(2, 3) : install(3, 2));
    switching = false;
    await Promise.all(clients);
    expect([...seen].sort()).toEqual(['/closed 403', '/open 200']);
    expect(new Set(app.logs.flatMap(({ rule }) => rule ?? []))).toEqual(new Set([21, 22, 31, 32]));
  });
});

onEach(['sqlite'], () => {
  test('a request does not take the rules of a load that began before its own revision was read', async () => {
    const app = await demoInstance();
    const steps = { loaded: false, released: false, revisions: 0 };
    const reached = (condition) => waitFor(condition, () => JSON.stringify(steps));
    app.hooks.around = async (call, proceed) => {
      const result = await proceed();
      if (call.includes('FROM rolegate_revision v')) steps.revisions++;
      else if (isLoad(call) && !steps.loaded) {
        steps.loaded = true;
        await reached(() => steps.released);
      }
      return result;
    };
    const early = app.status('/hello');
    await reached(() => steps.loaded);
    await app.db.execute("INSERT INTO menu (pattern) VALUES ('/hello')");
    const late = app.status('/hello');
    await reached(() => steps.revisions === 2);
    steps.released = true;
    expect([await early, await late]).toEqual([200, 401]);
  });

  slowTest('too many rules are an error that names the limit, never a partial set', async () => {
    const app = await demoInstance();
    await app.db.execute(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${MAX_RULES})
    INSERT INTO menu (pattern) SELECT '/r' || i FROM n`);
    await expect(app.authorize(restEvent('/hello'))).rejects.toThrow(`the limit is ${MAX_RULES}`);
    await app.db.execute('DELETE FROM menu WHERE id <= 3');
    expect(await app.status(`/r${MAX_RULES}`)).toBe(401);
  });
});
