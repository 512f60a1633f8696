// Each test synthesizes a small application, and reads the finished templates.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as cdk from 'aws-cdk-lib';
import { readRoutesFile } from '../../lib/route-files/read';
import { newFolder } from '../support/cleanup';
import { templateAt, templateFaults } from '../support/lambda';
import { ROOT } from '../support/machine';
import { commandOn, fileWith } from '../support/run';

const { Rolegate } = require(join(ROOT, 'dist/cdk.js'));
const { aws_apigateway: rest, aws_apigatewayv2: http, aws_apigatewayv2_integrations: integrations } = cdk;

// `templateFaults` runs the same validator, outside jest's sandbox.
process.env.CDK_VALIDATION = 'false';

const NO_OWN_ROUTES = { login: false, manage: false };
const backEnd = () => new rest.HttpIntegration('https://back.example');
const httpBackEnd = () => new integrations.HttpUrlIntegration('Back', 'https://back.example');
const get = (parent, part, options) => parent.addResource(part).addMethod('GET', backEnd(), options);

function synthesized(build, props = NO_OWN_ROUTES) {
  const outdir = newFolder();
  const app = new cdk.App({ outdir });
  const stack = new cdk.Stack(app, 'Shop');
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
  const error = jest.spyOn(console, 'error').mockImplementation(() => {});
  try {
    const gate = new Rolegate(stack, 'Gate', { stack: 'shop-gate', ...props });
    build({
      app,
      stack,
      gate,
      restApi: (options) => new rest.RestApi(stack, 'Api', { cloudWatchRole: false, ...options }),
    });
    app.synth();
    const { entryPoints } = readRoutesFile(outdir, { env: {} });
    const pathOf = (name = 'Shop') => join(outdir, `${name}.template.json`);
    return {
      outdir,
      pathOf,
      template: (name) => templateAt(pathOf(name)),
      guards: Object.fromEntries(entryPoints.map(({ subject, guard }) => [subject, guard])),
      warnings: warn.mock.calls.map(String).filter((line) => line.includes('rolegate')),
    };
  } catch (failure) {
    throw new Error(`${failure.message} ${error.mock.calls}`);
  } finally {
    for (const spy of [warn, error]) spy.mockRestore();
  }
}

const deploymentsIn = ({ Resources }) =>
  Object.entries(Resources).filter(([, { Type }]) => Type.endsWith('::Deployment'));

/** Routes in a stack of their own, as CDK's manual has them. */
function routesIn(stack, { restApiId, restApiRootResourceId: rootResourceId }, part) {
  get(rest.RestApi.fromRestApiAttributes(stack, 'Api', { restApiId, rootResourceId }).root, part);
}

test('each route of a REST API is guarded: a later one, a proxy, L1, a bare resource, and in other stacks', async () => {
  const { guards, warnings, outdir, pathOf } = synthesized(({ app, stack, gate, restApi }) => {
    const api = restApi({ defaultCorsPreflightOptions: { allowOrigins: ['*'] } });
    gate.guard(api, { except: ['GET /health'] });
    get(api.root, 'health');
    get(api.root, 'none', { authorizationType: rest.AuthorizationType.NONE });
    get(api.root, 'overridden').node.defaultChild.addPropertyOverride('AuthorizationType', 'NONE');
    const { resourceId } = api.root.addResource('files').addProxy({ defaultIntegration: backEnd() }).parentResource;
    new rest.CfnMethod(stack, 'L1', { restApiId: api.restApiId, resourceId, httpMethod: 'PUT' });
    const RestApiId = api.node.defaultChild.attrRestApiId;
    new cdk.CfnResource(stack, 'Bare', {
      type: 'AWS::ApiGateway::Method',
      properties: { RestApiId, ResourceId: resourceId, HttpMethod: 'POST' },
    });
    routesIn(new cdk.NestedStack(stack, 'Inner'), api, 'nested');
    routesIn(new cdk.Stack(app, 'Sibling'), api, 'sibling');
  });
  const having = (guard) =>
    Object.keys(guards)
      .filter((subject) => guards[subject] === guard)
      .sort();
  expect(having('rolegate')).toEqual([
    'ANY /files/{proxy+}',
    'GET /nested',
    'GET /none',
    'GET /overridden',
    'GET /sibling',
    'POST /files',
    'PUT /files',
  ]);
  expect(having('own')).toEqual(
    ['/', '/files', '/files/{proxy+}', '/health', '/none', '/overridden'].map((path) => `OPTIONS ${path}`),
  );
  expect(warnings).toEqual(['Warning: rolegate: left open: GET /health: The route is listed in except.']);
  expect([await templateFaults(pathOf()), await templateFaults(pathOf('Sibling'))]).toEqual([[], []]);
  const rules = fileWith('settings: { unmatched: deny }\nrules: [{ pattern: /**, roles: [IS_AUTHENTICATED_FULLY] }]');
  expect((await commandOn('')(['lint', '--routes', outdir, '--file', rules])).stdout).toMatch(/^No findings/);
});

test('each route of an HTTP API is guarded, and a preflight does not meet the authorizer of $default', async () => {
  const { guards, template, pathOf } = synthesized(({ app, stack, gate }) => {
    const api = new http.HttpApi(stack, 'Api', {
      defaultIntegration: httpBackEnd(),
      corsPreflight: { allowOrigins: ['*'] },
    });
    gate.guard(api);
    api.addRoutes({ path: '/a', methods: [http.HttpMethod.GET], integration: httpBackEnd() });
    new http.CfnRoute(new cdk.Stack(app, 'Sibling'), 'Route', { apiId: api.apiId, routeKey: 'POST /b' });
  });
  expect(guards).toEqual({
    'ANY $default': 'rolegate',
    'GET /a': 'rolegate',
    'POST /b': 'rolegate',
    'OPTIONS /': 'own',
    'OPTIONS /{proxy+}': 'own',
  });
  const [authorizer] = template().all('ApiGatewayV2::Authorizer');
  expect(authorizer).toMatchObject({ AuthorizerPayloadFormatVersion: '2.0', AuthorizerResultTtlInSeconds: 0 });
  expect([authorizer.IdentitySource, await templateFaults(pathOf())]).toEqual([undefined, []]);
});

test("the first API gets rolegate's routes, the refusal pages and CORS, and each function only what it needs", async () => {
  const environment = { CORS_ORIGINS: 'https://shop.example', SESSION_COOKIE: true };
  const { guards, template, pathOf, warnings } = synthesized(
    ({ stack, gate, restApi }) => {
      const [first, second] = [restApi(), new http.HttpApi(stack, 'Second')];
      for (const api of [first, second]) gate.guard(api);
      get(first.root.addResource('auth'), 'mine');
      second.addRoutes({ path: '/b', methods: [http.HttpMethod.GET], integration: httpBackEnd() });
    },
    { environment, login: '/auth' },
  );
  expect(guards).toMatchObject({
    'GET /auth/login': 'own',
    'POST /auth/me/check': 'own',
    'ANY /manage/{proxy+}': 'own',
    'OPTIONS /auth/mine': 'own',
    'OPTIONS /b': 'own',
    'GET /b': 'rolegate',
  });
  expect([warnings, await templateFaults(pathOf())]).toEqual([[], []]);
  const { all, text } = template();
  expect(all('ApiGateway::Resource').filter(({ PathPart }) => PathPart === 'auth')).toHaveLength(1);
  expect(all('ApiGatewayV2::Route')).toHaveLength(2);
  expect(all('ApiGatewayV2::Api')[0].CorsConfiguration).toMatchObject({
    AllowOrigins: ['https://shop.example'],
    AllowCredentials: true,
  });
  expect(all('ApiGateway::GatewayResponse')[0].ResponseTemplates['text/html']).toContain("'/auth/login'");
  const variablesOf = (part) =>
    all('Lambda::Function').find(({ Handler }) => Handler.includes(part)).Environment.Variables;
  expect(variablesOf('console')).toEqual({ CORS_ORIGINS: 'https://shop.example', ROLEGATE_LOGIN_PREFIX: '/auth' });
  expect(all('IAM::Policy').filter((policy) => JSON.stringify(policy).includes('rds-data'))).toHaveLength(3);
  expect(text).not.toMatch(/"Resource": "\*"|ManagedPolicyArns/);
});

describe('a live REST stage is deployed again', () => {
  const withRoute = (deploy) => (except) =>
    synthesized((world) => {
      const api = deploy(world);
      if (except) world.gate.guard(api, { except });
    });
  const plain = ({ restApi }) => {
    const api = restApi();
    get(api.root, 'a');
    return api;
  };
  const withL1 = ({ stack, restApi }) => {
    const api = plain({ restApi: () => restApi({ deploy: false }) });
    new rest.CfnDeployment(stack, 'Deployment', { restApiId: api.restApiId, stageName: 'live' });
    return api;
  };

  test.each([
    ["CDK's own deployment", plain],
    ['an L1 deployment', withL1],
  ])('with %s, whenever the guarded routes change', (_, deploy) => {
    const templates = [undefined, [], ['GET /a'], []].map((except) => withRoute(deploy)(except).template());
    const [before, guarded, excepted, again] = templates.map((template) => deploymentsIn(template)[0][0]);
    expect([new Set([before, guarded, excepted]).size, again]).toEqual([3, guarded]);
    const { Resources } = templates[1];
    expect(deploymentsIn(templates[1])[0][1].DependsOn.map((id) => Resources[id].Type.split('::')[2])).toEqual(
      expect.arrayContaining(['Authorizer', 'Method', 'Permission', 'GatewayResponse']),
    );
  });

  test('after the routes of a nested stack, and once more in a sibling stack, which is deployed later', () => {
    const { template } = withRoute((world) => {
      const api = plain(world);
      routesIn(new cdk.NestedStack(world.stack, 'Inner'), api, 'nested');
      routesIn(new cdk.Stack(world.app, 'Sibling'), api, 'sibling');
      return api;
    })([]);
    expect(deploymentsIn(template())[0][1].DependsOn).toContainEqual(expect.stringContaining('InnerNestedStack'));
    expect(deploymentsIn(template('Sibling')).map(([, resource]) => resource)).toMatchObject([
      {
        Properties: { StageName: 'prod' },
        DeletionPolicy: 'Retain',
        DependsOn: [expect.stringContaining('siblingGET')],
      },
    ]);
  });

  test('or there is a warning, if the API is imported', () => {
    const { warnings, template } = synthesized(({ stack, gate }) => {
      const api = rest.RestApi.fromRestApiAttributes(stack, 'Api', { restApiId: 'abc', rootResourceId: 'root' });
      gate.guard(api);
      get(api.root, 'a');
    });
    expect(template().all('ApiGateway::Method')).toMatchObject([{ AuthorizationType: 'CUSTOM' }]);
    expect(warnings).toContainEqual(expect.stringContaining('Its stages stay open until you deploy the API again'));
  });
});

test('what it cannot guard is named: another authorizer, an OpenAPI body, an API that was forgotten', () => {
  const { warnings } = synthesized(({ stack, gate, restApi }) => {
    const api = restApi();
    get(api.root, 'iam', { authorizationType: rest.AuthorizationType.IAM });
    const paths = { '/in-body': { get: {} }, '/meant': { get: {} } };
    const spec = new rest.SpecRestApi(stack, 'Spec', {
      apiDefinition: rest.ApiDefinition.fromInline({ paths }),
      cloudWatchRole: false,
    });
    gate.guard(api);
    gate.guard(spec, { except: ['GET /meant'] });
    new http.HttpApi(stack, 'Forgotten').addRoutes({ path: '/forgotten', integration: httpBackEnd() });
  });
  expect(warnings.sort()).toEqual([
    expect.stringContaining('left open: ANY /forgotten: Has no authorizer'),
    expect.stringContaining('left open: GET /iam: Not checked: it has an authorizer of its own (aws_iam)'),
    expect.stringContaining('left open: GET /in-body: Has no authorizer'),
    expect.stringContaining('left open: GET /meant: The route is listed in except'),
  ]);
});

const changing = (type, name, value) => (stack) =>
  cdk.Aspects.of(stack).add({
    visit: (node) => node.cfnResourceType === type && node.addPropertyOverride(name, value),
  });

test.each([
  ['an except that names no route', { except: ['GET /helth'] }, '"GET /helth" names no function and no route'],
  ['the same in the props', { props: { except: ['GET /helth'] } }, 'props.except: "GET /helth" names no'],
  [
    'an Aspect that opens a route',
    { change: changing('AWS::ApiGateway::Method', 'AuthorizationType', 'NONE') },
    'GET /console is on a guarded API, but has no authorizer',
  ],
  [
    'an Aspect that turns the cache on',
    { change: changing('AWS::ApiGateway::Authorizer', 'AuthorizerResultTtlInSeconds', 300) },
    'Its cache is on',
  ],
  [
    "a route that is rolegate's too",
    { props: { login: true, manage: true } },
    `clashes with rolegate's GET /console. Move rolegate's with "props.console: /rolegate"`,
  ],
  [
    'a signing key in the template',
    { props: { environment: { JWT_SECRET_PREVIOUS: 'x'.repeat(32) } } },
    'would be readable in the CloudFormation template',
  ],
  [
    'a misspelt setting',
    { props: { environment: { OIDC_ISUER: 'x' } } },
    "OIDC_ISUER is not one of rolegate's settings",
  ],
  ['a misspelt option', { props: { exept: [] } }, 'props.exept: unknown key'],
])('the synthesis fails for %s', (_, { except, props, change }, message) => {
  const build = ({ stack, gate, restApi }) => {
    const api = restApi();
    get(api.root, 'console');
    gate.guard(api, { except });
    change?.(stack);
  };
  expect(() => synthesized(build, { ...NO_OWN_ROUTES, ...props })).toThrow(message);
});

test('with auth=iam, the functions may connect as that one user', () => {
  const DATABASE_URL = `mysql://gate@${cdk.Fn.importValue('host')}/shop?auth=iam&resourceId=cluster-AB1`;
  const environment = { DATABASE_URL, JWT_SECRET_ARN: cdk.Fn.importValue('key') };
  const { text } = synthesized(() => {}, { ...NO_OWN_ROUTES, stack: undefined, environment }).template();
  expect(text).toMatch(/"rds-db:connect".*:dbuser:cluster-AB1\/gate"/s);
});

test('settings may be tokens, and the gate may be in a stack and a stage of its own', async () => {
  const { outdir, guards } = synthesized(({ app }) => {
    const stage = new cdk.Stage(app, 'Prod');
    const [shared, service] = ['Shared', 'Service'].map((id) => new cdk.Stack(stage, id));
    const { secretArn } = new cdk.aws_secretsmanager.Secret(shared, 'Secret');
    const DATABASE_URL = `mysql://${cdk.Fn.importValue('host')}/shop`;
    const gate = new Rolegate(shared, 'Gate', {
      environment: { DATABASE_URL, DATABASE_SECRET_ARN: secretArn, JWT_SECRET_ARN: secretArn },
      subnetIds: ['subnet-0123456789abcdef0'],
      securityGroupIds: [cdk.Fn.importValue('group')],
    });
    const api = new rest.RestApi(service, 'Api', { cloudWatchRole: false });
    gate.guard(api);
    get(api.root, 'a');
  });
  expect(guards).toMatchObject({ 'GET /a': 'rolegate', 'POST /login': 'own' });
  const folder = join(outdir, 'assembly-Prod');
  const { artifacts } = JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8'));
  const paths = Object.values(artifacts).flatMap(({ properties }) =>
    properties?.templateFile ? join(folder, properties.templateFile) : [],
  );
  expect(await Promise.all(paths.map(templateFaults))).toEqual([[], []]);
  expect(templateAt(paths[0]).all('Lambda::Function')[0]).toMatchObject({
    Environment: { Variables: { JWT_SECRET_ARN: { Ref: expect.stringContaining('Secret') } } },
    VpcConfig: { SecurityGroupIds: [{ 'Fn::ImportValue': 'group' }] },
  });
});
