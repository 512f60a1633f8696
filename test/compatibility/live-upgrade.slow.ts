import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { newKey } from '../../lib/identity/api-keys';
import { migrate } from '../../lib/store/schema/migrate';
import { dataApiUrl, serveDataApi } from '../support/data-api-server';
import { connect, open } from '../support/database';
import { startInstance } from '../support/instance';
import { withMysql } from '../support/needs';
import { commandOn } from '../support/run';
import { release } from './release';

const second = release('0.2.0');
const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const callerOf = async (app, token) => (await app.send('GET /me', { token })).body.username;

withMysql('an upgrade of a database that is in use', () => {
  test.each([
    ['0.1.0', ['session']],
    ['0.2.0', ['session', 'key', 'subject']],
    ['0.3.0', ['session', 'key', 'subject']],
    ['0.4.0', ['session', 'key', 'subject']],
  ])("leaves each of the queries of %s answering, and its callers' credentials working", async (version, kinds) => {
    const { url, env, tokens, rolegate } = await release(version).stored('mysql');
    const [db, queries] = [await open(url), release(version).json('queries.json')];
    const params = {
      tokenId: 'none',
      userId: 2,
      hash: sha256(tokens.lastingKey ?? ''),
      subjectId: sha256(`${env.OIDC_ISSUER} linked|1`),
    };
    const [seen, added] = [new Set(), []];
    let isMigrating = true;
    async function traffic() {
      while (isMigrating) {
        for (const kind of kinds) seen.add((await db.query(queries[kind], params))[0].username);
        await db.execute('UPDATE menu SET priority = priority WHERE id = 2');
        if (!kinds.includes('key')) continue;
        const { key, hash } = newKey();
        await db.execute(
          "INSERT INTO rolegate_api_key (hash, uid, name, hint, created_at) VALUES (:hash, 1, '', '', 0)",
          { hash },
        );
        added.push(key);
      }
    }
    const running = traffic();
    const { status } = await rolegate('migrate').finally(() => {
      isMigrating = false;
    });
    await running;
    expect([status, seen]).toEqual([0, new Set(['user'])]);

    const app = await startInstance(url, env);
    for (const name of ['user', 'lastingKey', 'linked'].filter((one) => tokens[one]))
      expect([name, await callerOf(app, tokens[name])]).toEqual([name, 'user']);
    for (const key of added.length > 0 ? [added[0], added.at(-1)] : []) expect(await callerOf(app, key)).toBe('admin');
  });

  test('refuses the key and the link of an id that passed on while the old triggers were on another table', async () => {
    const { url, env, tokens, db } = await second.stored('mysql');
    await (await connect(url)).query(`CREATE TABLE copy LIKE \`user\`; INSERT INTO copy SELECT * FROM \`user\`;
      RENAME TABLE \`user\` TO _old, copy TO \`user\`; REPLACE INTO \`user\` (id, username) VALUES (2, 'newcomer')`);
    await migrate(db);
    const app = await startInstance(url, env);
    expect([await callerOf(app, tokens.lastingKey), await callerOf(app, tokens.linked)]).toEqual([
      undefined,
      undefined,
    ]);
  });

  test.each(['mysql', 'data-api'])(
    'on %s, lets reads pass while it waits for an open transaction, and says so',
    async (driver) => {
      const { url } = await second.stored('mysql');
      const [host, reader] = [await connect(url), await connect(url)];
      if (driver === 'data-api') await serveDataApi(url);
      const through = driver === 'mysql' ? url : dataApiUrl(new URL(url).pathname.slice(1));
      await host.query('BEGIN; SELECT id FROM `user`');
      // The server fails a read that is held up for longer.
      await reader.query('SET lock_wait_timeout = 2');

      let result;
      commandOn(through, { DATABASE_TIMEOUT_MS: '3000' })
        .mayFail('migrate')
        .then((ended) => {
          result = ended;
        });
      while (!result) await sleep(50).then(() => reader.query('SELECT id FROM `user`'));
      expect(result.status).toBe(2);
      expect(result.stderr).toMatch(
        /holds the table of ".*`user`"\. The oldest is that of connection \d+.*Trying again.*Run migrate again once/s,
      );

      const onWait = jest.fn(() => host.query('COMMIT'));
      expect((await migrate(await open(through), { onWait })).applied).toContain('006-owners');
      expect(onWait).toHaveBeenCalledTimes(1);
    },
  );
});
