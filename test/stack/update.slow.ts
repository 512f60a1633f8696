import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { emptyAccount } from '../support/aws-account';
import { awsError } from '../support/aws-server';
import { resourcesOf } from '../support/cloudformation-server';
import { ownServer } from '../support/database';
import { ROOT } from '../support/machine';
import { withOwnServer } from '../support/needs';
import { mustRun } from '../support/run';

const TEMPLATE = readFileSync(join(ROOT, 'aws/database.yml'), 'utf8');
const UPDATE = 'setup shop-gate --update --yes';

withOwnServer('the life of a stack', () => {
  let server;
  let aws;
  beforeAll(async () => {
    server = await ownServer();
  });
  beforeEach(async () => {
    aws = await emptyAccount(...server);
  });
  const stack = () => aws.cloudFormation.stacks.get('shop-gate');
  const executions = () => aws.cloudFormation.calls.filter(({ Action }) => Action === 'ExecuteChangeSet').length;

  test('a new stack is protected once it is complete, and setup first says what one instance means', async () => {
    const { stderr } = await aws.rolegate('setup shop-gate --yes --region eu-central-2');
    expect(stderr).toMatch(/10 minutes after a fault.*Readers=1.*\$44 a month more.*no Data API in eu-central-2/s);
    expect(stack().state.EnableTerminationProtection).toBe('true');
    expect(JSON.parse(stack().policy).Statement).toContainEqual(
      expect.objectContaining({
        Effect: 'Deny',
        Action: ['Update:Replace', 'Update:Delete'],
        Resource: 'LogicalResourceId/Cluster',
      }),
    );
    expect((await aws.rolegate.mayFail('setup other --yes --parameter MinCapacity=8')).stderr).toMatch(
      'above MaxCapacity=4',
    );
    expect([...aws.cloudFormation.stacks.keys()]).toEqual(['shop-gate']);
  });

  test('a stack of 0.4.0 updates with no replacement, after a yes, and keeps its parameters', async () => {
    aws.cloudFormation.create('shop-gate', await mustRun('git', ['show', '413d282:aws/database.yml']));
    Object.assign(stack().parameters, { MaxCapacity: '16', EngineVersion: '8.0.mysql_aurora.3.08.0' });
    await aws.rolegate('setup shop-gate');
    expect(stack().policy).toBeUndefined();

    const { status, stderr } = await aws.rolegate.mayFail('setup shop-gate --update --parameter Readers=1', 'n\n');
    expect(stderr).toMatch(
      /Modify Cluster \(DeleteAutomatedBackups, AutoMinorVersionUpgrade\)\n.*Add Reader\n.*Update the stack\?/s,
    );
    expect([status, stderr.includes('replace'), executions(), stack().changeSet]).toEqual([1, false, 0, undefined]);

    await aws.rolegate(`${UPDATE} --parameter Readers=1`);
    expect(stack().parameters).toMatchObject({
      MaxCapacity: '16',
      EngineVersion: '8.0.mysql_aurora.3.08.0',
      Readers: '1',
    });
    expect([stack().state.EnableTerminationProtection, !!stack().policy]).toEqual(['true', true]);
    expect([(await aws.rolegate(UPDATE)).stderr, executions()]).toEqual([
      expect.stringContaining('template already'),
      1,
    ]);
  });

  test('no parameter can replace the cluster unrefused', async () => {
    const accepted = {
      EngineVersion: '8.0.mysql_aurora.3.11.0',
      MinCapacity: '1',
      MaxCapacity: '2',
      Readers: '2',
      BackupDays: '35',
    };
    expect(Object.keys(parse(TEMPLATE).Parameters)).toEqual(Object.keys(accepted));
    await aws.rolegate('setup shop-gate --yes');
    for (const pair of Object.entries(accepted))
      expect((await aws.rolegate(`${UPDATE} --parameter ${pair.join('=')}`)).stderr).not.toContain('replace');
    expect([stack().parameters, Object.keys(resourcesOf(stack())).length]).toEqual([accepted, 10]);

    const sources = [
      'SnapshotIdentifier=a',
      'SourceDBClusterIdentifier=a',
      'RestoreToTime=a',
      'UseLatestRestorableTime=true',
    ];
    for (const more of [...sources.map((pair) => `--parameter ${pair}`), '--from-snapshot a', '--from-stack a'])
      expect((await aws.rolegate.mayFail(`${UPDATE} ${more}`)).status).toBe(2);
    for (const version of ['8.4.mysql_aurora.8.4.7', '5.7.mysql_aurora.2.12.0'])
      expect((await aws.rolegate.mayFail(`${UPDATE} --parameter EngineVersion=${version}`)).stderr).toMatch(
        'major upgrade',
      );
    expect(executions()).toBe(5);
  });

  test.each([
    ['replace the cluster', ['DatabaseName: rolegate', 'DatabaseName: shop'], 'Cluster'],
    ['perhaps replace the cluster', ['MasterUsername: rolegate_owner', 'MasterUsername: dba'], 'Cluster'],
    ['change a secret, on the last page of the change set', ['PasswordLength: 64', 'PasswordLength: 48'], 'JwtSecret'],
    [
      'remove a cluster',
      ['  Writer:', '  Other:\n    Type: AWS::RDS::DBCluster\n    Properties: {}\n  Writer:'],
      'Other',
    ],
  ])('an update that would %s is refused', async (_, edit, id) => {
    aws.cloudFormation.create('shop-gate', TEMPLATE.replace(...edit));
    const { status, stderr } = await aws.rolegate.mayFail(`${UPDATE} --parameter BackupDays=9`);
    expect([status, stderr, executions(), stack().changeSet]).toEqual([
      2,
      expect.stringContaining(`(${id}), so it is refused`),
      0,
      undefined,
    ]);
  });

  test('an update that rolls back gives its reason', async () => {
    await aws.rolegate('setup shop-gate --yes');
    aws.cloudFormation.failure = 'Instance quota exceeded';
    expect((await aws.rolegate.mayFail(`${UPDATE} --parameter Readers=1`)).stderr).toMatch(
      /UPDATE_ROLLBACK_COMPLETE.*Instance quota/,
    );
  });

  test.each([awsError('Throttling', 'Rate exceeded'), awsError('ServiceUnavailable', 'Try later', 503)])(
    '%s does not end the wait',
    async (fault) => {
      let left = 7;
      aws.cloudFormation.intercept = (_, answer) => (stack() && left-- > 0 ? Promise.reject(fault) : answer());
      expect((await aws.rolegate('setup shop-gate --yes')).stdout).toMatch('is ready');
    },
  );

  test('a stack that is being deleted is waited for, and one that could not be deleted has a next step', async () => {
    const state = {
      Description: 'rolegate database',
      StackStatus: 'DELETE_FAILED',
      StackStatusReason: 'Vpc has dependencies',
    };
    aws.cloudFormation.stacks.set('shop-gate', { polls: 9, events: [], state });
    expect((await aws.rolegate.mayFail('setup shop-gate --yes')).stderr).toMatch(
      /Vpc has dependencies\n.*delete-stack.*--retain-resources/,
    );
    state.StackStatus = 'DELETE_IN_PROGRESS';
    aws.cloudFormation.intercept = ({ Action }, answer) => {
      if (Action === 'DescribeStackEvents' && stack()?.state === state) aws.cloudFormation.stacks.delete('shop-gate');
      return answer();
    };
    expect((await aws.rolegate('setup shop-gate --yes')).stderr).toMatch(/is being deleted.*will be created/s);
  });

  test('the quota of VPCs, and a Data API that is off, each have a next step', async () => {
    await aws.rolegate('setup shop-gate --yes');
    aws.dataApi.intercept = () =>
      Promise.reject(awsError('HttpEndpointNotEnabledException', 'HttpEndpoint is not enabled.'));
    expect((await aws.rolegate.mayFail('rule list --stack shop-gate')).stderr).toMatch(
      'aws rds enable-http-endpoint --resource-arn arn:',
    );
    aws.cloudFormation.failure = 'The maximum number of VPCs has been reached.';
    expect((await aws.rolegate.mayFail('setup other --yes')).stderr).toMatch('Service Quotas');
  });

  test('DDL that outlasts the Data API is waited for, and is sent only once', async () => {
    const isSlow = ({ sql }) => /^ALTER TABLE rolegate_owner ADD COLUMN has_grants/.test(sql);
    aws.dataApi.intercept = async (call, answer) => {
      const result = await answer();
      return isSlow(call) ? Promise.reject(awsError('StatementTimeoutException', 'Request timed out')) : result;
    };
    const { stderr } = await aws.rolegate('setup shop-gate --yes');
    expect(stderr).toMatch(/has_grants.* is still running. Waiting/);
    expect([stderr.includes('unavailable'), aws.dataApi.calls.filter(isSlow).length]).toEqual([false, 1]);
  });
});
