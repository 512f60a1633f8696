import { demoDatabase } from '../support/database';
import { jsonOn } from '../support/run';

let db;
let json;
beforeEach(async () => {
  const database = await demoDatabase('sqlite');
  db = database.db;
  json = jsonOn(database.url);
});

test('a change that the database stores otherwise, and without an error, is taken back', async () => {
  await db.execute(`CREATE TRIGGER cut AFTER INSERT ON menu
    BEGIN UPDATE menu SET pattern = SUBSTR(pattern, 1, 8) WHERE id = NEW.id; END`);
  expect((await json.mayFail('rule add /reports/** --yes')).error.message).toMatch('stored something else');
  expect(await db.query('SELECT id FROM menu')).toHaveLength(3);
});

test.each([null, '{noop}', '{MD5}202cb962ac59075b964b07152d234b70'])(
  'an administrator whose password is stored as %s cannot stand in for the last one',
  async (password) => {
    await json('user grant user ROLE_ADMIN');
    await db.execute('UPDATE `user` SET password = :password WHERE id = 2', { password });
    expect(await json.mayFail('user lock admin')).toMatchObject({ error: { code: 'last-administrator' } });
  },
);

test('a new user gets none of the roles that were left behind under its id', async () => {
  await db.query('PRAGMA foreign_keys = OFF');
  await db.execute('INSERT INTO user_role (uid, rid) VALUES (4, 1)');
  expect(await json('user add newcomer')).toMatchObject({ id: 4, roles: [] });
});

test.each(['lock', 'disable'])('after user %s, check takes that user for anonymous', async (command) => {
  await json(`user ${command} user`);
  expect(await json('check GET /user/hello --user user')).toMatchObject({
    outcome: 'unauthenticated',
    caller: { active: false, roles: [] },
  });
});
