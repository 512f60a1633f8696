import { spawn } from 'node:child_process';
import { once } from 'node:events';
import bcrypt from 'bcryptjs';
import { planImport } from '../../lib/manage/accounts/import-users';
import { readUsersFile } from '../../lib/manage/accounts/read-users-file';
import { connect, demoDatabase, operatorOn } from '../support/database';
import { demoInstance } from '../support/instance';
import { waitFor } from '../support/machine';
import { onEach, slowTest } from '../support/needs';
import { CLI, commandOn, fileWith, jsonOn } from '../support/run';
import { STRONG } from '../support/spring-hashes';

const HASH = bcrypt.hashSync('secret', 4);
const ARGON2 = STRONG.find(([id]) => id === 'argon2')[2];
const csv = (content) => fileWith(content, 'users.csv');
const USERS = `username,roles,tenant,password_hash
ann,"ROLE_USER, ROLE_GUEST",,${HASH}
ann,ROLE_ADMIN,acme,
zoë,,,"${ARGON2}"
user,ROLE_GUEST,,${HASH}
`;
const countUsers = async (db) => Number((await db.query('SELECT COUNT(*) AS total FROM `user`'))[0].total);
const manyUsers = (count) =>
  csv(
    `username,roles,tenant\n${Array.from({ length: count }, (_, n) => `u${n},ROLE_USER,${n % 2 ? `t${n}` : ''}\n`).join('')}`,
  );

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  test('an import adds users and grants, replaces no password, and changes nothing the second time', async () => {
    const app = await demoInstance(driver);
    const [rolegate, json] = [commandOn(app.url, app.env), jsonOn(app.url, app.env)];
    const file = csv(USERS);
    expect((await rolegate(['user', 'import', file, '--dry-run'])).stdout).toContain(
      'Adds 2 user(s), of whom 2 have a password',
    );
    expect((await rolegate.mayFail(['user', 'import', file], 'no')).status).toBe(1);
    expect(await countUsers(app.db)).toBe(3);

    const output = await json(['user', 'import', file, '--yes']);
    expect(output).toMatchObject({ added: 2, existing: 1, applied: true });
    expect((await json('user list --role ROLE_USER')).items).toMatchObject([
      { username: 'ann', roles: ['ROLE_GUEST', 'ROLE_USER'], grants: [{ role: 'ROLE_ADMIN', tenant: 'acme' }] },
      { username: 'user', roles: ['ROLE_GUEST', 'ROLE_USER'] },
    ]);
    const statuses = [await app.login('ann', 'secret'), await app.login('user', 'secret'), await app.login('user')];
    expect(statuses.map(({ status }) => status)).toEqual([200, 401, 200]);

    await rolegate('user grant ann ROLE_ADMIN --tenant acme --expires 1h');
    expect((await rolegate(['user', 'import', file, '--yes'])).stdout).toContain('No changes.');
    const { items } = await json('history');
    const entry = await json(`history ${items[1].id}`);
    expect([items.length, entry.differences.length]).toEqual([2, 3]);
    expect(JSON.stringify([output, entry])).not.toMatch(/\$2|argon2/);
  });

  slowTest('the calls to the database grow with the rows, at a few for each 500', async () => {
    const { db } = await demoDatabase(driver);
    let calls = 0;
    const counted = (sql) => ({
      ...sql,
      query: (...args) => ++calls && sql.query(...args),
      execute: (...args) => ++calls && sql.execute(...args),
      ...(sql.transaction && {
        transaction: (work, ...rest) => sql.transaction((inner) => work(counted(inner)), ...rest),
      }),
    });
    await (await planImport(operatorOn(counted(db)), readUsersFile(manyUsers(10_000)))).apply();
    expect(await countUsers(db)).toBe(10_003);
    expect(calls).toBeLessThan(20 * 20);
  });
});

onEach(['mysql'], () => {
  test('an import that is killed half way leaves no user behind', async () => {
    const { db, url } = await demoDatabase('mysql');
    // The import has inserted its users when it comes to wait for this lock.
    const blocker = await connect(url);
    await blocker.query('LOCK TABLES rolegate_history WRITE');
    const child = spawn(process.execPath, [CLI, 'user', 'import', manyUsers(2000), '--yes'], {
      env: { ...process.env, DATABASE_URL: url },
    });
    const reader = await connect(url);
    await reader.query('SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED');
    const uncommitted = async () => (await reader.query('SELECT COUNT(*) AS total FROM `user`'))[0].total;
    await waitFor(
      async () => (await uncommitted()) === 2003,
      () => 'the users were never inserted',
    );
    child.kill('SIGKILL');
    await once(child, 'exit');
    await blocker.query('UNLOCK TABLES');
    await waitFor(
      async () => (await uncommitted()) === 3,
      () => 'the users are still there',
    );
    expect(await countUsers(db)).toBe(3);
  });
});

test.each([
  ['semicolons, a BOM and CRLF', '\ufeffusername;roles\r\nzoë;A,B\r\n'],
  ['tabs in UTF-16', Buffer.from('\ufeffUsername\tROLES\r\nzoë\t"A,B"\r\n', 'utf16le')],
  ['a title and empty rows', 'Staff, "2026"\n,,\n"roles","username",\n,,\n\n"A,B", zoë ,\n,,\n'],
])('a file with %s is read', (_, content) => {
  expect(readUsersFile(csv(content)).rows).toMatchObject([{ username: 'zoë', roles: 'A,B', tenant: '' }]);
});

test.each([
  ['name,roles\nann,ROLE_USER', 'no header line'],
  ['Title\nusername,tennant\nann,acme', 'line 2: The column "tennant" is none of'],
  ['username,roles,Roles\n', 'line 1: The column "Roles" is there twice'],
  ['username,roles\nann,ROLE_USER,ROLE_GUEST', 'line 2: A cell has no column'],
  ['username,roles,tenant\nann,ROLE_ADMIN', 'line 2: The row ends before its tenant'],
  [`username,password_hash\nann,\nbob,"${HASH}\ncy,`, 'line 3: A quotation mark'],
  [Buffer.from('username\nzoë\n', 'latin1'), 'line 2: this is not UTF-8'],
  ['username,roles\nann,"ROLE_USER\nROLE_GUEST"\n\nbob,ROLE_USR', 'line 5: There is no role "ROLE_USR"'],
  [`username,roles\nann,${HASH}`, 'line 2: The roles are not names'],
  [`username,password_hash\n${HASH},`, 'line 2: The username looks like a password hash'],
  ['username,roles,tenant\nann,ROLE_USER,a/b', 'line 2: The tenant must be'],
  ['username,tenant\nann,acme', 'line 2: The row has a tenant, but no role'],
  ['username,password_hash\nann,{noop}hunter2', 'line 2: The password_hash is not'],
  [`username,password_hash\nann,${HASH}\nann,"${ARGON2}"`, 'line 3: An earlier row'],
  ['username\nann\nAnn', 'line 3: The username differs from that on line 2'],
  ['username\nann\nADMIN', 'line 3: The database has the user "admin"'],
  ['username\n<<<<<<< HEAD\nann\n=======\nbob\n>>>>>>> topic\n', 'line 2: this is the marker of a merge conflict'],
  ['username,roles\n,ROLE_USER', 'line 2: A username has'],
])('the fault in file %# is named with its line, and no hash is shown', async (content, message) => {
  const { db } = await demoDatabase('sqlite');
  const error = await (async () => planImport(operatorOn(db), readUsersFile(csv(content))))().catch((thrown) => thrown);
  expect(error.message).toContain(message);
  expect(error.message).not.toMatch(/\$2|hunter2|\$argon2/);
});
