import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect, demoDatabase, emptyDatabase, ownServer } from '../support/database';
import { startInstance } from '../support/instance';
import { ROOT } from '../support/machine';
import { withOwnServer } from '../support/needs';
import { commandOn, fileWith, mustRun } from '../support/run';

jest.setTimeout(600_000);

withOwnServer('a backup', () => {
  let server;
  let root;
  beforeAll(async () => {
    [server, root] = await ownServer();
    await root.query("SET GLOBAL log_bin_trust_function_creators = 1; CREATE USER operator@'%', operator@localhost");
  });

  const client = (program, user, args, input = '') =>
    spawnSync(program, ['--no-defaults', '-h127.0.0.1', `-P${new URL(server.url).port}`, `-u${user}`, ...args], {
      input,
      encoding: 'utf8',
    });

  /** A closed API with a key and a token that has been ended, and the statuses of requests that it refuses. */
  async function installation() {
    const { url, name } = await demoDatabase('mysql', server.url);
    await root.query(`GRANT ALL ON ${name}.* TO operator@'%', operator@localhost`);
    await root.query(`INSERT INTO ${name}.rolegate_setting (name, value) VALUES ('unmatched', 'deny')`);
    const app = await startInstance(url);
    const [user, ended] = [await app.tokenOf('user'), await app.tokenOf('admin')];
    await app.send('POST /logout', { token: ended });
    async function refusals(on = url) {
      const { status, services } = await startInstance(on);
      const requests = [['/unruled'], ['/unruled', user], ['/admin/hello', user], ['/admin/hello', ended]];
      const statuses = await Promise.all(requests.map(([path, token]) => status(path, token).catch(() => 500)));
      await services.db.close();
      return statuses;
    }
    return { url, name, refusals, before: await refusals() };
  }

  /** Each part that a restore may have got through: all that comes before a table. */
  const cutsOf = (dump) =>
    [...dump.matchAll(/^-- Table structure for table `(\w+)`/gm)].map(({ 1: table, index }) => [
      table,
      dump.slice(0, index),
    ]);

  test.each(['a new database', 'the live database'])(
    'that is cut before any table, and restored into %s, opens nothing',
    async (target) => {
      const { url, name, refusals, before } = await installation();
      expect(before).not.toContain(200);
      const dump = client('mysqldump', 'root', [`--ignore-table=${name}.rolegate_revision`, name]).stdout;
      const cuts = cutsOf(dump);
      expect(cuts.length).toBeGreaterThan(15);
      // A new database into which nothing was restored is a new installation.
      for (const [table, part] of cuts.slice(target === 'a new database' ? 1 : 0)) {
        const into = target === 'a new database' ? await emptyDatabase('mysql', server.url) : { url, name };
        if (into.url === url) {
          client('mysql', 'root', [name], dump);
          client('mysql', 'root', [name, '-e', 'DROP TABLE IF EXISTS rolegate_revision, user_role']);
        }
        expect(client('mysql', 'root', [into.name], part).status).toBe(0);
        const seen = await refusals(into.url);
        const { status, stderr } = await commandOn(into.url).mayFail(['migrate']);
        expect([table, status !== 0, stderr]).toEqual([
          table,
          true,
          expect.stringMatching(/damaged.*user_role|damaged.*rolegate_migration/),
        ]);
        expect([table, ...seen, ...(await refusals(into.url))]).toEqual([table, ...Array(8).fill(500)]);
      }
    },
  );

  test("that stops at a trigger of another user's is refused, and --accept-data-loss leaves the API closed", async () => {
    const { url, name, refusals } = await installation();
    const dump = client('mysqldump', 'root', [`--ignore-table=${name}.rolegate_revision`, name]).stdout;
    client('mysql', 'root', [name, '-e', 'DROP TABLE rolegate_revision']);
    expect(client('mysql', 'operator', [name], dump).stderr).toContain('1227');
    expect((await commandOn(url).mayFail(['migrate'])).stderr).toMatch(/damaged.*rolegate_menu_insert/);
    await root.query(`DROP TABLE ${name}.rolegate_setting`);
    await commandOn(url)(['migrate', '--accept-data-loss']);
    expect(await refusals()).toEqual([401, 403, 403, 401]);
  });

  test("is made and restored by the manual's lines, as a user who did not make the triggers", async () => {
    const { url, name, refusals, before } = await installation();
    const manual = readFileSync(join(ROOT, 'docs/backup.md'), 'utf8').split('## Dump the database')[1];
    const [backUp, restore] = [...manual.matchAll(/```sh\n(.*?)```/gs)].map(([, lines]) =>
      lines
        .replaceAll('DATABASE', name)
        .replace(/\bmysql(dump)? /g, `$& --no-defaults -h127.0.0.1 -P${new URL(server.url).port} -uoperator `)
        .replace('npx rolegate', `"${process.execPath}" "${join(ROOT, 'dist/cli.js')}"`),
    );
    const options = { cwd: join(fileWith(''), '..'), env: { DATABASE_URL: url.replace('root@', 'operator@') } };
    await mustRun('sh', ['-c', backUp], options);
    await root.query(`DELETE FROM ${name}.rolegate_setting`);
    await mustRun('sh', ['-c', restore], options);
    expect(await refusals()).toEqual(before);
    await expect(mustRun('sh', ['-c', `echo 'nonsense;' >> backup.sql\n${restore}`], options)).rejects.toThrow('1064');
    expect(await refusals()).toEqual([500, 500, 500, 500]);
  });

  test.each([
    [
      'with --preserve-triggers alone, ends the key of a user who is updated meanwhile, and says so',
      '',
      401,
      /deleted/,
    ],
    ["by the manual's steps, keeps the keys", 'DROP TRIGGER rolegate_owner_delete', 200, /^$/],
  ])('pt-online-schema-change on user, %s', async (_, first, status, problem) => {
    const { url, name } = await demoDatabase('mysql', server.url);
    const app = await startInstance(url);
    const token = await app.tokenOf('admin');
    const { key } = (await app.send('POST /manage/keys', { token, body: { user: 'user' } })).body;
    if (first) await (await connect(url)).query(first);
    const host = await connect(url);
    let isRunning = true;
    const updates = (async () => {
      for (let turn = 0; isRunning; turn++)
        await host.query(`UPDATE user SET password = 'x${turn}' WHERE id = 2`).catch(() => {});
    })();
    try {
      // An update has to land just before the tables are swapped, so it gets three chances.
      for (const column of ['a', 'b', 'c'])
        await mustRun('pt-online-schema-change', [
          ...[
            '--execute',
            '--preserve-triggers',
            '--no-version-check',
            '--recursion-method=none',
            '--alter-foreign-keys-method=auto',
          ],
          ...[
            '--alter',
            `ADD COLUMN ${column} TEXT`,
            `h=127.0.0.1,P=${new URL(server.url).port},u=root,D=${name},t=user`,
          ],
        ]);
    } finally {
      isRunning = false;
    }
    await updates;
    await commandOn(url)(['migrate']);
    const { items } = (await app.send('GET /manage/keys', { token })).body;
    expect([await app.status('/user/hello', key), items[0].problem ?? '']).toEqual([
      status,
      expect.stringMatching(problem),
    ]);
  });
});
