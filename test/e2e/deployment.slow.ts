import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { secretArn, serveSecrets } from '../support/aws-server';
import { copyOfCheckout } from '../support/checkout';
import { later } from '../support/cleanup';
import { CLUSTER_ARN, dataApiUrl } from '../support/data-api-server';
import { demoDatabase } from '../support/database';
import { proxyEvent, restEvent } from '../support/events';
import { SECRET, startInstance } from '../support/instance';
import { invoke, remoteUrl, templateAt, templateFaults, unzipped } from '../support/lambda';
import { ROOT } from '../support/machine';
import { withMysql } from '../support/needs';
import { keyPair, serveProvider } from '../support/provider';
import { SERVERLESS } from '../support/service';
import { STRONG } from '../support/spring-hashes';
import { startWarm } from '../support/warm';

const JWT_SECRET_ARN = secretArn('key');
const VPC = { VPC_SUBNET_IDS: 'subnet-0a1b2c3d,subnet-1a1b2c3d', VPC_SECURITY_GROUP_IDS: 'sg-0a1b2c3d' };

let cwd;
beforeAll(async () => {
  cwd = await copyOfCheckout();
});
const packageWith = (env) => startWarm(SERVERLESS, ['package', '--stage', 'prod'], { cwd, env }).ended;

test.each([
  [{}, 'DATABASE_URL is not set'],
  [{ DATABASE_URL: 'sqlite:a.db', JWT_SECRET_ARN }, 'names SQLite'],
  [{ DATABASE_URL: dataApiUrl('d') }, 'JWT_SECRET_ARN is not set'],
  [{ DATABASE_URL: dataApiUrl('d'), JWT_SECRET: SECRET }, 'JWT_SECRET would be readable'],
  [{ DATABASE_URL: 'mysql://u:hunter2@db.invalid/d', JWT_SECRET_ARN }, 'has a password'],
  [
    { DATABASE_URL: 'jdbc:mysql://db.invalid/d?trustCertificateKeyStorePassword=hunter2', JWT_SECRET_ARN },
    'has a password',
  ],
  [{ DATABASE_URL: 'mysql://db.invalid/d', JWT_SECRET_ARN }, 'DATABASE_SECRET_ARN is not set'],
  ...[
    ['127.0.0.1:3307/d?sslHost=db.example.test', 'in Lambda is the function itself'],
    ['LOCALHOST/d', 'in Lambda is the function itself'],
    ['db.invalid/d?sslCa=/home/me/ca.pem', 'will not exist in the function'],
    ['db.invalid/d?sslCa=../ca.pem', 'will not exist in the function'],
    ['db.invalid/d?sslCa=missing.pem', 'will not exist in the function'],
    ['db.invalid/d?sslCa=/opt/ca.pem', 'has no layer'],
  ].map(([url, reason]) => [
    { DATABASE_URL: `mysql://${url}`, DATABASE_SECRET_ARN: secretArn('d'), JWT_SECRET_ARN },
    reason,
  ]),
  [{ DATABASE_URL: dataApiUrl('d'), JWT_SECRET_ARN, VPC_SUBNET_IDS: 'subnet-1' }, 'needed together'],
])('packaging with %j fails: %s', async (env, reason) => {
  const { status, stdout, stderr } = await packageWith(env);
  expect([status, stdout + stderr]).toEqual([1, expect.stringContaining(reason)]);
  expect(stdout + stderr).not.toContain('hunter2');
});

function invokeZipped({ Properties }, events) {
  const { folder, names } = unzipped(join(cwd, '.serverless', Properties.Code.S3Key.split('/').at(-1)));
  expect(names.filter((file) => !/^build\/.*\.m?js$/.test(file))).toEqual([]);
  const needed = names.flatMap((file) =>
    [...readFileSync(join(folder, file), 'utf8').matchAll(/require\("(\.\/[\w/-]+\.js)"\)/g)].map(([, path]) =>
      posix.join(posix.dirname(file), path),
    ),
  );
  expect(new Set(names.filter((file) => file.includes('/libraries/')))).toEqual(new Set(needed));
  return invoke(folder, Properties, events);
}

withMysql('serverless package', () => {
  test.each(['mysql', 'data-api'])('for %s gives a narrow template and artifacts that work', async (driver) => {
    const { url, db } = await demoDatabase(driver);
    const address = new URL(process.env.TEST_DATABASE_URL);
    await serveSecrets({
      key: SECRET,
      database: JSON.stringify({ username: address.username, password: decodeURIComponent(address.password) }),
    });
    const viaVpc = { DATABASE_URL: remoteUrl(url), DATABASE_SECRET_ARN: secretArn('database'), ...VPC };
    const env = { JWT_SECRET_ARN, ...(driver === 'mysql' ? viaVpc : { DATABASE_URL: url }) };
    expect(await packageWith(env)).toMatchObject({ status: 0, stderr: expect.not.stringContaining('Warning') });

    const path = join(cwd, '.serverless/cloudformation-template-update-stack.json');
    const { text, Resources, all } = templateAt(path);
    expect(await templateFaults(path)).toEqual([]);
    expect(text.replace(/MePassword|"password"/g, '')).not.toMatch(/"JWT_SECRET"|password|resolve:secretsmanager/i);

    const [authorizer] = all('ApiGateway::Authorizer');
    expect(authorizer).toMatchObject({ Type: 'REQUEST', AuthorizerResultTtlInSeconds: 0 });
    expect(authorizer.IdentitySource).toBeFalsy();
    expect(all('ApiGateway::Method').filter(({ AuthorizationType }) => AuthorizationType === 'CUSTOM')).toHaveLength(5);
    for (const { ResponseParameters, ResponseTemplates, StatusCode } of all('ApiGateway::GatewayResponse')) {
      expect(Object.keys(ResponseParameters).join()).toMatch(/WWW-Authenticate.*Access-Control-Allow-Origin/);
      expect(JSON.parse(ResponseTemplates['application/json']).status).toBe(Number(StatusCode));
    }
    expect(all('ApiGateway::GatewayResponse').map(({ StatusCode }) => StatusCode)).toEqual(['401', '403']);
    expect(all('Logs::LogGroup').map(({ RetentionInDays }) => RetentionInDays)).toEqual(Array(9).fill(30));
    for (const lambda of all('Lambda::Function')) {
      const usesDatabase = /authorizer|login|manage/.test(lambda.Handler);
      expect(lambda).toMatchObject({ Runtime: 'nodejs24.x', Architectures: ['arm64'] });
      expect(JSON.stringify(Resources[lambda.Role['Fn::GetAtt'][0]]).includes('secretsmanager')).toBe(usesDatabase);
      expect(lambda.VpcConfig?.SubnetIds).toEqual(
        usesDatabase && driver === 'mysql' ? ['subnet-0a1b2c3d', 'subnet-1a1b2c3d'] : undefined,
      );
    }
    const statements = all('IAM::Role').flatMap(({ Policies }) => Policies[0].PolicyDocument.Statement);
    const dataApi = ['ExecuteStatement', 'BeginTransaction', 'CommitTransaction', 'RollbackTransaction'].map(
      (name) => `rds-data:${name}`,
    );
    expect(statements.filter(({ Action }) => !Action.every((name) => name.startsWith('logs:')))).toEqual(
      Array(3)
        .fill([
          {
            Effect: 'Allow',
            Action: ['secretsmanager:GetSecretValue'],
            Resource: [JWT_SECRET_ARN, secretArn('database')],
          },
          ...(driver === 'mysql' ? [] : [{ Effect: 'Allow', Action: dataApi, Resource: [CLUSTER_ARN] }]),
        ])
        .flat(),
    );

    await db.execute('UPDATE menu SET pattern = :pattern WHERE id = 2', { pattern: '/{area:user|member}/**' });
    const token = await (await startInstance(url)).tokenOf('user');
    const events = [
      restEvent('/member/hello', { token }),
      restEvent('/admin/hello', { token }),
      restEvent('/admin/hello'),
    ];
    const answers = await invokeZipped(Resources.AuthorizerLambdaFunction, events);
    expect(answers.map((answer) => answer.context?.username ?? answer.context?.reason ?? answer)).toEqual([
      'user',
      'missing-role',
      'Unauthorized',
    ]);
    for (const [name, path, statusCode] of [
      ['Login', '/me', 200],
      ['RolegateManage', '/manage/rules', 403],
      ['RolegateConsole', '/console', 200],
      ['Hello', '/hello', 200],
    ]) {
      expect(await invokeZipped(Resources[`${name}LambdaFunction`], [restEvent(path, { token })])).toMatchObject([
        { statusCode },
      ]);
    }

    for (const [, password, stored] of STRONG) {
      await db.execute("UPDATE `user` SET password = :stored WHERE username = 'user'", { stored });
      const logins = ['wrong', password].map((one) =>
        proxyEvent('POST /login', { body: { username: 'user', password: one } }),
      );
      expect(await invokeZipped(Resources.LoginLambdaFunction, logins)).toMatchObject([
        { statusCode: 401 },
        { statusCode: 200 },
      ]);
    }
  });

  test('the built authorizer takes outside tokens and names what the server refuses', async () => {
    const { url, db } = await demoDatabase('mysql');
    const provider = await serveProvider(keyPair('key'));
    later(provider.close);
    await db.execute(
      "INSERT INTO rolegate_role_group (rid, name) SELECT id, 'staff' FROM `role` WHERE name = 'ROLE_USER'",
    );
    await db.execute("UPDATE menu SET pattern = '/user/*.pdf' WHERE id = 2");
    const Variables = { DATABASE_URL: url, JWT_SECRET: SECRET, ...provider.env };
    const built = { Handler: 'build/authorizer.handler', Environment: { Variables } };
    const events = [undefined, keyPair('key')].map((key) =>
      restEvent('/user/a.pdf', { token: provider.sign({ groups: ['staff'] }, key) }),
    );
    expect(await invoke(ROOT, built, events)).toMatchObject([{ principalId: 'subject:someone' }, 'Unauthorized']);
    await db.execute('DROP TABLE rolegate_subject');
    expect((await invoke(ROOT, built, events))[0]).toMatch(/not set up.*rolegate_subject.*npx rolegate migrate/);
  });
});
