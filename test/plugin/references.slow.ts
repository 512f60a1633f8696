import { secretArn } from '../support/aws-server';
import { copyOfCheckout } from '../support/checkout';
import { evaluate } from '../support/cloudformation-server';
import { CLUSTER_ARN, dataApiUrl } from '../support/data-api-server';
import { templateAt, templateFaults } from '../support/lambda';
import { app, DEPLOYABLE, packaged, served, serverless, serviceWith, templateOf } from '../support/service';

const functions = app({ http: 'GET /ping' });
const withOptions = (rolegate, files, more) => serviceWith({ custom: { rolegate }, functions, ...more }, files);
const variablesOf = ({ Resources }) => Resources.RolegateAuthorizerLambdaFunction.Properties.Environment.Variables;
const resourcesOf = ({ Resources }) =>
  Resources.RolegateAuthorizerRole.Properties.Policies[0].PolicyDocument.Statement.slice(1).map(
    ({ Resource }) => Resource,
  );
const imported = (output) => ({ 'Fn::ImportValue': `shop-gate-${output}` });
const IMPORTS = { DATABASE_URL: imported('DatabaseUrl'), JWT_SECRET_ARN: imported('JwtSecretArn') };

test('a secret of the same stack reaches the environment and the role, and so does a URL made by CloudFormation', async () => {
  const environment = {
    JWT_SECRET_ARN: { Ref: 'Key' },
    DATABASE_URL: { 'Fn::Sub': `data-api:d?secret=\${Key}&cluster=${CLUSTER_ARN}` },
    TOKEN_TTL_SECONDS: { 'Fn::ImportValue': 'ttl' },
  };
  const resources = { Resources: { Key: { Type: 'AWS::SecretsManager::Secret' } } };
  const template = await templateOf(withOptions({ environment }, {}, { resources }), {});
  expect([variablesOf(template), await templateFaults(template.path)]).toEqual([environment, []]);
  expect(evaluate(resourcesOf(template), { Key: 'the key' })).toEqual([['the key', 'the key'], [CLUSTER_ARN]]);
});

test.each([
  ['mysql://gate@db.example.test/d?auth=iam&resourceId=prx-0a1b', 'prx-0a1b/gate'],
  [{ 'Fn::Sub': 'mysql://gate@db.$' + '{AWS::Region}.example.test/d?auth=iam' }, '*/gate'],
])('%j needs no secret, and may connect as that one user', async (DATABASE_URL, user) => {
  const template = await templateOf(withOptions({ environment: { DATABASE_URL } }), {
    JWT_SECRET_ARN: secretArn('key'),
  });
  const known = { 'AWS::Partition': 'aws', 'AWS::Region': 'eu-west-1', 'AWS::AccountId': '1' };
  expect(evaluate(resourcesOf(template), known)).toEqual([
    [secretArn('key')],
    [`arn:aws:rds-db:eu-west-1:1:dbuser:${user}`],
  ]);
  expect(await templateFaults(template.path)).toEqual([]);
});

test('a MySQL URL and its secret may be imports', async () => {
  const environment = {
    DATABASE_URL: { 'Fn::ImportValue': 'url' },
    DATABASE_SECRET_ARN: { 'Fn::ImportValue': 'secret' },
  };
  const template = await templateOf(withOptions({ environment }));
  expect(resourcesOf(template)).toEqual([[secretArn('key'), environment.DATABASE_SECRET_ARN]]);
});

test.each([
  [{ environment: { CORS_ORIGINS: { Ref: 'A' } } }, DEPLOYABLE, 'CORS_ORIGINS has to be plain text'],
  [{ environment: { JWT_SECRET: { Ref: 'A' } } }, DEPLOYABLE, 'JWT_SECRET has to be plain text'],
  [{ environment: { DATABASE_URL: { 'Fn::Sub': 'mysql://u:p@host/d' } } }, DEPLOYABLE, 'has a password'],
  [{ environment: { DATABASE_URL: { 'Fn::Sub': 'mysql://host/d' } } }, DEPLOYABLE, 'DATABASE_SECRET_ARN is not set'],
  [{ environment: { OIDC_ISSUER: { Ref: 'A' } } }, DEPLOYABLE, 'OIDC_AUDIENCE is needed'],
  [{ stack: 'shop gate' }, {}, "custom.rolegate.stack: must be a stack's name"],
  [
    { stack: 'shop-gate' },
    { DATABASE_URL: dataApiUrl('d') },
    'the stack shop-gate has a database too. It came from the environment',
  ],
  [{ stack: 'shop-gate', environment: { DATABASE_URL: { Ref: 'A' } } }, {}, 'DATABASE_URL is set beside'],
])('packaging refuses %j', async (rolegate, env, message) => {
  const { status, stdout } = await packaged(withOptions(rolegate), env);
  expect([status, stdout]).toEqual([1, expect.stringContaining(message)]);
});

test("with a stack, a laptop's database and key give way aloud, and a key of the service's own stands", async () => {
  const local = await templateOf(
    withOptions(
      { stack: 'shop-gate' },
      { '.env': `DATABASE_URL=mysql://u:hunter2@127.0.0.1/d\nJWT_SECRET=${'hunter2'.repeat(5)}` },
    ),
    {},
  );
  expect([variablesOf(local), local.output]).toEqual([
    IMPORTS,
    expect.stringContaining('127.0.0.1:3306/d, which is ignored'),
  ]);
  expect(local.text + local.output).not.toContain('hunter2');
  const own = await templateOf(withOptions({ stack: 'shop-gate' }), { JWT_SECRET_ARN: secretArn('own') });
  expect(resourcesOf(own)).toEqual([[secretArn('own'), imported('DatabaseSecretArn')], [imported('ClusterArn')]]);
});

test('serverless-offline goes on with the local database and key, and says what it cannot resolve', async () => {
  const environment = { JWT_SECRET_ARN: { Ref: 'Key' }, OIDC_ISSUER: { Ref: 'Pool' }, OIDC_AUDIENCE: 'api' };
  const server = await served(withOptions({ stack: 'shop-gate', environment }), {}, '', '/dev');
  expect([await server.status('/ping'), server.output()]).toEqual([
    200,
    expect.stringContaining('OIDC_ISSUER is a CloudFormation value'),
  ]);
});

test('the demo takes its stack from a parameter', async () => {
  const cwd = await copyOfCheckout();
  expect(await serverless(cwd, 'package --param stack=shop-gate', {})).toMatchObject({ status: 0 });
  const { Resources } = templateAt(`${cwd}/.serverless/cloudformation-template-update-stack.json`);
  expect(Resources.AuthorizerLambdaFunction.Properties.Environment.Variables).toMatchObject(IMPORTS);
});
