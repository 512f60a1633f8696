import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { connect, demoDatabase, emptyDatabase, ownServer } from '../support/database';
import { startInstance } from '../support/instance';
import { ROOT } from '../support/machine';
import { withOwnServer } from '../support/needs';
import { commandOn, fileWith, mustRun, run } from '../support/run';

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

  /** The manual's lines, for one database, as the user `operator`. Each runs in the folder `cwd`. */
  function manualFor({ url, name }, cwd) {
    const manual = readFileSync(join(ROOT, 'docs/backup.md'), 'utf8').split('## Dump the database')[1];
    const [backUp, restore] = [...manual.matchAll(/```sh\n(.*?)```/gs)].map(([, lines]) => {
      const script = lines
        .replaceAll('DATABASE', name)
        .replace(/\bmysql(dump)? /g, `$& --no-defaults -h127.0.0.1 -P${new URL(server.url).port} -uoperator `)
        .replace('npx rolegate', `"${process.execPath}" "${join(ROOT, 'dist/cli.js')}"`);
      return () => run('sh', ['-c', script], { cwd, env: { DATABASE_URL: url.replace('root@', 'operator@') } });
    });
    return { backUp, restore };
  }

  /** Cuts before each table, after its first row, inside its last row, and before the last line. */
  function cutsOf(dump) {
    const tables = [...dump.matchAll(/^-- Table structure for table `(\w+)`/gm)].map(({ 1: table, index }) => [
      `before ${table}`,
      dump.slice(0, index),
    ]);
    const rows = [...dump.matchAll(/^INSERT INTO `(\w+)` VALUES\s(.*?);$/gms)].flatMap(
      ({ 0: insert, 1: table, index }) => [
        // A large table has several statements, so a cut may leave whole ones.
        [`among the rows of ${table}`, `${dump.slice(0, index)}${insert.split(/(?<=\)),\s?\(/)[0]};\n`],
        [`inside a row of ${table}`, dump.slice(0, index + insert.length - 3)],
      ],
    );
    return [['at once', ''], ...tables, ...rows, ['at the end', dump.slice(0, dump.lastIndexOf('-- Dump completed'))]];
  }

  test.each(['a new database', 'the live database'])(
    'that is cut anywhere, and restored into %s, is refused and opens nothing',
    async (target) => {
      const { url, name, refusals, before } = await installation();
      expect(before).not.toContain(200);
      await root.query(
        `CREATE TABLE ${name}.account (id INT PRIMARY KEY); INSERT INTO ${name}.account VALUES (1), (2)`,
      );
      const file = fileWith('', 'backup.sql');
      await manualFor({ url, name }, dirname(file)).backUp();
      const dump = readFileSync(file, 'utf8');
      const cuts = cutsOf(dump);
      expect(cuts.map(([where]) => where)).toEqual(
        expect.arrayContaining(['inside a row of account', 'among the rows of user_role']),
      );
      let into = { url, name };
      for (const [where, part] of cuts) {
        if (target === 'a new database') into = await emptyDatabase('mysql', server.url);
        await root.query(`GRANT ALL ON ${into.name}.* TO operator@'%', operator@localhost`);
        writeFileSync(file, part);
        expect([where, (await manualFor(into, dirname(file)).restore()).status]).not.toEqual([where, 0]);
        const { status, stderr } = await commandOn(into.url).mayFail(['migrate']);
        expect([where, status, stderr]).toEqual([where, 2, expect.stringMatching(/damaged.*the end of the dump/)]);
        expect([where, ...(await refusals(into.url))]).toEqual([where, ...Array(4).fill(500)]);
        await into.db?.close();
      }
      writeFileSync(file, dump);
      expect(await manualFor(into, dirname(file)).restore()).toMatchObject({ status: 0 });
      expect(await refusals(into.url)).toEqual(before);
    },
  );

  test('that is cut, and accepted with --accept-data-loss, leaves the API closed', async () => {
    const { url, name, refusals } = await installation();
    const file = fileWith('', 'backup.sql');
    const { backUp, restore } = manualFor({ url, name }, dirname(file));
    await backUp();
    await root.query(`DELETE FROM ${name}.rolegate_setting`);
    writeFileSync(file, cutsOf(readFileSync(file, 'utf8')).find(([where]) => where === 'before menu_role')[1]);
    await restore();
    await commandOn(url)(['migrate', '--accept-data-loss']);
    expect(await refusals()).toEqual([401, 403, 403, 401]);
  });

  test.each(['before menu_role', 'before user_role'])(
    "that is cut %s, and restored by the commands of 0.4.0's manual, is still refused",
    async (cut) => {
      const { url, name, refusals } = await installation();
      const dump = client('mysqldump', 'root', [`--ignore-table=${name}.rolegate_revision`, name]).stdout;
      const [, part] = cutsOf(dump).find(([where]) => where === cut);
      client('mysql', 'root', [name], `DROP TABLE IF EXISTS rolegate_revision, user_role;\n${part}`);
      expect((await commandOn(url).mayFail(['migrate'])).stderr).toMatch(/damaged.*user_role/);
      expect(await refusals()).toEqual([500, 500, 500, 500]);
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
    const file = fileWith('', 'backup.sql');
    const { backUp, restore } = manualFor({ url, name }, dirname(file));
    expect(await backUp()).toMatchObject({ status: 0 });
    await root.query(`DELETE FROM ${name}.rolegate_setting`);
    expect(await restore()).toMatchObject({ status: 0 });
    expect(await refusals()).toEqual(before);
    writeFileSync(file, `nonsense;\n${readFileSync(file, 'utf8')}`);
    expect((await restore()).stderr).toContain('1064');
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
