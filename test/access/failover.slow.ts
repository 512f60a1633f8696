import { loadDemo, migrate } from '../../lib/store/schema/migrate';
import { later } from '../support/cleanup';
import { demoDatabase, open, ownServer } from '../support/database';
import { startInstance } from '../support/instance';
import { withOwnServer } from '../support/needs';
import { startProxy } from '../support/proxy';

withOwnServer('when the server turns read-only', () => {
  let oldServer;
  let oldRoot;
  beforeAll(async () => {
    [oldServer, oldRoot] = await ownServer();
  });
  afterEach(() => jest.restoreAllMocks());
  afterEach(() => oldRoot.query('SET GLOBAL read_only = 0'));

  /** One database on two servers, and an instance that reaches the first by a name which can move. */
  async function twins() {
    const { name, db: writer, url: newUrl } = await demoDatabase('mysql');
    await oldRoot.query(`CREATE DATABASE ${name}`);
    const old = await open(`${oldServer.url}/${name}`);
    await migrate(old);
    await loadDemo(old);
    const proxy = await startProxy(`${oldServer.url}/${name}`);
    later(proxy.close);
    const app = await startInstance(proxy.url);
    const token = await app.tokenOf('admin');
    const statuses = async () => [
      await app.status('/admin/hello', token),
      (await app.send('GET /me', { token })).status,
    ];
    expect(await statuses()).toEqual([200, 200]);
    await oldRoot.query('SET GLOBAL read_only = 1');
    async function switchOver() {
      proxy.target = newUrl;
      await writer.execute('UPDATE `user` SET locked = 1');
    }
    const warnings = () => app.logs.filter(({ event }) => event === 'read-only-database').length;
    return { app, proxy, statuses, switchOver, warnings };
  }

  test('and its name has moved, the next request is decided by the new one', async () => {
    const { statuses, switchOver, warnings } = await twins();
    await switchOver();
    expect([await statuses(), warnings()]).toEqual([[401, 401], 1]);
  });

  test('it still serves, on one new connection, and is left soon after its name moves', async () => {
    const { app, proxy, statuses, switchOver, warnings } = await twins();
    const opened = proxy.connections;
    // However slow this machine is, no second passes.
    jest.spyOn(Date, 'now').mockReturnValue(Date.now());
    for (let turn = 0; turn < 5; turn++) expect(await statuses()).toEqual([200, 200]);
    expect([proxy.connections - opened, warnings()]).toEqual([1, 1]);
    await switchOver();
    app.clock.ahead = 1000;
    expect(await statuses()).toEqual([401, 401]);
  });

  test('a server that has been read-only for two minutes is tried again only each 10 s', async () => {
    const { app, proxy, statuses } = await twins();
    const start = Date.now();
    async function connectionsUntil(end) {
      const opened = proxy.connections;
      for (; app.clock.ahead + Date.now() - start < end; app.clock.ahead += 2000) await statuses();
      return proxy.connections - opened;
    }
    await connectionsUntil(125_000);
    expect(await connectionsUntil(165_000)).toBeLessThanOrEqual(5);
  });
});
