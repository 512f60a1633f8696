import { setTimeout as sleep } from 'node:timers/promises';
import { later } from '../support/cleanup';
import { connect, demoDatabase } from '../support/database';
import { restEvent } from '../support/events';
import { startInstance } from '../support/instance';
import { waitFor } from '../support/machine';
import { startMysqlServer } from '../support/mysql-server';
import { withOwnServer } from '../support/needs';

withOwnServer('when MySQL fails', () => {
  let server;
  let database;
  let app;
  let token;
  beforeAll(async () => {
    server = await startMysqlServer(['--innodb-flush-log-at-trx-commit=1']);
    later(server.remove);
    database = await demoDatabase('mysql', server.url);
    app = await startInstance(database.url, { DATABASE_TIMEOUT_MS: '1000' });
    token = await app.tokenOf('user');
  });

  async function killConnections() {
    const root = await connect(server.url);
    const victims = await root.query('SELECT id FROM information_schema.PROCESSLIST WHERE db = ?', [database.name]);
    // rolegate closes its other connections once it finds one dead.
    for (const { id } of victims) await root.query(`KILL ${id}`).catch((error) => expect(error.errno).toBe(1094));
    return victims.length;
  }

  /** Sends requests from before `fault` until after it, and gives each kind of answer that came. */
  async function during(fault) {
    const seen = new Set();
    let running = true;
    const clients = ['/user/hello', '/admin/hello'].map(async (path) => {
      for (let sent = 0; running && sent < 5000; sent++, await sleep(10))
        seen.add(`${path} ${await app.status(path, token)}`);
    });
    const saw = (status) =>
      waitFor(
        () => [...seen].filter((line) => line.endsWith(status)).length === 2,
        () => [...seen].join(),
      );
    await waitFor(
      () => seen.size === 2,
      () => 'no answers',
    );
    await fault(saw).finally(() => {
      running = false;
    });
    await Promise.all(clients);
    return [...seen].sort();
  }
  const WITH_ERRORS = ['/admin/hello 403', '/admin/hello 500', '/user/hello 200', '/user/hello 500'];

  test('a connection that died while idle is replaced without failing a request', async () => {
    expect(await killConnections()).toBeGreaterThan(0);
    expect(await app.status('/user/hello', token)).toBe(200);
    await killConnections();
    expect((await app.login('admin')).status).toBe(200);
  });

  test('connections that are killed under load fail no request', async () => {
    const answers = await during(async () => {
      for (let round = 0; round < 10; round++, await sleep(30)) await killConnections();
    });
    expect(answers).toEqual(['/admin/hello 403', '/user/hello 200']);
  });

  test.each(['SIGTERM', 'SIGKILL'])(
    'a server stopped by %s gives errors, and the first request after it is back succeeds',
    async (signal) => {
      const answers = await during(async (saw) => {
        await server.stop(signal);
        await saw('500');
        expect([await app.status('/hello'), (await app.login('admin')).status]).toEqual([500, 503]);
        await server.start();
        expect(await app.status('/user/hello', token)).toBe(200);
      });
      expect(answers).toEqual(WITH_ERRORS);
    },
  );

  test('a stalled server gives errors at the deadline, and the first request after it is back succeeds', async () => {
    const answers = await during(async (saw) => {
      server.signal('SIGSTOP');
      await saw('500');
      await expect(app.authorize(restEvent('/hello'))).rejects.toThrow('The database is unavailable');
      server.signal('SIGCONT');
      expect(await app.status('/user/hello', token)).toBe(200);
    });
    expect(answers).toEqual(WITH_ERRORS);
  });

  test('a reload that fails does not fall back on the old rules', async () => {
    const operator = await connect(database.url);
    await operator.query("INSERT INTO menu (pattern) VALUES ('/hello'); LOCK TABLES menu WRITE");
    expect(await app.status('/hello')).toBe(500);
    await operator.query('UNLOCK TABLES');
    expect(await app.status('/hello')).toBe(401);
  });

  test('none of this put a token or a hash in the log', () => {
    expect(app.logs.some(({ outcome }) => outcome === 'error')).toBe(true);
    expect(JSON.stringify(app.logs)).not.toMatch(/eyJ|\$2a\$/);
  });
});
