// `migrate` beside an application that keeps writing.

import { setTimeout as sleep } from 'node:timers/promises';
import { newKey } from '../../lib/identity/api-keys';
import { migrate } from '../../lib/store/schema/migrate';
import { retryOnLockWait } from '../../lib/store/schema/retry-on-lock';
import { TRIGGERS } from '../../lib/store/schema/triggers';
import { release } from '../compatibility/release';
import { connect, demoDatabase, open } from '../support/database';
import { startInstance } from '../support/instance';
import { onEach } from '../support/needs';

const USERS = Array.from({ length: 300 }, (_, index) => 1000 + index);

onEach(['mysql', 'data-api'], (driver) => {
  test.each(['0.1.0', '0.2.0', '0.3.0', '0.4.0'])(
    'an upgrade from %s causes no deadlock, and loses no key',
    async (version) => {
      const { url, mysqlUrl, env, db } = await release(version).stored(driver);
      const host = await connect(mysqlUrl);
      await host.query('INSERT INTO `user` (id, username, password, enabled) VALUES ?', [
        USERS.map((id) => [id, `u${id}`, '', 1]),
      ]);
      const keys = new Map(version === '0.1.0' ? [] : USERS.map((id) => [id, newKey()]));
      if (keys.size > 0)
        await host.query('INSERT INTO rolegate_api_key (hash, uid, name, hint, created_at) VALUES ?', [
          [...keys].map(([id, { hash }]) => [hash, id, '', '', 0]),
        ]);
      if (version >= '0.3.0')
        await host.query('INSERT INTO rolegate_owner SELECT id, username FROM `user` WHERE id >= 1000');

      let turn = 0;
      /** One transaction of the application. It takes its users against the order of their ids. */
      async function write(connection) {
        const id = USERS[(++turn * 7) % 100];
        await connection.query(`BEGIN; UPDATE \`user\` SET username = 'r${turn}' WHERE id = ${id + 100};
        UPDATE \`user\` SET locked = 1 WHERE id = ${id}; UPDATE \`user\` SET locked = 0 WHERE id = ${id};
        DELETE FROM \`user\` WHERE id = ${1200 + (turn % 50)}; COMMIT`);
      }
      const [failures, writer] = [[], await connect(mysqlUrl)];
      let isMigrating = true;
      const writing = (async () => {
        while (isMigrating) await write(writer).catch((error) => failures.push(error.code));
      })();
      // Whatever gap there is between two statements, a rename falls into it.
      const execute = (...statement) =>
        db
          .execute(...statement)
          .finally(() => host.query(`UPDATE \`user\` SET username = 'g${++turn}' WHERE id = ${1250 + (turn % 50)}`));
      await migrate({ ...db, execute }).finally(() => {
        isMigrating = false;
      });
      await writing;
      expect(failures).toEqual([]);

      const app = await startInstance(url, env);
      const names = new Map(
        (await host.query('SELECT id, username FROM `user`')).map(({ id, username }) => [id, username]),
      );
      expect(names.has(1201) && names.has(1210) && names.has(1220)).toBe(false);
      for (const [id, { key }] of keys) {
        await app.status('/hello', key);
        expect([id, app.logs.at(-1).user]).toEqual([id, names.get(id) ?? null]);
      }
      expect((await host.query('SHOW TRIGGERS')).filter(({ Trigger }) => /standin/.test(Trigger))).toEqual([]);
    },
  );

  test('three upgrades at once leave each trigger once', async () => {
    const { url, mysqlUrl } = await release('0.3.0').stored(driver);
    await Promise.all([0, 30, 100].map((ms) => sleep(ms).then(async () => migrate(await open(url)))));
    const triggers = await (await connect(mysqlUrl)).query('SHOW TRIGGERS');
    expect(triggers.map(({ Trigger }) => Trigger).sort()).toEqual([...TRIGGERS.keys()].sort());
  });

  test('an error about a trigger that does not pass is reported as itself, and not as a lock', async () => {
    const { db } = await demoDatabase(driver);
    const work = (sql) => sql.execute('DROP TRIGGER rolegate_missing');
    await expect(retryOnLockWait(db, { patienceMs: 1000 }, work)).rejects.toThrow('Trigger does not exist');
  });

  test('a trigger on menu is put back while a transaction on user is open, and nothing else is sent', async () => {
    const { url, mysqlUrl = url, db } = await demoDatabase(driver);
    const host = await connect(mysqlUrl);
    await host.query("INSERT INTO rolegate_api_key (hash, uid, name, hint, created_at) VALUES ('h', 2, '', '', 0)");
    await host.query('DROP TRIGGER rolegate_menu_insert; BEGIN; UPDATE `user` SET locked = 1 WHERE id = 2');
    const sent = [];
    const execute = (statement, params) => sent.push(statement) && db.execute(statement, params);
    expect(await migrate({ ...db, execute }, { patienceMs: 0 })).toEqual({ applied: [], mended: true });
    await host.query('ROLLBACK');
    expect(
      sent
        .filter((statement) => !/rolegate_(absent|migration SET)/.test(statement))
        .map((statement) => statement.split(' ', 3).join(' ')),
    ).toEqual(['CREATE TRIGGER rolegate_menu_insert', 'INSERT IGNORE INTO', 'UPDATE rolegate_revision SET']);
  });

  test('a replacement of a trigger that is interrupted at any step is finished by the next run', async () => {
    const withOtherForm = driver === 'mysql' ? '0.4.0' : '0.3.0';
    for (const steps of [1, 2, 3]) {
      const { url, mysqlUrl, env, db, tokens } = await release(withOtherForm).stored(driver);
      let left = steps;
      async function execute(statement, params) {
        if (statement.includes('rolegate_owner_rename') && left-- === 0) throw new Error('killed');
        return db.execute(statement, params);
      }
      await expect(migrate({ ...db, execute })).rejects.toThrow('killed');
      const host = await connect(mysqlUrl);
      await host.query("UPDATE `user` SET username = 'between' WHERE id = 2");
      await migrate(db);
      await host.query("UPDATE `user` SET username = 'afterwards' WHERE id = 2");
      expect((await (await startInstance(url, env)).send('GET /me', { token: tokens.lastingKey })).body.username).toBe(
        'afterwards',
      );
      expect(await host.query("SHOW TRIGGERS LIKE 'user'")).toHaveLength(2);
    }
  });
});
