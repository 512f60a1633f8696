import { setTimeout as sleep } from 'node:timers/promises';
import { readCallerState } from '../../lib/store/accounts/caller-query';
import { revokeToken } from '../../lib/store/accounts/revocations';
import { insertRows } from '../../lib/store/db/sql-helpers';
import { withLock } from '../../lib/store/policy/locks';
import { readPolicy } from '../../lib/store/policy/read';
import { readRevision } from '../../lib/store/policy/revision';
import { loadDemo, migrate } from '../../lib/store/schema/migrate';
import { readTriggers, TRIGGERS } from '../../lib/store/schema/triggers';
import { demoDatabase, emptyDatabase, open } from '../support/database';
import { onEach } from '../support/needs';

const readChecksum = async (db) => (await readCallerState(db, undefined, true)).checksum;

const DRIVERS = ['sqlite', 'mysql', 'data-api'];

onEach(DRIVERS, contract, { quick: DRIVERS });

function contract(driver) {
  test('migrating makes empty tables, once, and the demo data goes only into those', async () => {
    const { db } = await emptyDatabase(driver);
    await expect(readRevision(db)).rejects.toThrow('npx rolegate migrate');
    expect((await migrate(db)).applied.slice(0, 2)).toEqual(['001-tables', '002-rolegate']);
    expect(await migrate(db)).toEqual({ applied: [], mended: false });
    expect(new Map((await readTriggers(db)).map(({ name, table }) => [name, table]))).toEqual(TRIGGERS);
    expect(await readPolicy(db)).toMatchObject({ rules: [], roles: [] });
    expect([await loadDemo(db), await loadDemo(db)]).toEqual([true, false]);
    const { rules, roles } = await readPolicy(db);
    expect(rules[1]).toEqual({
      id: 2,
      pattern: '/user/**',
      methods: [],
      priority: 0,
      roles: ['ROLE_ADMIN', 'ROLE_USER'],
    });
    expect(roles.map(({ label }) => label)).toEqual(['系统管理员', '普通用户', '游客']);
  });

  test('values come back as they went in', async () => {
    const { db } = await demoDatabase(driver);
    for (const label of ["'; DROP TABLE menu; --", '\\', "\\'", ':label ? $& $1', '😀 游客', '', ' a\r\n', null]) {
      expect(await db.execute('UPDATE `role` SET nameZh = :label WHERE id < :id', { label, id: 3 })).toBe(2);
      expect(await db.query('SELECT nameZh AS label FROM `role` WHERE id = 1')).toEqual([{ label }]);
    }
    await revokeToken(db, 'a', 2 ** 52);
    expect(await db.query('SELECT expires_at FROM rolegate_revoked_token')).toEqual([{ expires_at: 2 ** 52 }]);
    expect(await db.query('SELECT enabled, locked FROM `user` WHERE id = 1')).toEqual([{ enabled: 1, locked: 0 }]);
  });

  test('a failure has a kind', async () => {
    const { db } = await demoDatabase(driver);
    await expect(db.execute("INSERT INTO `user` (username) VALUES ('ADMIN')")).rejects.toMatchObject({
      kind: 'duplicate',
    });
    await expect(db.query('SELECT 1 FROM absent')).rejects.toMatchObject({ kind: 'not-migrated' });
    await expect(db.query('SELEKT')).rejects.toMatchObject({ kind: 'other' });
  });

  test('a transaction takes effect whole or not at all', async () => {
    const { db } = await demoDatabase(driver);
    const failing = db.transaction(async (sql) => {
      await sql.execute('DELETE FROM menu_role');
      expect(await sql.query('SELECT id FROM menu_role')).toEqual([]);
      throw new Error('changed my mind');
    });
    await expect(failing).rejects.toThrow('changed my mind');
    expect(await db.transaction((sql) => sql.execute('DELETE FROM menu_role'))).toBe(6);
    expect(await db.query('SELECT id FROM menu_role')).toEqual([]);
  });

  test('every change to a rule or role moves the revision and the checksum', async () => {
    const { db } = await demoDatabase(driver);
    for (const statement of [
      "INSERT INTO menu (pattern) VALUES ('/x')",
      "UPDATE menu SET methods = 'GET' WHERE id = 4",
      "UPDATE menu SET pattern = '/X' WHERE id = 4",
      'UPDATE menu SET priority = -1 WHERE id = 4',
      'INSERT INTO menu_role (mid, rid) VALUES (4, 1)',
      'UPDATE menu_role SET rid = 2 WHERE mid = 4',
      'DELETE FROM menu_role WHERE mid = 4',
      'DELETE FROM menu WHERE id = 4',
      "INSERT INTO `role` (name) VALUES ('X')",
      "UPDATE `role` SET name = 'Y' WHERE id = 4",
      'INSERT INTO rolegate_role_inheritance (rid, inherited_rid) VALUES (4, 1)',
      'UPDATE rolegate_role_inheritance SET inherited_rid = 2',
      'DELETE FROM rolegate_role_inheritance',
      'DELETE FROM `role` WHERE id = 4',
    ]) {
      const before = [await readRevision(db), await readChecksum(db)];
      await db.execute(statement);
      const moved = [(await readRevision(db)) !== before[0], (await readChecksum(db)) !== before[1]];
      expect([statement, ...moved]).toEqual([statement, true, true]);
      expect((await readPolicy(db)).checksum).toBe(await readChecksum(db));
    }
  });

  test("a caller's state has the account, and says whether it is active and its token revoked", async () => {
    const { db } = await demoDatabase(driver);
    const stateFor = (userId, tokenId = 'a') => readCallerState(db, { kind: 'local-token', userId, tokenId });
    const accountOf = async (userId) => (await stateFor(userId)).account;
    await db.execute('INSERT INTO user_role (uid, rid) VALUES (1, 3)');
    await db.execute('UPDATE `user` SET locked = NULL WHERE id = 1');
    await db.execute('UPDATE `user` SET enabled = NULL WHERE id = 2');
    await db.execute('DELETE FROM user_role WHERE uid = 3');
    await revokeToken(db, 'b', 1);
    await revokeToken(db, 'b', 1);
    expect(await accountOf(1)).toMatchObject({
      id: 1,
      username: 'admin',
      enabled: true,
      locked: false,
      roleIds: [1, 3],
    });
    expect(await accountOf(3)).toMatchObject({ roleIds: [] });
    expect([(await stateFor(1)).isRevoked, (await stateFor(1, 'b')).isRevoked]).toEqual([false, true]);
    expect([(await accountOf(2)).enabled, await accountOf(99)]).toEqual([false, undefined]);
  });

  test('changes that hold the revision lock run one at a time', async () => {
    const { db } = await demoDatabase(driver);
    const append = () =>
      withLock(db, 'rules', async (sql) =>
        insertRows(sql, 'menu (pattern)', [[`/${(await readPolicy(sql)).rules.length}`]]),
      );
    await Promise.all([append(), append(), append()]);
    expect((await readPolicy(db)).rules.slice(3).map(({ pattern }) => pattern)).toEqual(['/3', '/4', '/5']);
  });

  test('a write that had to wait for a lock is kept, and its connection goes on seeing what others change', async () => {
    const { db, url } = await demoDatabase(driver);
    const other = await open(url, { DATABASE_TIMEOUT_MS: '3000' });
    const add = (sql, pattern) => insertRows(sql, 'menu (pattern)', [[pattern]]);
    let waiting;
    await withLock(db, 'rules', async () => {
      waiting = add(other, '/waited');
      await sleep(50);
    });
    await waiting;
    await add(db, '/later');
    for (const sql of [db, other]) {
      const added = await sql.query('SELECT pattern FROM menu WHERE id > 3 ORDER BY id');
      expect(added).toEqual([{ pattern: '/waited' }, { pattern: '/later' }]);
    }
  });
}
