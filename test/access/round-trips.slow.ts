import { setTimeout as sleep } from 'node:timers/promises';
import { newKey } from '../../lib/identity/api-keys';
import { insertKey } from '../../lib/store/accounts/api-keys';
import { insertRows } from '../../lib/store/db/sql-helpers';
import { later } from '../support/cleanup';
import { demoDatabase } from '../support/database';
import { startInstance } from '../support/instance';
import { onEach } from '../support/needs';
import { startProxy } from '../support/proxy';

/** Long enough for a driver to doubt its connection. */
const REST_MS = 1100;

onEach(['mysql', 'data-api'], (driver) => {
  let database;
  let proxy;
  let token;
  let app;
  const sent = () => (proxy ? proxy.roundTrips : database.dataApi.calls.length);
  const connections = () => (proxy ? proxy.connections : database.dataApi.sockets.size);
  const start = () => startInstance(proxy?.url ?? database.url);

  /** The round trips up to the answer. Lambda freezes an instance then, so there must be none after it. */
  async function tripsOf(request, status = 200) {
    const before = sent();
    expect(await request()).toBe(status);
    const trips = sent() - before;
    await sleep(50);
    expect(sent() - before).toBe(trips);
    return trips;
  }
  const hello = () => app.status('/admin/hello', token);

  beforeAll(async () => {
    database = await demoDatabase(driver);
    const ids = Array.from({ length: 997 }, (_, index) => index + 4);
    const rules = ids.map((id) => [id, `/api/v1/service-${id}/{id}/items/**`, 'GET,POST']);
    await insertRows(database.db, 'menu (id, pattern, methods)', rules);
    const grants = ids.flatMap((id) => [1, 2, 3].map((rid) => [id, rid]));
    await insertRows(database.db, 'menu_role (mid, rid)', grants);
    if (driver === 'mysql') {
      proxy = await startProxy(database.url);
      later(proxy.close);
    }
    token = await (await startInstance(database.url)).tokenOf('admin');
  });
  beforeEach(async () => {
    app = await start();
    await hello();
  });

  test('a cold start, with its rehearsal, takes 7 round trips, and 4 on the Data API', async () => {
    const cold = async () => {
      app = await start();
      await app.status('/rehearsal');
      return hello();
    };
    expect(await tripsOf(cold)).toBe(driver === 'mysql' ? 7 : 4);
  });

  test.each([2, 25, 40])('a request after %d s of rest takes one, on the same connection', async (seconds) => {
    const { key, ...stored } = newKey();
    await insertKey(database.db, { ...stored, userId: 1, name: '', createdAt: 0, expiresAt: null });
    const opened = connections();
    for (const [credential, status] of [
      [token, 200],
      [key, 200],
      [undefined, 401],
    ]) {
      await sleep(credential === token ? REST_MS : 0);
      app.clock.ahead += seconds * 1000;
      expect(await tripsOf(() => app.status('/admin/hello', credential), status)).toBe(1);
    }
    expect(connections()).toBe(opened);
  });

  test('the first request after a rule change takes 3', async () => {
    await database.db.execute("UPDATE menu SET methods = 'GET' WHERE id = 500");
    expect([await tripsOf(hello), await tripsOf(hello)]).toEqual([3, 1]);
  });

  test('GET /manage/rules takes 5', async () => {
    expect(await tripsOf(async () => (await app.send('GET /manage/rules', { token })).status)).toBe(5);
  });

  if (driver === 'mysql')
    test('connections that died in silence cost one short wait between them, and no request', async () => {
      await Promise.all([1, 2, 3].map(() => app.services.db.query('SELECT SLEEP(0.05)')));
      proxy.forget();
      await sleep(REST_MS);
      const opened = connections();
      expect([await hello(), connections() - opened]).toEqual([200, 1]);
      expect(app.logs.filter(({ event }) => event === 'database-retry')).toEqual([
        { event: 'database-retry', level: 'WARN', cause: expect.stringContaining('an idle connection has died') },
      ]);
    });
});
