import bcrypt from 'bcryptjs';
import fc from 'fast-check';
import { getCaller } from '../../lib';
import { addUser, changeUser, listUsers } from '../../lib/manage/accounts/users';
import { currentPolicy, editing, restoring, save } from '../../lib/manage/policy/plan-and-save';
import { listTables } from '../../lib/store/db/introspect';
import { migrate } from '../../lib/store/schema/migrate';
import { databaseFrom, demoDatabase, operatorOn } from '../support/database';
import { restEvent } from '../support/events';
import { startInstance } from '../support/instance';
import { onEach, withMysql } from '../support/needs';
import { commandOn, jsonOn } from '../support/run';

const adopted = (name, driver) => databaseFrom(['adoption/base', ...(name ? [`adoption/${name}`] : [])], driver);

/** What boss and clerk get on /admin/x and on /user/x. */
async function statuses(url) {
  const app = await startInstance(url);
  const found = [];
  for (const name of ['boss', 'clerk']) {
    const token = await app.tokenOf(name, 'pw');
    found.push(await app.status('/admin/x', token), await app.status('/user/x', token));
  }
  await app.services.db.close();
  return found;
}
const CLEAN = [200, 403, 403, 200];
const CLERK_OUT = [200, 403, 401, 401];

onEach(['mysql', 'data-api'], (driver) => {
  test.each([
    ['large-role-ids', CLEAN],
    ['large-rule-ids', CLEAN],
    ['large-user-ids', CLEAN],
    ['word-enabled', CLEAN],
    ['enum-enabled', CLERK_OUT],
    ['letter-locked', CLERK_OUT],
  ])('%s is decided rightly', async (name, expected) => {
    const { url, db } = await adopted(name, driver);
    await migrate(db);
    expect(await statuses(url)).toEqual(expected);
  });
});

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  test('ids beyond 2^53 are exact in lists, edits, tokens and the context, and smaller ones stay numbers', async () => {
    const { url, db } = await demoDatabase(driver);
    for (const statement of driver === 'sqlite'
      ? []
      : [
          'DROP TABLE user_role, menu_role',
          'ALTER TABLE menu MODIFY id BIGINT AUTO_INCREMENT',
          'ALTER TABLE `user` MODIFY id BIGINT AUTO_INCREMENT',
          'CREATE TABLE user_role (uid BIGINT, rid INT)',
          'INSERT INTO user_role VALUES (1, 1)',
          'CREATE TABLE menu_role (id INT AUTO_INCREMENT PRIMARY KEY, mid BIGINT, rid INT)',
        ]) {
      await db.execute(statement);
    }
    const [first, second] = ['1500000000000000001', '1500000000000000002'];
    await db.execute(`INSERT INTO menu (id, pattern) VALUES (${second}, '/big/**'), (${first}, '/big/first')`);
    await db.execute(
      `INSERT INTO \`user\` (id, username, password) VALUES (${first}, 'a', '{noop}123'), (${second}, 'b', '{noop}123')`,
    );
    const json = jsonOn(url);
    await json(`rule edit ${second} --grant ROLE_USER --yes`);
    expect((await json('rule list')).items.slice(2)).toMatchObject([
      { id: 3 },
      { id: first, roles: [] },
      { id: second, roles: ['ROLE_USER'] },
    ]);

    const app = await startInstance(url);
    const token = await app.tokenOf('admin');
    const { id, revision } = (await app.send(`GET /manage/users/${second}`, { token })).body;
    await app.send(`PATCH /manage/users/${id}?revision=${revision}`, { token, body: { roles: ['ROLE_USER'] } });
    expect(await app.status('/big/x', await app.tokenOf('a'))).toBe(403);
    const { context } = await app.authorize(restEvent('/big/x', { token: await app.tokenOf('b') }));
    expect(getCaller({ requestContext: { authorizer: context } })).toMatchObject({
      id: Number.NaN,
      exactId: second,
      username: 'b',
    });
    const rounded = { token, body: `{"edits":[{"op":"remove-rule","id":${first}}]}` };
    expect((await app.send('POST /manage/edits?dryRun=true', rounded)).status).toBe(400);
  });
});

withMysql('on MySQL', () => {
  test.each([
    ['text-user-ids', '', /user\.id is char\(36\)/],
    ['upper-case-tables', '', /The table MENU is not read.*RENAME TABLE/],
    ['', "ALTER TABLE user MODIFY locked VARCHAR(9); UPDATE user SET locked = 'frozen'", /user\.locked holds "frozen"/],
    ['', 'ALTER TABLE menu MODIFY id INT, DROP PRIMARY KEY', /menu\.id may be NULL or repeat/],
    ['', 'ALTER TABLE role MODIFY name VARBINARY(32)', /role\.name is varbinary/],
    ['', 'RENAME TABLE menu TO pages; CREATE VIEW menu AS SELECT * FROM pages', /menu is a view/],
  ])('%s%s is refused by name, with nothing changed', async (name, change, message) => {
    const { db, operator } = await adopted(name);
    if (change) await operator.query(change);
    await expect(migrate(db)).rejects.toThrow(message);
    expect((await listTables(db)).join()).not.toContain('rolegate');
  });

  test('the advice on a missing lock column keeps a locked user out', async () => {
    const { url, db, operator } = await adopted('other-lock-column');
    const { message } = await migrate(db).catch((error) => error);
    await operator.query(/ALTER TABLE.*/.exec(message)[0]);
    await migrate(db);
    expect(await statuses(url)).toEqual(CLERK_OUT);
  });

  test('a flag that cannot be read keeps its user out, and lint says so', async () => {
    const { url, db, operator } = await adopted('word-enabled');
    await migrate(db);
    for (const change of ["enabled = 'maybe'", "enabled = 'true', locked = ''"]) {
      await operator.query(`UPDATE user SET ${change} WHERE id = 2`);
      expect(await statuses(url)).toEqual(CLERK_OUT);
      expect((await commandOn(url)('lint')).stdout).toMatch('neither yes nor no');
    }
  });

  test("beside another application's tables, migrate says that every URL is public", async () => {
    const { url, operator } = await databaseFrom([]);
    await operator.query('CREATE TABLE sys_menu (id INT)');
    expect((await commandOn(url)('migrate')).stdout).toMatch('There are no rules, so every URL is public');
  });

  test('a new role or rule starts with no links, and lint names those that are left over', async () => {
    const { url, db } = await adopted('orphan-links');
    await migrate(db);
    const json = jsonOn(url);
    expect((await json('lint')).findings.map(({ subject }) => subject)).toEqual(
      expect.arrayContaining(['user_role.rid', 'menu_role.mid']),
    );
    await json('role add ROLE_SUPER --inherits ROLE_ADMIN --yes');
    await json('rule add /new --roles ROLE_ADMIN --yes');
    expect((await json('rule list')).items.at(-1)).toMatchObject({ id: 3, roles: ['ROLE_ADMIN'] });
    expect(await statuses(url)).toEqual(CLEAN);
  });

  test('migrate says beforehand what cannot be added', async () => {
    const { url, operator } = await adopted('large-rule-ids');
    await operator.query('ALTER TABLE user ADD email VARCHAR(50) NOT NULL, ADD deleted INT');
    const { stdout } = await commandOn(url)('migrate');
    expect(stdout).toMatch(/user.email needs a value.*Adding a user will not work/);
    expect(stdout).toMatch(/menu.id needs a value.*Adding a rule will not work/);
    expect(stdout).toMatch('user.deleted is not read');
    for (const command of ['rule add /a --yes', 'user add a'])
      expect((await jsonOn(url).mayFail(command)).error.code).toBe('needs-attention');
  });

  test('any variant of the tables decides as the clean one does, or is refused by name with nothing changed', async () => {
    const ids = fc.constantFrom(
      ['INT', 0n],
      ['SMALLINT', -3n],
      ['INT(8) UNSIGNED ZEROFILL', 0n],
      ['BIGINT', 2n ** 53n - 2n],
      ['BIGINT', -(2n ** 63n)],
      ['BIGINT', 1500000000000000000n],
      ['BIGINT UNSIGNED', 2n ** 64n - 100n],
      ['DECIMAL(20,0)', 10n ** 19n],
      ['INT UNSIGNED', 2n ** 31n],
      ['BIGINT', 0n],
      ['INT', 7n],
      ['VARCHAR(30)', 0n],
    );
    const flags = fc.constantFrom(
      ['TINYINT(1)', 1, 0],
      ['BIT(1)', 1, 0],
      ['INT', 2, 0],
      ["ENUM('0','1')", "'1'", "'0'"],
      ["ENUM('Y','N')", "'Y'", "'N'"],
      ['CHAR(1)', "'y'", "'n'"],
      ['VARCHAR(5)', "'True'", "'False'"],
      ['CHAR(3)', "'YES'", "'NO'"],
      ['VARCHAR(9)', "'ja'", "'nein'"],
    );
    const charset = fc.constantFrom('utf8mb4', 'utf8', 'latin1', 'gbk', 'utf16', 'utf8mb4 COLLATE utf8mb4_bin');
    const variant = fc.record({
      user: ids,
      role: ids,
      menu: ids,
      enabled: flags,
      locked: flags,
      table: charset,
      text: charset,
      extra: fc.boolean(),
      keys: fc.boolean(),
    });
    const hash = bcrypt.hashSync('pw', 4);
    const outcomes = [];

    async function tryVariant({ user, role, menu, enabled, locked, table, text, extra, keys }) {
      const { url, db, operator } = await databaseFrom([]);
      const key = ([type]) => `id ${type} ${/INT/.test(type) ? 'AUTO_INCREMENT' : ''} PRIMARY KEY`;
      const create = (name, columns) =>
        `CREATE TABLE ${name} (${columns}${extra ? ", note VARCHAR(9) DEFAULT 'x'" : ''}) CHARSET ${table};`;
      const refer = (column, to) => (keys ? `, FOREIGN KEY (${column}) REFERENCES ${to} (id)` : '');
      const words = `VARCHAR(100) CHARACTER SET ${text}`;
      const [u, r, m] = [user, role, menu].map(
        ([, base]) =>
          (number) =>
            base + BigInt(number),
      );
      await operator.query(`SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO';
        ${create('role', `${key(role)}, name ${words}, nameZh VARCHAR(32)`)} ${create('menu', `${key(menu)}, pattern ${words}`)}
        ${create('user', `${key(user)}, username ${words}, password ${words}, enabled ${enabled[0]}, locked ${locked[0]}`)}
        ${create('user_role', `uid ${user[0]}, rid ${role[0]} ${refer('uid', 'user')} ${refer('rid', 'role')}`)}
        ${create('menu_role', `${key(['INT'])}, mid ${menu[0]}, rid ${role[0]} ${refer('mid', 'menu')} ${refer('rid', 'role')}`)}
        INSERT INTO role (id, name) VALUES (${r(1)}, 'ROLE_ADMIN'), (${r(2)}, 'ROLE_USER');
        INSERT INTO menu (id, pattern) VALUES (${m(1)}, '/admin/**'), (${m(2)}, '/user/**'), (${m(3)}, '/**');
        INSERT INTO menu_role (mid, rid) VALUES (${m(1)}, ${r(1)}), (${m(2)}, ${r(2)});
        INSERT INTO user (id, username, password, enabled, locked) VALUES
          (${u(1)}, 'boss', '${hash}', ${enabled[1]}, ${locked[2]}), (${u(2)}, 'clerk', '${hash}', ${enabled[1]}, ${locked[2]});
        INSERT INTO user_role (uid, rid) VALUES (${u(1)}, ${r(1)}), (${u(2)}, ${r(2)})`);

      const refusal = await migrate(db).then(
        () => undefined,
        ({ message }) => message,
      );
      const unreadable = /VARCHAR\((30|9)\)/.test([user, role, menu, enabled, locked].join());
      outcomes.push(refusal === undefined);
      expect(refusal).toEqual(
        unreadable ? expect.stringMatching(/Nothing was changed[\s\S]*(user|role|menu)\.\w+/) : undefined,
      );
      if (refusal) return expect(await listTables(db)).toHaveLength(5);
      expect(await statuses(url)).toEqual(CLEAN);

      const context = operatorOn(db);
      const change = async (what) => save(context, what, (await currentPolicy(context)).revision);
      const before = await currentPolicy(context);
      await change(
        editing([
          { op: 'change-role', name: 'ROLE_ADMIN', inherits: ['ROLE_USER'] },
          { op: 'remove-rule', id: before.rules[0].id },
        ]),
      );
      expect(await statuses(url)).toEqual([403, 200, 403, 200]);
      await change(await restoring(context, undefined, 'before'));
      expect((await currentPolicy(context)).rules.map(({ id, roles }) => [id, roles])).toEqual(
        before.rules.map(({ id, roles }) => [id, roles]),
      );
      for (const [flag, value, state, spelled] of [
        ['locked', true, 'locked', locked[1]],
        ['enabled', false, 'disabled', enabled[2]],
      ]) {
        await changeUser(context, { username: 'clerk' }, { locked: false, [flag]: value });
        expect(await statuses(url)).toEqual(CLERK_OUT);
        expect(await operator.query(`SELECT 1 FROM user WHERE ${flag} = ${spelled === 2 ? 1 : spelled}`)).toHaveLength(
          1,
        );
        expect((await listUsers(context, { q: '', offset: 0, limit: 9, state })).items).toMatchObject([
          { username: 'clerk' },
        ]);
      }
      if (/INT/.test(user[0]))
        expect(await addUser(context, { username: 'new', password: 'pw' })).toMatchObject({
          enabled: true,
          locked: false,
        });
      await db.close();
    }
    await fc.assert(fc.asyncProperty(variant, tryVariant), { numRuns: 30, endOnFailure: true });
    expect(new Set(outcomes)).toEqual(new Set([true, false]));
  });
});
