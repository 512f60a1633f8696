import { userInfo } from 'node:os';
import { ROUTES } from '../../lib/api/routes';
import { demoInstance } from '../support/instance';
import { onEach } from '../support/needs';
import { commandOn, fileWith, jsonOn } from '../support/run';

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  test('each kind of change records its reason and the claimed actor, and a search finds both', async () => {
    const { url } = await demoInstance(driver);
    const [rolegate, json] = [commandOn(url, { ROLEGATE_ACTOR: 'ann' }), jsonOn(url)];
    const changes = [
      'rule edit 2 --grant ROLE_GUEST',
      'rollback',
      'user lock user',
      'key add user',
      'role grant ROLE_USER javaboy',
    ];
    for (const change of changes)
      await rolegate([...change.split(' '), '--yes', '--reason', ` 100% '审计' 🔑 ${change} `]);
    await json('user unlock user');

    const { items } = await json('history --search 100%');
    expect(items.map(({ reason }) => reason).reverse()).toEqual(changes.map((change) => `100% '审计' 🔑 ${change}`));
    expect(items[0].actor).toBe(`${userInfo().username} (for ann)`);
    expect((await json(['history', '--search', '(for ann)'])).total).toBe(changes.length);
    expect((await json('history')).items[0]).not.toHaveProperty('reason');
    for (const command of ['history', 'history 1'])
      expect((await rolegate(command)).stdout).toContain("Reason: 100% '审计' 🔑 rule edit");
  });

  test('a search finds one user among the thousands of an import and of a bulk grant', async () => {
    const { url } = await demoInstance(driver);
    const json = jsonOn(url);
    const rows = Array.from({ length: 2000 }, (_, index) => `person-${index}x,ROLE_USER`);
    await json(['user', 'import', fileWith(`username,roles\n${rows.join('\n')}`, 'users.csv'), '--yes']);
    await json('role grant ROLE_ADMIN --holders-of ROLE_USER');
    await json('user lock javaboy');
    expect(await json('history --search PERSON-1234x')).toMatchObject({
      total: 2,
      items: [
        { found: ['Change user person-1234x: roles [ROLE_USER] → [ROLE_ADMIN, ROLE_USER]'] },
        { found: [expect.stringContaining('Add user person-1234x')] },
      ],
    });
    expect((await commandOn(url)('history --search person-1234x')).stdout).toContain('Found: Add user person-1234x');
    expect((await json('history --search person-2000x')).total).toBe(0);
  });
});

test('a reason that is too long is refused, and nothing is saved', async () => {
  const json = jsonOn((await demoInstance()).url);
  expect((await json.mayFail(`user lock user --reason ${'x'.repeat(501)}`)).error.message).toMatch(/^reason: .*500/);
  expect((await json('history')).total).toBe(0);
});

test('every route of the HTTP API that saves takes a reason', async () => {
  const withoutReason = ROUTES.filter(({ method, query }) => method !== 'GET' && !query.shape.reason);
  expect(withoutReason.filter(({ summary }) => !summary.includes('Nothing is changed'))).toEqual([]);
  const { send, tokenOf } = await demoInstance();
  const token = await tokenOf('admin');
  await send('POST /manage/users/2/sign-out?reason=lost%20laptop', { token });
  const { revision } = (await send('GET /manage/rules', { token })).body;
  await send(`DELETE /manage/rules/3?revision=${revision}&reason=Laptop%20rule`, { token });
  expect((await send('GET /manage/history?q=laptop', { token })).body.items).toMatchObject([
    { actor: 'admin', reason: 'Laptop rule' },
    { actor: 'admin', reason: 'lost laptop' },
  ]);
});
