// The restored cluster is a second MySQL server, with a dump of the first one's data and its users' old passwords.

import { DATABASE_PASSWORD, IN_REGION, SIGNING_KEY } from '../support/aws-account';
import { secretArn, serveSecrets } from '../support/aws-server';
import { serveCloudFormation } from '../support/cloudformation-server';
import { serveDataApi } from '../support/data-api-server';
import { ownServer } from '../support/database';
import { startInstance } from '../support/instance';
import { withOwnServer } from '../support/needs';
import { CLI, commandOn, mustRun } from '../support/run';
import { startWarm } from '../support/warm';

const NEW_PASSWORD = 'AnotherGeneratedPassword01234567';
const rolegate = commandOn(undefined, IN_REGION);

withOwnServer('a restore', () => {
  let [old, oldRoot, restored, restoredRoot] = [];
  let [cloudFormation, dataApi] = [];
  beforeAll(async () => {
    [[old, oldRoot], [restored, restoredRoot]] = [await ownServer(), await ownServer()];
  });
  beforeEach(async () => {
    for (const root of [oldRoot, restoredRoot])
      await root.query(
        'DROP DATABASE IF EXISTS rolegate; CREATE DATABASE rolegate; DROP USER IF EXISTS rolegate_functions',
      );
    const secretOf = (password) => JSON.stringify({ username: 'rolegate_functions', password });
    await serveSecrets({
      key: SIGNING_KEY,
      database: secretOf(DATABASE_PASSWORD),
      'key-restored': `new${SIGNING_KEY}`,
      'database-restored': secretOf(NEW_PASSWORD),
    });
    const urls = {
      [secretArn('rds!cluster')]: old.url,
      [secretArn('database')]: old.url.replace('root@', `rolegate_functions:${DATABASE_PASSWORD}@`),
      [secretArn('rds!cluster-restored')]: restored.url,
      [secretArn('database-restored')]: restored.url.replace('root@', `rolegate_functions:${NEW_PASSWORD}@`),
    };
    dataApi = await serveDataApi(undefined, (secret) => `${urls[secret]}/rolegate`);
    cloudFormation = await serveCloudFormation();
  });

  async function backUp() {
    const on = (server) => `--no-defaults -h127.0.0.1 -P${new URL(server.url).port} -uroot rolegate`;
    await mustRun('sh', ['-c', `mysqldump ${on(old)} | mysql ${on(restored)}`]);
    await restoredRoot.query(
      `CREATE USER rolegate_functions IDENTIFIED BY '${DATABASE_PASSWORD}'; GRANT SELECT, INSERT, UPDATE, DELETE ON rolegate.* TO rolegate_functions`,
    );
  }

  const functionsOf = (stack) =>
    startInstance(cloudFormation.exports[`${stack}-DatabaseUrl`], {
      JWT_SECRET: undefined,
      JWT_SECRET_ARN: cloudFormation.exports[`${stack}-JwtSecretArn`],
    });

  /** Kills the command after each call that changes anything, until it finishes. Gives what an unmatched URL got meanwhile. */
  async function killedAtEachStep(command) {
    const [done, statuses] = [new Set(), new Set()];
    let running;
    async function killAfterNewStep({ Action, action = Action, sql = '' }, answer) {
      const result = await answer();
      if (/^SELECT/.test(sql) || !running || done.has(action + sql)) return result;
      done.add(action + sql);
      await running.kill();
      return result;
    }
    for (const service of [cloudFormation, dataApi]) service.intercept = killAfterNewStep;
    for (;;) {
      running = startWarm(CLI, command.split(' '), { env: IN_REGION });
      const ended = await running.ended;
      running = undefined;
      expect(ended).not.toMatchObject({ status: 2 });
      await dataApi.expireTransactions();
      if (cloudFormation.exports['new-gate-DatabaseUrl'])
        statuses.add(await (await functionsOf('new-gate')).status('/unmatched'));
      if (ended.status === 0) return { ...ended, statuses, steps: [...done].join('\n') };
    }
  }

  test('to a point in time gives a whole stack with the earlier rules, though it is killed at each step', async () => {
    await rolegate('setup shop-gate --admin ann --yes --parameter MaxCapacity=8', 'a password');
    await rolegate('rule add /reports/** --roles ROLE_ADMIN --yes --stack shop-gate');
    await backUp();
    await rolegate('rule edit 1 --pattern /other/** --yes --stack shop-gate');
    const before = await functionsOf('shop-gate');
    const oldToken = await before.tokenOf('ann', 'a password');
    [cloudFormation.calls.length, dataApi.calls.length] = [0, 0];

    const { stdout, statuses, steps } = await killedAtEachStep(
      'setup new-gate --from-stack shop-gate --at 2026-01-01T10:00:00+01:00 --yes',
    );
    expect(statuses).toEqual(new Set([500, 401]));
    expect(steps).toMatch(/CreateStack.*SetStackPolicy.*UpdateTerminationProtection.*ALTER USER/s);
    expect(stdout).toMatch(
      /last change in its history.*reports.*all tokens and session cookies have ended.*"stack: new-gate"/s,
    );
    expect(cloudFormation.stacks.get('new-gate').parameters).toMatchObject({
      SourceDBClusterIdentifier: 'rolegate',
      RestoreToTime: '2026-01-01T09:00:00Z',
      MaxCapacity: '8',
    });
    expect(
      new Set(cloudFormation.calls.filter(({ StackName }) => StackName === 'shop-gate').map(({ Action }) => Action)),
    ).toEqual(new Set(['DescribeStacks']));
    expect(dataApi.calls.filter(({ resourceArn }) => !resourceArn.endsWith('-restored'))).toEqual([]);

    const after = await functionsOf('new-gate');
    const token = await after.tokenOf('ann', 'a password');
    expect([
      await after.status('/reports/1', oldToken),
      await after.status('/other/1', token),
      await after.status('/reports/1', token),
    ]).toEqual([401, 403, 200]);
    expect(await before.status('/other/1', oldToken)).toBe(200);

    // Without its source, CloudFormation would replace the cluster with an empty one.
    const { stderr } = await rolegate('setup new-gate --update --yes --parameter BackupDays=14');
    expect([stderr.includes('replace'), cloudFormation.stacks.get('new-gate').parameters.RestoreToTime]).toEqual([
      false,
      '2026-01-01T09:00:00Z',
    ]);
    expect(
      (await rolegate.mayFail('setup new-gate --update --yes --parameter EngineVersion=8.4.mysql_aurora.8.4.7')).stderr,
    ).toMatch('major upgrade');
  }, 600_000);

  test('of a snapshot with no policy is closed, and an existing stack is never taken for a restored one', async () => {
    await commandOn(`${old.url}/rolegate`)('migrate');
    await backUp();
    const { statuses } = await killedAtEachStep('setup new-gate --from-snapshot monday --yes');
    expect(statuses).toEqual(new Set([500, 401]));
    await rolegate('setup shop-gate --yes');
    for (const command of [
      'setup new-gate --from-snapshot tuesday --yes',
      'setup shop-gate --from-snapshot monday --yes',
    ])
      expect((await rolegate.mayFail(command)).stderr).toMatch('was not restored from that backup');
    expect((await rolegate.mayFail('setup other --from-stack shop-gate --at 2026-01-01T10:00')).stderr).toMatch(
      'with its zone',
    );
  }, 600_000);
});
