import { connect } from '../support/database';
import { demoInstance } from '../support/instance';
import { waitFor } from '../support/machine';
import { onEach } from '../support/needs';

const ENV = { OIDC_ISSUER: 'https://idp.example', OIDC_AUDIENCE: 'api' };

onEach(['mysql', 'data-api'], (driver) => {
  async function besideHost() {
    const app = await demoInstance(driver, ENV);
    const host = await connect(app.mysqlUrl ?? app.url);
    await host.query(`INSERT INTO \`user\` (id, username, password) SELECT 10, 'second', password FROM \`user\` WHERE id = 1;
      INSERT INTO \`user\` (id, username) VALUES (11, 'unrelated'); INSERT INTO user_role (uid, rid) VALUES (10, 1)`);
    const token = await app.tokenOf('admin');
    const send = (request, body) => app.send(request.replace(' ', ' /manage'), { token, body });
    const change = async (method, id, body) =>
      (await send(`${method} /users/${id}?revision=${(await send(`GET /users/${id}`)).body.revision}`, body)).status;
    return { app, host, send, change };
  }

  // The host's transaction stays open, so whatever waits for it ends in a 503.
  test.each([
    "INSERT INTO `user` (username) VALUES ('new'); INSERT INTO user_role (uid, rid) VALUES (LAST_INSERT_ID(), 2)",
    'DELETE FROM `user` WHERE id = 11',
    "UPDATE `user` SET username = 'renamed' WHERE id = 11",
    'UPDATE `user` SET enabled = 1 WHERE id = 1',
  ])("nobody's shutting out waits for the host's open %s", async (statement) => {
    const { host, send, change } = await besideHost();
    await host.query(`BEGIN; ${statement}`);
    const statuses = [
      (await send('POST /keys', { user: 'user' })).status,
      (await send('DELETE /keys/1')).status,
      (await send('PATCH /subjects', { subject: 'a', blocked: true })).status,
      (await send('PATCH /subjects', { subject: 'b', user: 'user', signOut: true })).status,
      await change('PATCH', 2, { locked: true, roles: [] }),
      await change('PATCH', 10, { locked: true }),
      await change('DELETE', 3),
    ];
    await host.query('ROLLBACK');
    expect(statuses).toEqual([201, 204, 200, 200, 200, 200, 204]);
  });

  test('nor for another change that is waiting for the host', async () => {
    const { app, host, send, change } = await besideHost();
    await host.query("BEGIN; INSERT INTO `user` (username) VALUES ('new')");
    const waiting = send('POST /users', { username: 'new', password: 'password' });
    const isWaiting = async () =>
      (await host.query('SHOW PROCESSLIST')).some(
        ({ db, Info }) => db === app.name && /^INSERT INTO `user`/.test(Info),
      );
    await waitFor(isWaiting, () => 'it does not wait');
    expect([await change('PATCH', 10, { locked: true }), await isWaiting()]).toEqual([200, true]);
    await host.query('ROLLBACK');
    expect((await waiting).status).toBe(201);
  });

  test('two administrators who lock each other at once leave one', async () => {
    const { app, host, change } = await besideHost();
    // Both are kept from the lock until each has made its change.
    await host.query('BEGIN; SELECT version FROM rolegate_migration WHERE version = 1 FOR UPDATE');
    const both = Promise.all([1, 10].map((id) => change('PATCH', id, { locked: true })));
    const waiting = async () =>
      (await host.query('SHOW PROCESSLIST')).filter(
        ({ db, Info }) => db === app.name && /rolegate_migration/.test(Info),
      );
    await waitFor(
      async () => (await waiting()).length === 2,
      () => 'they do not wait',
    );
    await host.query('ROLLBACK');
    expect((await both).sort()).toEqual([200, 409]);
  });

  test("the host's INSERT into user fires no trigger", async () => {
    const { host } = await besideHost();
    expect((await host.query("SHOW TRIGGERS LIKE 'user'")).map(({ Event }) => Event).sort()).toEqual([
      'DELETE',
      'UPDATE',
    ]);
  });
});
