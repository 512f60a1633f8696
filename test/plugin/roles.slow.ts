import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { unzipSync } from 'fflate';
import { later } from '../support/cleanup';
import { templateFaults } from '../support/lambda';
import { app, DEPLOYABLE, serverless, serviceWith, templateOf } from '../support/service';

const functions = app({ http: 'GET /ping' });
const BOUNDARY = 'arn:aws:iam::123456789012:policy/boundary';
const PARTS = ['Authorizer', 'Login', 'Manage', 'Console'];
const rolesOf = ({ Resources }) => PARTS.map((part) => Resources[`Rolegate${part}Role`].Properties);
const resourcesFor = (role, action) =>
  role.Policies[0].PolicyDocument.Statement.filter(({ Action }) => Action.includes(action)).flatMap(
    ({ Resource }) => Resource,
  );

test("rolegate's roles follow the service's tracing, log group, key, path and tags", async () => {
  const kmsKeyArn = 'arn:aws:kms:us-east-1:123456789012:key/12345678-1234-1234-1234-123456789012';
  const provider = {
    tracing: { lambda: true },
    logs: { lambda: { logGroup: '/team/shared' } },
    kmsKeyArn,
    iam: { role: { path: '/team/', tags: { owner: 'shop' }, permissionsBoundary: BOUNDARY } },
  };
  const template = await templateOf(serviceWith({ provider, functions }));
  expect(await templateFaults(template.path)).toEqual([]);
  for (const role of rolesOf(template)) {
    expect(role).toMatchObject({
      Path: '/team/',
      Tags: [{ Key: 'owner', Value: 'shop' }],
      PermissionsBoundary: BOUNDARY,
    });
    expect(resourcesFor(role, 'xray:PutTraceSegments')).toEqual(['*']);
    expect(resourcesFor(role, 'kms:Decrypt')).toEqual([kmsKeyArn]);
    expect(resourcesFor(role, 'logs:PutLogEvents')).toEqual([
      { 'Fn::Sub': expect.stringMatching(/:log-group:\/team\/shared:\*$/) },
    ]);
  }
});

test.each([{ iam: { role: { permissionBoundary: BOUNDARY } } }, { rolePermissionsBoundary: BOUNDARY }])(
  'a permissions boundary counts when it is spelled %j',
  async (provider) => {
    const roles = rolesOf(await templateOf(serviceWith({ provider, functions })));
    expect(roles.map(({ PermissionsBoundary }) => PermissionsBoundary)).toEqual(Array(4).fill(BOUNDARY));
    expect(resourcesFor(roles[0], 'xray:PutTraceSegments')).toEqual([]);
  },
);

test("a secret's ARN without its suffix is allowed with any suffix, and a whole one as it is", async () => {
  const partial = 'arn:aws:secretsmanager:us-east-1:123456789012:secret:app-secret';
  const env = { ...DEPLOYABLE, JWT_SECRET_PREVIOUS_ARN: partial };
  const [role] = rolesOf(await templateOf(serviceWith({ functions }), env));
  expect(resourcesFor(role, 'secretsmanager:GetSecretValue').slice(0, 3)).toEqual([
    DEPLOYABLE.JWT_SECRET_ARN,
    partial,
    `${partial}-??????`,
  ]);
});

test('a name that is too long for Lambda is shortened, and one that fits stays', async () => {
  const service = 'customer-notification-preferences-api-europe1';
  const template = await templateOf(serviceWith({ service, functions }));
  expect(await templateFaults(template.path)).toEqual([]);
  const names = PARTS.map((part) => template.Resources[`Rolegate${part}LambdaFunction`].Properties.FunctionName);
  expect(names.map(({ length }) => length)).toEqual([64, 64, 64, 64]);
  expect(names[0]).toMatch(/^customer-notification.*-[\da-f]{8}-rolegateAuthorizer$/);
  expect(names[1]).toBe(`${service}-prod-rolegateLogin`);
  expect(JSON.stringify(resourcesFor(rolesOf(template)[0], 'logs:PutLogEvents'))).toContain(`/aws/lambda/${names[0]}:`);
});

test('deploy function sends the bundle and its settings, and keeps the role that is deployed', async () => {
  const Role = 'arn:aws:iam::123456789012:role/shop-prod-RolegateAuthorizerRole-1A2B3C';
  const Configuration = { Role, State: 'Active', LastUpdateStatus: 'Successful', Handler: 'old.handler' };
  const sent = {};
  const lambda = createServer(async (request, response) => {
    const body = await text(request);
    if (request.method === 'PUT') sent[request.url.split('/').slice(-2).join('/')] = JSON.parse(body);
    response.end(JSON.stringify({ Configuration }));
  });
  await once(lambda.listen(0, '127.0.0.1'), 'listening');
  later(() => lambda.close().closeAllConnections());

  const provider = { environment: { THEIR_SECRET: 'theirs' }, vpc: { subnetIds: ['a'], securityGroupIds: ['b'] } };
  const { status, stdout, stderr } = await serverless(
    serviceWith({ provider, functions }),
    'deploy function --stage prod --function rolegateAuthorizer',
    { ...DEPLOYABLE, AWS_ENDPOINT_URL: `http://127.0.0.1:${lambda.address().port}` },
  );
  expect({ status, output: stdout + stderr }).toMatchObject({ status: 0 });
  const zip = unzipSync(Buffer.from(sent['shop-prod-rolegateAuthorizer/code'].ZipFile, 'base64'));
  expect(Object.keys(zip)).toContain('build/authorizer-preloaded.mjs');
  const configuration = sent['shop-prod-rolegateAuthorizer/configuration'];
  expect(configuration.Handler).toBe('build/authorizer-preloaded.handler');
  expect(configuration.Environment.Variables).toEqual(DEPLOYABLE);
  expect([configuration.Role ?? Role, configuration.VpcConfig]).toEqual([Role, undefined]);
});
