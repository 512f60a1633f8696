import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parse } from 'yaml';
import { DATABASE_PASSWORD, emptyAccount, IN_REGION, SIGNING_KEY } from '../support/aws-account';
import { awsError, secretArn } from '../support/aws-server';
import { newFolder } from '../support/cleanup';
import { evaluate } from '../support/cloudformation-server';
import { CLUSTER_ARN, dataApiUrl } from '../support/data-api-server';
import { ownServer } from '../support/database';
import { proxyEvent, restEvent } from '../support/events';
import { invoke, templateFaults, unzipped } from '../support/lambda';
import { withOwnServer } from '../support/needs';
import { CLI, commandOn } from '../support/run';
import { app, serviceWith, templateOf } from '../support/service';
import { startWarm } from '../support/warm';

const SETUP = 'setup shop-gate --admin ann --yes';
const PASSWORD = "ann's own password";

withOwnServer('from an empty AWS account', () => {
  let server;
  let root;
  let aws;
  beforeAll(async () => {
    [server, root] = await ownServer();
  });
  beforeEach(async () => {
    aws = await emptyAccount(server, root);
  });
  const creations = () => aws.cloudFormation.calls.filter(({ Action }) => Action === 'CreateStack');

  test.each(['ann', 'bob'])('setup --admin %s at the same time as setup --admin ann succeeds too', async (other) => {
    await aws.rolegate('setup shop-gate --yes');
    // Both have looked for their user before either adds it.
    const waiting = [];
    aws.dataApi.intercept = async (call, answer) => {
      if (call.sql?.startsWith('INSERT INTO `user`') && waiting.length < 2)
        await new Promise((resolve) => waiting.push(resolve) === 2 && waiting.map((release) => release()));
      return answer();
    };
    await Promise.all(['ann', other].map((name) => aws.rolegate(`setup shop-gate --admin ${name} --yes`, PASSWORD)));
    const users = await root.query(
      'SELECT username FROM rolegate.user u JOIN rolegate.user_role ur ON ur.uid = u.id ORDER BY 1',
    );
    expect(users.map(({ username }) => username)).toEqual([...new Set(['ann', other])]);
  });

  test('setup and the lines that it prints give functions that guard an API, and obey --stack', async () => {
    const { stdout, stderr } = await aws.rolegate(SETUP, PASSWORD);
    expect(stderr).toMatch(
      /account 123456789012, in the Region us-east-1.*about \$45 a month.*Cluster CREATE_IN_PROGRESS/s,
    );
    for (const secret of [PASSWORD, DATABASE_PASSWORD, SIGNING_KEY]) expect(stdout + stderr).not.toContain(secret);
    expect(
      (await root.query('SHOW GRANTS FOR rolegate_functions')).map((row) => Object.values(row)[0].split(' TO ')[0]),
    ).toEqual(['GRANT USAGE ON *.*', 'GRANT SELECT, INSERT, UPDATE, DELETE ON `rolegate`.*']);

    const cwd = serviceWith({
      ...parse(stdout.slice(stdout.indexOf('plugins:'))),
      functions: app({ http: 'GET /reports/{id}' }),
    });
    aws.cloudFormation.calls.length = 0;
    const { Resources, path } = await templateOf(cwd, {});
    expect([await templateFaults(path), aws.cloudFormation.calls]).toEqual([[], []]);
    const deployed = (value) => evaluate(value, aws.cloudFormation.exports);
    expect(
      deployed(Resources.RolegateAuthorizerRole.Properties.Policies[0].PolicyDocument.Statement.slice(1)),
    ).toMatchObject([{ Resource: [secretArn('key'), secretArn('database')] }, { Resource: [CLUSTER_ARN] }]);
    function call(name, events) {
      const { Code, Handler, Environment } = Resources[`Rolegate${name}LambdaFunction`].Properties;
      const { folder } = unzipped(join(cwd, '.serverless', basename(Code.S3Key)));
      return invoke(folder, { Handler, Environment: deployed(Environment) }, events);
    }
    const [login] = await call('Login', [proxyEvent('POST /login', { body: { username: 'ann', password: PASSWORD } })]);
    const token = JSON.parse(login.body).access_token;
    const effects = async () =>
      (await call('Authorizer', [restEvent('/reports/1'), restEvent('/reports/1', { token })])).map(
        (answer) => answer.policyDocument?.Statement[0].Effect ?? answer,
      );
    expect(await effects()).toEqual(['Unauthorized', 'Deny']);
    await aws.rolegate('rule add /reports/** --roles ROLE_ADMIN --yes --stack shop-gate');
    expect(await effects()).toEqual(['Unauthorized', 'Allow']);
    expect((await aws.json('check GET /reports/1 --token --stack shop-gate', token)).outcome).toBe('allow');
  });

  test('setup creates nothing without a yes, or with a name or a password that would be refused later', async () => {
    expect(await aws.rolegate.mayFail('setup shop-gate --parameter MinCapacity=2', 'n\n')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/\$176 a month.*Create it\?/s),
    });
    for (const [args, input, message] of [
      [SETUP, '', 'The password is empty'],
      ['setup shop-gate --admin ann', PASSWORD, 'pass --yes'],
      ['setup shop_gate --yes', '', 'letters, digits and hyphens'],
      ['setup shop-gate --yes --parameter MinCapacity=half', '', 'MinCapacity=ACUS'],
    ])
      expect(await aws.rolegate.mayFail(args, input)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(message),
      });
    expect(creations()).toEqual([]);
  });

  test.each([
    ['no Region', { AWS_REGION: undefined }, /Region is missing\n.*AWS_REGION/],
    [
      'no credentials',
      { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined },
      /load credentials.*\nSign in to AWS/,
    ],
    ['another database', { DATABASE_URL: 'mysql://db.example.test/shop' }, /db.example.test.*Unset DATABASE_URL/],
  ])('with %s, setup names the cause and creates nothing', async (_, env, message) => {
    const { status, stderr } = await commandOn(undefined, { ...IN_REGION, ...env }).mayFail(SETUP, PASSWORD);
    expect([status, stderr, creations()]).toEqual([2, expect.stringMatching(message), []]);
  });

  test('a permission that is missing is named', async () => {
    const denied = awsError('AccessDenied', 'User: ann is not authorized to perform: cloudformation:CreateStack', 403);
    aws.cloudFormation.intercept = ({ Action }, answer) =>
      Action === 'CreateStack' ? Promise.reject(denied) : answer();
    expect((await aws.rolegate.mayFail(SETUP, PASSWORD)).stderr).toMatch(
      /cloudformation:CreateStack\n.*IAM permission/,
    );
  });

  test.each([
    ['FreeTierRestrictionError: not available with free plan accounts', 'With mysql2 in a VPC'],
    ['User: ann is not authorized to perform: rds:CreateDBCluster', 'IAM permission'],
    ['Cannot find version 8.0.mysql_aurora.3.10.3 for aurora-mysql', '--parameter EngineVersion'],
  ])('a stack that rolls back gives its first reason, also on a second run: %s', async (reason, advice) => {
    aws.cloudFormation.failure = reason;
    for (const args of [SETUP, SETUP, 'rule list --stack shop-gate']) {
      const { status, stderr } = await aws.rolegate.mayFail(args, PASSWORD);
      expect([status, stderr.split('\n').slice(-4, -1)]).toEqual([
        2,
        [`Cluster: ${reason}`, advice, 'delete-stack --stack-name shop-gate'].map((text) =>
          expect.stringContaining(text),
        ),
      ]);
    }
    expect(creations()).toHaveLength(1);
  });

  test("a stack that is not rolegate's is left alone, and a misspelt one never falls back to SQLite", async () => {
    aws.cloudFormation.stacks.set('shop-gate', {
      polls: 9,
      state: { Description: 'A shop', StackStatus: 'CREATE_COMPLETE' },
    });
    expect((await aws.rolegate.mayFail(SETUP, PASSWORD)).stderr).toMatch('is not a rolegate database stack');
    const cwd = newFolder();
    for (const args of ['migrate --stack shop-gat', 'migrate --stack=', 'lint --stack shop-gate --file rules.yml'])
      expect(await startWarm(CLI, args.split(' '), { cwd, env: IN_REGION }).ended).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/shop-gat in us-east-1 does not exist|a stack's name|cannot be used with/),
      });
    expect([readdirSync(cwd), aws.dataApi.calls]).toEqual([[], []]);
  });

  test('--stack beside DATABASE_URL: a local database gives way with a note, and another is an error', async () => {
    await aws.rolegate('setup shop-gate --yes');
    const list = (url) => commandOn(url, IN_REGION).mayFail('rule list --stack shop-gate');
    expect(await list('sqlite:a.db')).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('a.db, which is ignored'),
    });
    expect(await list(dataApiUrl('rolegate'))).toMatchObject({ status: 0, stderr: '' });
    expect(await list(dataApiUrl('other'))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('data-api:other'),
    });
  });

  test('setup closes a database that was only migrated, and leaves a policy that someone has saved', async () => {
    const unmatched = async () => (await aws.json('settings --stack shop-gate')).settings.unmatched;
    await commandOn(aws.ownerUrl)('migrate');
    await aws.rolegate('setup shop-gate --yes');
    expect(await unmatched()).toBe('deny');
    await aws.rolegate('settings --unmatched public --yes --stack shop-gate');
    await aws.rolegate('setup shop-gate --yes');
    await aws.rolegate('migrate --stack shop-gate');
    expect(await unmatched()).toBe('public');
  });
});
