import { demoDatabase } from '../support/database';
import { SECRET } from '../support/instance';
import { freePort } from '../support/machine';
import { slowTest, withMysql } from '../support/needs';
import { commandOn } from '../support/run';
import { app, DEPLOYABLE, serverless, serviceWith } from '../support/service';

const STACK = /^ +at /m;
const SECRETS = new RegExp(`hunter2|\\$2[aby]\\$|${Buffer.from('$2').toString('hex')}6[12]|${SECRET}`);

test("--verbose adds an error's stack and cause, before or after the command, and no password", async () => {
  const rolegate = commandOn(`mysql://u:hunter2@127.0.0.1:${await freePort()}/d`, { JWT_SECRET: SECRET });
  expect((await rolegate.mayFail('rule list')).stderr).not.toMatch(STACK);
  for (const args of ['rule list --verbose', '--verbose rule list']) {
    const { status, stderr } = await rolegate.mayFail(args);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^ +at .*^Caused by: .*ECONNREFUSED/ms)]);
    expect(stderr).not.toMatch(SECRETS);
  }
  const { stderr } = await commandOn('mysql://u:hunter2#@h/d').mayFail('rule list --verbose');
  expect([STACK.test(stderr), SECRETS.test(stderr)]).toEqual([true, false]);
});

withMysql('a statement that MySQL refuses', () => {
  test('is not shown, since it holds a password hash', async () => {
    const { url, db } = await demoDatabase('mysql');
    await db.execute(
      "CREATE TRIGGER refuse BEFORE INSERT ON `user` FOR EACH ROW SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'no'",
    );
    const { stderr } = await commandOn(url).mayFail('user add ann --verbose', 'hunter2hunter2');
    expect([STACK.test(stderr), SECRETS.test(stderr)]).toEqual([true, false]);
  });
});

slowTest("in the plugin, Serverless's own --verbose does the same", async () => {
  const cwd = serviceWith({ functions: app({ http: 'GET /a' }) });
  const env = { ...DEPLOYABLE, DATABASE_URL: 'mysql://u:hunter2#@h/d' };
  expect((await serverless(cwd, 'package', env)).stdout).not.toMatch(STACK);
  const { stdout, stderr } = await serverless(cwd, 'package --verbose', env);
  expect(stdout).toMatch(/^ +at .*^Caused by: .*DATABASE_URL/ms);
  expect(stdout + stderr).not.toMatch(SECRETS);
});
