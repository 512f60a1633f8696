import { logLine } from '../../lib/base/log';
import { later } from '../support/cleanup';
import { emptyDatabase } from '../support/database';
import { demoInstance, startInstance } from '../support/instance';
import { keyPair, serveProvider } from '../support/provider';
import { commandOn, fileWith, jsonOn } from '../support/run';
import { decisionLine } from '../support/traffic';

const logOf = ({ logs }) =>
  fileWith(
    logs
      .splice(0)
      .map((entry) => logLine(entry, new Date()))
      .join('\n'),
    'traffic.log',
  );

test.each(["a provider's tokens", 'local users'])(
  "the manual's steps take a service with %s from no rules to unmatched: deny, and catch a mistyped rule",
  async (callers) => {
    const provider = await serveProvider(keyPair('one'));
    later(provider.close);
    const { url } = await emptyDatabase('sqlite');
    const rolegate = commandOn(url, provider.env);
    await rolegate('migrate');
    const app = await startInstance(url, provider.env);
    const isLocal = callers === 'local users';
    if (isLocal) await rolegate('user add ann', 'password');
    const token = isLocal ? await app.tokenOf('ann', 'password') : provider.sign({ sub: 'a', groups: ['clerks'] });
    const roles = { CLERK: { groups: ['clerks'] } };
    const closing = (pattern) =>
      fileWith(JSON.stringify({ settings: { unmatched: 'deny' }, roles, rules: [{ pattern, roles: ['CLERK'] }] }));

    if (!isLocal) {
      // Roles, groups and rules in one change cannot be replayed, and so are not saved unasked.
      await app.status('/orders/1');
      await app.status('/orders/1', token);
      const { status, stdout } = await rolegate.mayFail([
        'apply',
        closing('/oders/**'),
        '--traffic',
        logOf(app),
        '--yes',
      ]);
      expect([status, stdout]).toEqual([1, expect.stringMatching(/INCOMPLETE.*add --allow-incomplete/s)]);
    }
    await rolegate('role add CLERK --groups clerks --yes');
    if (isLocal) await rolegate('user grant ann CLERK');
    expect(await app.status('/orders/1', token)).toBe(200);
    const flags = ['--traffic', logOf(app), '--max-refused', '0', '--yes'];
    expect(await rolegate.mayFail(['apply', closing('/oders/**'), ...flags, '--allow-incomplete'])).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/WOULD REFUSE 1 request.*Nothing was changed.*--max-refused/s),
    });
    expect((await rolegate.mayFail(['settings', '--unmatched', 'deny', ...flags])).stdout).toContain('--max-refused');
    expect(await app.status('/unruled')).toBe(200);
    await rolegate(['apply', closing('/orders/**'), ...flags]);
    expect([await app.status('/orders/1', token), await app.status('/unruled')]).toEqual([200, 401]);
  },
);

test.each([
  ['a skipped line', `${decisionLine()}\n${decisionLine({ outcome: 'error' })}`],
  ['NEXTTOKEN', `EVENTS\t1\t1772359200000\tstream\t${decisionLine()}\n\t1772359200000\r\nNEXTTOKEN\tZXhhbXBsZQ==\r\n`],
])('a replay with %s is incomplete, and gives no all-clear', async (_, log) => {
  const rolegate = commandOn((await demoInstance()).url);
  const words = ['rule', 'add', '/new', '--roles', 'ROLE_ADMIN', '--traffic', fileWith(log), '--yes'];
  const { status, stdout } = await rolegate.mayFail(words);
  expect([status, /INCOMPLETE/.test(stdout), /None of the/.test(stdout)]).toEqual([1, true, false]);
  expect((await rolegate([...words, '--allow-incomplete'])).stdout).toContain('Saved');
});

test('a replay gives a local user the roles of today, and says so', async () => {
  const { url } = await demoInstance();
  const log = fileWith(
    ['user', 'someone-else'].map((user) => decisionLine({ user, roles: [], outcome: 'deny' })).join('\n'),
  );
  const words = ['rule', 'edit', '2', '--revoke', 'ROLE_USER', '--traffic', log, '--dry-run'];
  expect((await jsonOn(url)(words)).traffic).toMatchObject({ lost: 1, withRolesOfToday: 1 });
  expect((await commandOn(url)(words)).stdout).toContain('1 request came from local users');
});

test('traffic says why credentials did not count, and takes 2fa for a word', async () => {
  const lines = [
    { user: null, userId: undefined, roles: [], credentialFault: 'user-locked' },
    { path: '/2fa/setup' },
    { path: '/cards/12' },
  ];
  const { stdout } = await commandOn((await demoInstance()).url)([
    'traffic',
    fileWith(lines.map((line) => decisionLine(line)).join('\n')),
  ]);
  expect(stdout).toMatch(/GET \/2fa\/setup\n.*GET \/cards\/\*\n.*did not count:\n {2}1 request: user-locked/s);
});
