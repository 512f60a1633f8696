// The contract for grants, which every driver has to keep.

import { addUser, changeHolders, changeUser, getUser, listUsers, removeUser } from '../../lib/manage/accounts/users';
import { editing, plan, restoring, save } from '../../lib/manage/policy/plan-and-save';
import { readCallerState } from '../../lib/store/accounts/caller-query';
import { readPolicy } from '../../lib/store/policy/read';
import { demoDatabase, operatorOn } from '../support/database';
import { onEach, slowTest } from '../support/needs';

const DRIVERS = ['sqlite', 'mysql', 'data-api'];
const LATER = '2099-01-01T00:00:00.000Z';
const grantOf = (role, tenant = null, expiresAt = null) => ({ role, tenant, expiresAt });

function contract(driver) {
  async function start() {
    const { db } = await demoDatabase(driver);
    const operator = operatorOn(db);
    const commit = async (change) => save(operator, change, (await readPolicy(db)).revision);
    return {
      db,
      operator,
      commit,
      edit: (...edits) => commit(editing(edits)),
      grant: (id, ...grant) => changeUser(operator, { id }, { grant }),
      grantsOf: async (id) => (await getUser(db, { id })).grants,
      read: async (userId, ...tenants) =>
        (await readCallerState(db, { kind: 'local-token', userId }, false, tenants)).account.grants,
      names: async (filter) =>
        (await listUsers(operator, { q: '', offset: 0, limit: 50, ...filter })).items.map(({ username }) => username),
    };
  }

  test('tenants differ by their bytes, a request reads only its own, and user_role sees none', async () => {
    const { db, operator, grant, grantsOf, read, names } = await start();
    const tenants = ['ACME', 'acme', 'acmé', "o'neil", '🦊'];
    const links = await db.query('SELECT uid, rid FROM user_role');
    await grant(2, grantOf('ROLE_ADMIN', null, LATER), ...tenants.map((tenant) => grantOf('ROLE_ADMIN', tenant)));
    expect(await db.query('SELECT uid, rid FROM user_role')).toEqual(links);
    for (const tenant of tenants)
      expect(await read(2, tenant)).toEqual([
        { roleId: 1, tenant: '', end: Date.parse(LATER) },
        { roleId: 1, tenant, end: null },
      ]);
    await changeUser(operator, { id: 2 }, { revoke: [grantOf('ROLE_ADMIN', 'acme'), grantOf('ROLE_ADMIN')] });
    expect((await grantsOf(2)).map(({ tenant }) => tenant)).toEqual(['ACME', 'acmé', "o'neil", '🦊']);
    expect([await names({ tenant: 'acme' }), await names({ tenant: '🦊' })]).toEqual([[], ['user']]);
    for (const limit of [50, 5000]) expect(await names({ roles: ['ROLE_ADMIN'], limit })).toEqual(['admin', 'user']);
    expect(await names({ roles: ['ROLE_USER'], tenant: 'ACME' })).toEqual([]);
  });

  test('a grant made again replaces the old one, moves between the two tables, and says so', async () => {
    const { operator, grant } = await start();
    expect(await grant(2, grantOf('ROLE_USER', null, LATER))).toMatchObject({
      roles: [],
      grants: [grantOf('ROLE_USER', null, LATER)],
      notes: [`This shortens the grant of ROLE_USER: from no end to ${LATER}.`],
    });
    const everyone = { grant: [1, 2], revoke: [], tenant: null, expiresAt: null };
    expect(await changeHolders(operator, 'ROLE_USER', everyone)).toEqual({ granted: 2, revoked: 0, lengthened: 1 });
    expect(await getUser(operator.db, { id: 2 })).toMatchObject({ roles: ['ROLE_USER'], grants: [] });
  });

  test('a narrow grant is not the last administrator', async () => {
    const { operator, grant } = await start();
    await grant(2, grantOf('ROLE_ADMIN', null, LATER), grantOf('ROLE_ADMIN', 'acme'));
    await expect(grant(1, grantOf('ROLE_ADMIN', null, LATER))).rejects.toMatchObject({ code: 'last-administrator' });
    await expect(removeUser(operator, { id: 1 })).rejects.toMatchObject({ code: 'last-administrator' });
  });

  test('a rename keeps grants, and an id that is used again inherits none', async () => {
    const { db, operator, edit, grant, grantsOf, read } = await start();
    await edit({ op: 'add-role', name: 'BILLING' });
    await grant(2, grantOf('BILLING', 'acme'));
    await grant(3, grantOf('BILLING', 'acme'), grantOf('ROLE_USER', 'acme'));
    await db.execute("UPDATE `user` SET username = 'renamed' WHERE id = 2");
    await db.execute("UPDATE `role` SET name = 'FINANCE' WHERE name = 'BILLING'");
    expect(await grantsOf(2)).toEqual([grantOf('FINANCE', 'acme')]);
    await expect(edit({ op: 'remove-role', name: 'FINANCE' })).rejects.toThrow('2 user(s) have it');

    await db.execute('DELETE FROM user_role WHERE uid = 2');
    await db.execute('DELETE FROM `user` WHERE id = 2');
    await db.execute("INSERT INTO `user` (id, username, password, enabled) VALUES (2, 'renamed', 'x', 1)");
    expect([await grantsOf(2), await read(2, 'acme')]).toEqual([[], []]);
    // This is how an earlier release notes the new user, when that user gets a key.
    await db.execute("REPLACE INTO rolegate_owner (uid, username) VALUES (2, 'renamed')");
    expect([await grantsOf(2), await read(2, 'acme')]).toEqual([[], []]);
    expect((await grant(2, grantOf('ROLE_USER', 'globex'))).grants).toEqual([grantOf('ROLE_USER', 'globex')]);

    const [{ id }] = await db.query("SELECT id FROM `role` WHERE name = 'FINANCE'");
    await db.execute(`DELETE FROM \`role\` WHERE id = ${id}`);
    // A TRUNCATE fires no trigger, and would leave this row.
    await db.execute(`INSERT INTO rolegate_grant (uid, tenant, rid) VALUES (3, 'acme', ${id})`);
    await db.execute(`INSERT INTO \`role\` (id, name) VALUES (${id}, 'OTHER')`);
    expect(await grantsOf(3)).toEqual([grantOf('ROLE_USER', 'acme')]);

    const added = await addUser(operator, { username: 'ann', grant: [grantOf('ROLE_USER', 'acme')] });
    await removeUser(operator, added);
    expect(await db.query(`SELECT 1 FROM rolegate_grant WHERE uid = ${added.id}`)).toEqual([]);
  });

  test('tenantPaths is previewed with the grants that it affects, saved and rolled back', async () => {
    const { db, operator, commit, edit, grant } = await start();
    await grant(2, grantOf('ROLE_ADMIN', 'acme'));
    const change = { op: 'change-settings', tenantPaths: ['/orgs/{tenant}'] };
    const whose = '1 grant(s) of 1 user(s): user (ROLE_ADMIN in acme).';
    expect((await plan(operator, editing([change]))).tenantGrants).toEqual([
      `Under /orgs/{tenant}, these start to count: ${whose}`,
    ]);
    await edit(change);
    expect((await readPolicy(db)).settings.tenantPaths).toEqual(change.tenantPaths);
    const back = await restoring(operator, undefined, 'before');
    expect((await plan(operator, back)).tenantGrants).toEqual([`Under /orgs/{tenant}, these stop counting: ${whose}`]);
    await commit(back);
    expect((await readPolicy(db)).settings).not.toHaveProperty('tenantPaths');
  });

  slowTest('a user with grants in 10,000 tenants is read whole, and a request reads one of them', async () => {
    const { grant, grantsOf, read } = await start();
    await grant(2, ...Array.from({ length: 10_000 }, (_, index) => grantOf('ROLE_USER', `tenant-${index}`, LATER)));
    expect([(await grantsOf(2)).length, (await read(2, 'tenant-9999')).length]).toEqual([10_000, 1]);
  });
}

onEach(DRIVERS, contract, { quick: DRIVERS });
