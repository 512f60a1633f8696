// The guards that do not depend on the kind of caller, but on the order in which statements run.

import { migrate } from '../../lib/store/schema/migrate';
import { connect, demoDatabase } from '../support/database';
import { demoInstance, startInstance } from '../support/instance';
import { waitFor } from '../support/machine';
import { withMysql } from '../support/needs';

test('at no step of migrate --accept-data-loss is a URL served as public', async () => {
  const { url, db } = await demoDatabase('sqlite');
  for (const table of ['rolegate_revision', 'menu_role', 'menu', 'rolegate_setting'])
    await db.execute(`DROP TABLE ${table}`);
  const app = await startInstance(url);
  const statuses = new Set();
  async function execute(...statement) {
    const changed = await db.execute(...statement);
    statuses.add(await app.status('/admin/hello'));
    return changed;
  }
  await migrate({ ...db, execute }, { acceptDataLoss: true });
  expect([...statuses]).toEqual([500, 401]);
});

withMysql.quick('of two administrators, one has the role only by inheritance', () => {
  test.each([
    ['roles/ROLE_USER', { inherits: [] }, 'roles'],
    ['users/2', { locked: true }, 'users/2'],
  ])(
    'a change of %s to %j, while the other is being locked, leaves an administrator',
    async (path, body, revisionOf) => {
      const app = await demoInstance('mysql');
      const host = await connect(app.url);
      await host.query('INSERT INTO rolegate_role_inheritance (rid, inherited_rid) VALUES (2, 1)');
      const token = await app.tokenOf('admin');
      const { revision } = (await app.send(`GET /manage/${revisionOf}`, { token })).body;

      // This is how far a lock of the user `admin` has come, once it has found that `user` remains.
      await host.query(`BEGIN; UPDATE \`user\` SET locked = 1 WHERE id = 1;
      SELECT version FROM rolegate_migration WHERE version = 1 FOR UPDATE`);
      let answer;
      const saving = app.send(`PATCH /manage/${path}?revision=${revision}`, { token, body }).then((given) => {
        answer = given;
      });
      const isWaiting = async () =>
        (await host.query('SHOW PROCESSLIST')).some(
          ({ db, Info }) => db === app.name && /rolegate_migration/.test(Info),
        );
      await waitFor(
        async () => answer ?? isWaiting(),
        () => 'it neither waits nor ends',
      );
      await host.query('COMMIT');
      await saving;
      expect(answer.body.code).toBe('last-administrator');
    },
  );
});
