import { migrate } from '../../lib/store/schema/migrate';
import { emptyDatabase } from '../support/database';
import { addUsers, largePolicy } from '../support/large-policy';
import { slowTest } from '../support/needs';
import { commandOn, fileWith, jsonOn, onTerminal } from '../support/run';

let url;
let rolegate;
let json;
beforeAll(async () => {
  const database = await emptyDatabase('sqlite');
  url = database.url;
  [rolegate, json] = [commandOn(url), jsonOn(url)];
  await migrate(database.db);
  const policy = largePolicy();
  policy.roles.管理员 = { label: '系统管理员，可以查看和修改所有订单', groups: ['研发'] };
  await json(`apply ${fileWith(JSON.stringify(policy))} --yes`);
  await addUsers(database.db);
});
const stringWidth = (text) => text.replace(/[\p{Script=Han}，]/gu, '..').length;
const linesOf = (text) => text.trimEnd().split('\n');

test.each([
  ['rule', 302],
  ['user', 2003],
])('%s list is whole as text, and paged as JSON', async (kind, total) => {
  const { stdout, stderr } = await rolegate(`${kind} list`);
  expect([linesOf(stdout).length, stderr]).toEqual([total + 1, '']);
  const page = await json(`${kind} list`);
  expect([page.items.length, page.total]).toEqual([100, total]);
});

test('a list that is cut says so on standard error, and guarantees are a list like any other', async () => {
  const { stdout, stderr } = await rolegate('rule list --limit 3');
  expect([linesOf(stdout).length, stderr]).toEqual([4, expect.stringContaining('3 of 302 shown')]);
  expect((await rolegate('guarantee list --search admin --limit 1')).stdout).toBe('/admin/** only [ROLE_ADMIN]\n');
  expect(await json('guarantee list --offset 1')).toMatchObject({ items: [], total: 1 });
});

test('columns line up with Chinese text', async () => {
  const [heading, ...rows] = linesOf((await rolegate('role list')).stdout);
  const row = rows.find((line) => line.startsWith('管理员'));
  expect(stringWidth(row.slice(0, row.indexOf('系统')))).toBe(heading.indexOf('LABEL'));
});

test('on a terminal a table fits, and loses nothing', async () => {
  const { screen } = await onTerminal(url, ['role', 'list'], { columns: 60 });
  const letters = (text) => [...text.replace(/\s/g, '')].sort().join('');
  expect(Math.max(...linesOf(screen).map((line) => stringWidth(line)))).toBeLessThanOrEqual(60);
  expect(letters(screen)).toBe(letters((await rolegate('role list')).stdout));
});

slowTest('a preview of thousands of changes shows progress, is summed up, and is whole with --all', async () => {
  const { rules } = largePolicy();
  const added = Array.from({ length: 1500 }, (_, index) => ({ pattern: `/new-${index}/**`, roles: ['ROLE_ADMIN'] }));
  const file = fileWith(JSON.stringify({ rules: [...rules, ...added] }));
  const { screen, progress } = await onTerminal(url, ['plan', file]);
  expect(progress).toContain('Working out who would gain and lose access…');
  expect(linesOf(screen).length).toBeLessThan(100);
  expect(screen).toMatch(/AND 1,480 MORE, which --all shows.*1,500 × Lose access: everyone but.*1,500 × Add rule/s);
  const { stdout, stderr } = await rolegate(['plan', file, '--all']);
  expect([stdout.match(/Add rule/g).length, stdout.match(/Lose access/g).length, stderr]).toEqual([1500, 1500, '']);
});

test('check points out a stage or base path, unless a rule starts with it', async () => {
  expect((await rolegate('check GET /dev/admin/stats')).stdout).toMatch(
    /^ALLOW.*\nBUT if \/dev is a stage or base path, the rules see \/admin\/stats, and the answer is DENY \(401\), by \/admin\/\*\*\./,
  );
  expect((await json('check GET /shop/v2/admin/stats')).withoutPrefix).toMatchObject({ prefix: '/shop/v2' });
  for (const path of ['/api/v1/orders/admin', '/dev/other'])
    expect(await json(`check GET ${path}`)).not.toHaveProperty('withoutPrefix');
});
