import { restoring, save } from '../../lib/manage/policy/plan-and-save';
import { migrate } from '../../lib/store/schema/migrate';
import { databaseFrom, demoDatabase, operatorOn } from '../support/database';
import { onEach, withMysql } from '../support/needs';
import { commandOn, fileWith, jsonOn } from '../support/run';

withMysql("a rule's row, with the host application's title and buttons", () => {
  test('stays through an edit, a changed pattern in a file, and their rollbacks', async () => {
    const { url, db, operator } = await databaseFrom(['adoption/base', 'adoption/host-data']);
    await migrate(db);
    const rolegate = commandOn(url);
    const file = fileWith((await rolegate('export')).stdout.replace('/user/**', '/people/**'));
    for (const [command, pattern] of [
      ['rule edit 2 --pattern /users/**', '/users/**'],
      ['rollback', '/user/**'],
      [`apply ${file}`, '/people/**'],
      ['rollback', '/user/**'],
    ]) {
      expect((await rolegate(`${command} --yes`)).stdout).not.toMatch('DELETES');
      const rows = await operator.query('SELECT id, pattern, title, label FROM menu JOIN button ON mid = id');
      expect(rows).toEqual(['save', 'print'].map((label) => ({ id: 2, pattern, title: 'Page 2', label })));
    }
  });
});

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  async function shared() {
    const { url, db } = await demoDatabase(driver);
    for (const statement of [
      'ALTER TABLE menu ADD title VARCHAR(20)',
      'ALTER TABLE menu ADD icon BLOB',
      'ALTER TABLE menu_role ADD since DATE',
      'ALTER TABLE `role` ADD colour VARCHAR(9)',
      'CREATE TABLE button (id BIGINT PRIMARY KEY, mid INT, FOREIGN KEY (mid) REFERENCES menu (id) ON DELETE CASCADE)',
      'CREATE TABLE hint (button BIGINT, words TEXT, FOREIGN KEY (button) REFERENCES button (id) ON DELETE CASCADE)',
      'CREATE TABLE bookmark (id INT PRIMARY KEY, mid INT, FOREIGN KEY (mid) REFERENCES menu (id) ON DELETE SET NULL)',
      "UPDATE menu SET title = '客人', icon = X'00ff27' WHERE id = 3",
      "UPDATE menu_role SET since = '2020-02-03' WHERE rid = 3",
      "UPDATE `role` SET colour = 'teal' WHERE id = 3",
      'INSERT INTO button VALUES (1500000000000000001, 3), (2, 2)',
      "INSERT INTO hint VALUES (1500000000000000001, 'it''s :here')",
      'INSERT INTO bookmark VALUES (1, 3)',
      'DELETE FROM user_role WHERE rid = 3',
    ]) {
      await db.execute(statement);
    }
    const json = jsonOn(url);
    const {
      roles: { ROLE_GUEST, ...roles },
      rules,
    } = await json('export');
    const file = fileWith(JSON.stringify({ roles, rules: rules.slice(0, 2) }));
    const contents = () =>
      Promise.all(
        [
          'id, pattern, title, HEX(icon) AS icon FROM menu',
          'id, name, colour FROM `role`',
          'CAST(since AS CHAR) AS since, mid FROM menu_role WHERE rid = 3',
          'CAST(id AS CHAR) AS id, mid FROM button',
          'CAST(button AS CHAR) AS button, words FROM hint',
          '* FROM bookmark',
        ].map((what) => db.query(`SELECT ${what} ORDER BY 1`)),
      );
    return { db, json, file, contents };
  }

  test('the preview names what a removal deletes, and a rollback past later changes puts it back', async () => {
    const { json, file, contents } = await shared();
    const before = await contents();
    const { losses } = await json(`apply ${file} --yes`);
    expect(losses).toEqual([
      'role ROLE_GUEST: its colour',
      expect.stringMatching(
        /^rule \/guest\/\*\*: its title, icon; (?=.*1 row.s. of button)(?=.*of hint)(?=.*of bookmark lose their link)/,
      ),
      'ROLE_GUEST on rule /guest/**: its since',
    ]);
    expect((await contents())[4]).toEqual([]);
    await json('rule add /later --yes');
    expect(await json('rollback 1 --before --yes')).toMatchObject({ applied: true, unrestored: [] });
    expect(await contents()).toEqual(before);
  });

  test('a rollback whose entry is pruned after its preview is refused, and changes nothing', async () => {
    const { db, json, file, contents } = await shared();
    const { revision } = await json(`apply ${file} --yes`);
    const before = await contents();
    const change = await restoring(operatorOn(db), 1, 'before');
    await json('history prune --keep 0 --yes');
    await expect(save(operatorOn(db), change, revision)).rejects.toThrow('has been pruned');
    expect(await contents()).toEqual(before);
  });

  test('an entry that is pruned while it is read is not found', async () => {
    const { db, json, file } = await shared();
    await json(`apply ${file} --yes`);
    await db.execute('DELETE FROM rolegate_history_part WHERE history_id = 1');
    await expect(restoring(operatorOn(db), 1, 'before')).rejects.toThrow('There is no history entry 1');
  });

  test('what no longer fits is named, and the rest is restored', async () => {
    const { db, json, file } = await shared();
    await json(`apply ${file} --yes`);
    await db.execute('DROP TABLE hint');
    expect(await json('rollback --yes')).toMatchObject({ unrestored: ['rule /guest/**'] });
    expect(await db.query('SELECT title FROM menu JOIN button ON mid = menu.id WHERE menu.id = 3')).toEqual([
      { title: '客人' },
    ]);
  });
});
