import { join } from 'node:path';
import { serveCloudFormation } from '../support/cloudformation-server';
import { demoDatabase } from '../support/database';
import { SECRET } from '../support/instance';
import { templateFaults, unzipped } from '../support/lambda';
import { commandOn } from '../support/run';
import { app, DEPLOYABLE, packaged, served, serviceWith, templateOf, warningsOf } from '../support/service';

const onDemo = async (cwd, env) =>
  served(cwd, { DATABASE_URL: (await demoDatabase('sqlite')).url, JWT_SECRET: SECRET, ...env }, '', '/dev');

describe('a handler of ours that the service has wrapped', () => {
  const CHECK = `const withCheck = (handler) => async (event) =>
    event.queryStringParameters?.limit ? handler(event) : { statusCode: 418 };\n`;
  const changed = [
    { manage: { handler: 'gate.manage', events: [{ http: 'ANY /manage/{proxy+}' }] } },
    `${CHECK}exports.manage = require('rolegate/manage').handler;\nexports.manage = withCheck(exports.manage);`,
  ];
  const named = [
    { rolegateManage: { handler: 'gate.manage' } },
    `${CHECK}exports.manage = withCheck(require('rolegate/manage').handler);`,
  ];

  test.each([changed, named])('keeps its check, and gets the settings: %j', async (functions, code) => {
    const server = await onDemo(serviceWith({ functions }, { 'gate.js': code }));
    const token = await server.tokenOf('admin');
    expect(await server.status('/manage/rules', token)).toBe(418);
    expect(await server.status('/manage/rules?limit=1', token)).toBe(200);
  });

  test("is packaged with the service's code and variables, and with rolegate's role", async () => {
    const cwd = serviceWith(
      { provider: { environment: { OFFICE: 'a' } }, functions: changed[0] },
      { 'gate.js': changed[1] },
    );
    const template = await templateOf(cwd);
    expect(template.Resources.ManageLambdaFunction.Properties).toMatchObject({
      Handler: 'gate.manage',
      Role: { 'Fn::GetAtt': ['RolegateManageRole', 'Arn'] },
      Environment: { Variables: { ...DEPLOYABLE, OFFICE: 'a' } },
    });
    expect(template.Resources.RolegateManageLambdaFunction).toBeUndefined();
    expect(template.Resources.ApiGatewayMethodManageProxyVarAny.Properties.AuthorizationType).toBe('CUSTOM');
    expect(unzipped(join(cwd, '.serverless/shop.zip')).names).toContain('gate.js');
    expect(warningsOf(template)).toEqual([expect.stringContaining('so it keeps your code')]);
  });

  test('is pointed out where the plain one is added beside it', async () => {
    const functions = { office: { handler: 'gate.manage', events: [{ http: 'ANY /office/manage/{proxy+}' }] } };
    expect(warningsOf(await templateOf(serviceWith({ functions }, { 'gate.js': named[1] })))).toEqual([
      expect.stringMatching(/office imports rolegate\/manage.*name your function rolegateManage/),
    ]);
  });
});

describe("what rolegate's routes take from the service's is named", () => {
  test.each([
    [{ httpApi: '*' }, {}, ['/login, /logout, /me, /me/password, /me/check', '/manage/{proxy+}', '/console']],
    [{ http: 'GET /{proxy+}' }, { login: '/auth', console: true }, ['/manage/{proxy+}']],
    [{ http: 'GET /{slug}' }, {}, ['/login, /logout, /me', '/console']],
    [{ httpApi: 'GET /{slug}' }, {}, ['/me', '/console']],
    [{ httpApi: 'GET /shop/{proxy+}' }, {}, []],
  ])('behind %j, with %j', async (event, rolegate, taken) => {
    const warnings = warningsOf(await templateOf(serviceWith({ custom: { rolegate }, functions: app(event) })));
    expect(warnings.map((line) => /takes (.*) from your .*\(app\)\. Set custom/.exec(line)?.[1])).toEqual(taken);
  });
});

test('private routes that would all be refused are named', async () => {
  const functions = app({ http: { method: 'GET', path: '/paid', private: true } }, { http: 'GET /free' });
  const cwd = serviceWith({ provider: { apiGateway: { apiKeySourceType: 'AUTHORIZER' } }, functions });
  expect(warningsOf(await templateOf(cwd))).toEqual([expect.stringContaining('refuses every call to GET /paid. Use')]);
});

test('two services on one REST API have authorizers of different names', async () => {
  const provider = { apiGateway: { restApiId: 'abc123', restApiRootResourceId: 'root1' } };
  const guest = { rolegate: { login: false, manage: false } };
  const [a, b] = await Promise.all([
    templateOf(serviceWith({ service: 'svc-a', provider, functions: app({ http: 'GET /a' }) })),
    templateOf(serviceWith({ service: 'svc-b', provider, custom: guest, functions: app({ http: 'GET /b' }) })),
  ]);
  expect([a, b].map(({ Resources }) => Resources.RolegateAuthorizerApiGatewayAuthorizer.Properties.Name)).toEqual([
    'svc-a-prod-rolegateAuthorizer',
    'svc-b-prod-rolegateAuthorizer',
  ]);
  expect(warningsOf(a).join()).toContain('only one service on a shared REST API');
  expect(warningsOf(b).join()).not.toContain('only one service');
  expect(await templateFaults(b.path)).toEqual([]);
});

test('getCaller works under integration: lambda', async () => {
  const functions = app({ http: { method: 'GET', path: '/who', integration: 'lambda' } });
  const code = "exports.handler = async (event) => ({ caller: require('rolegate').getCaller(event) ?? null });";
  const server = await onDemo(serviceWith({ functions }, { 'app.js': code }));
  const ask = async (headers) => (await fetch(`${server.url}/who`, { headers })).json();
  expect(await ask({ Authorization: `Bearer ${await server.tokenOf('user')}` })).toEqual({
    caller: { id: 2, username: 'user', roles: ['ROLE_USER'] },
  });
  expect(await ask({})).toEqual({ caller: null });
});

test('with PATH_PREFIX, a service has rules of its own in a shared policy, and lint and verify follow', async () => {
  const { url } = await demoDatabase('sqlite');
  const rolegate = commandOn(url);
  await rolegate('rule add /orders/items/** --roles ROLE_ADMIN --yes');
  const custom = { rolegate: { login: false, manage: false, environment: { PATH_PREFIX: '/orders' } } };
  const cwd = serviceWith({ custom, functions: app({ http: 'GET /items/{id}' }, { http: 'GET /admin/hello' }) });
  const server = await onDemo(cwd, { DATABASE_URL: url });
  expect([await server.status('/items/1'), await server.status('/admin/hello')]).toEqual([401, 200]);

  const routes = `--routes ${join(cwd, 'serverless.yml')} --json`;
  const { findings } = JSON.parse((await rolegate(`lint ${routes}`)).stdout);
  expect(findings.filter(({ code }) => code === 'uncovered-route')).toMatchObject([{ subject: 'GET /admin/hello' }]);
  expect(JSON.parse((await rolegate(`verify ${server.url} ${routes}`)).stdout).checked).toMatchObject([
    { path: expect.stringMatching(/^\/items\//), status: 401, cause: null },
    { path: '/admin/hello', status: 200, cause: null },
  ]);
});

test("a PATH_PREFIX that may be the service's own is pointed out", async () => {
  const cwd = serviceWith({ provider: { environment: { PATH_PREFIX: '/v1' } }, functions: app({ http: 'GET /a' }) });
  expect(warningsOf(await templateOf(cwd))).toEqual([expect.stringContaining('makes the rules see /x as /v1/x')]);
});

test('an exception opens only the method, the path or the function that it names', async () => {
  const routes = ['GET /health', 'POST /health', 'GET /healthz', 'GET /health/db', 'PUT /open', 'PUT /open/more'];
  const functions = {
    ...app(...routes.map((httpApi) => ({ httpApi }))),
    hook: { handler: 'app.handler', events: [{ httpApi: 'POST /hook' }] },
    hookAdmin: { handler: 'app.handler', events: [{ httpApi: 'POST /hook/admin' }] },
  };
  const custom = { rolegate: { login: false, manage: false, except: ['GET /health', '/open', 'hook'] } };
  const open = (await templateOf(serviceWith({ custom, functions })))
    .all('ApiGatewayV2::Route')
    .filter(({ AuthorizerId }) => !AuthorizerId);
  expect(open.map(({ RouteKey }) => RouteKey)).toEqual(['GET /health', 'PUT /open', 'POST /hook']);
});

describe("the service's own files stay in its artifacts", () => {
  const LIBRARY = 'node_modules/libsql/index.js';
  const namesIn = (cwd, zip) => unzipped(join(cwd, `.serverless/${zip}.zip`)).names;
  const service = {
    functions: app({ http: 'GET /ping' }),
    package: { excludeDevDependencies: false, patterns: ['!node_modules/{rolegate,serverless*,express}/**'] },
  };

  test('a layer and a subfolder keep a package that rolegate uses too', async () => {
    // The framework asks for the layer's last version.
    await serveCloudFormation();
    const inLayer = ['.env', LIBRARY, `nodejs/${LIBRARY}`];
    const cwd = serviceWith(
      { ...service, layers: { images: { path: 'layer' } } },
      {
        ...Object.fromEntries(inLayer.map((name) => [`layer/${name}`, 'A=b'])),
        [`worker/${LIBRARY}`]: '',
        [LIBRARY]: '',
        '.env': 'AWS_SECRET_ACCESS_KEY=abc',
      },
    );
    await templateOf(cwd);
    expect([namesIn(cwd, 'images'), namesIn(cwd, 'shop')]).toEqual([inLayer, ['app.js', `worker/${LIBRARY}`]]);
  });

  test("a subfolder's package.json keeps what it finds at the top", async () => {
    const cwd = serviceWith(service, {
      'worker/package.json': JSON.stringify({ dependencies: { libsql: '*' } }),
      'templates/package.json': '{ <%= name %> }',
      'node_modules/libsql/package.json': '{}',
      [LIBRARY]: '',
    });
    await templateOf(cwd);
    expect(namesIn(cwd, 'shop')).toContain(LIBRARY);
  });

  test.each(['AWS_SECRET_NAME=shop', 'JWT_SECRET_NAME=shop', 'DATABASE_URL_READER=postgres://r/d', 'JWT_SECRET='])(
    'an .env with %s',
    async (line) => {
      const cwd = serviceWith(service, { '.env': line });
      expect([warningsOf(await templateOf(cwd)), namesIn(cwd, 'shop')]).toEqual([[], ['.env', 'app.js']]);
    },
  );
});

test('packaging stops if the step that makes artifacts is turned off, as the dev command of Serverless 4 does', async () => {
  const plugin = `module.exports = class {
    constructor({ pluginManager: { hooks } }) {
      this.hooks = { initialize() { for (const when of ['before', 'after']) hooks[when + ':package:createDeploymentArtifacts'].length = 0; } };
    }
  };`;
  const cwd = serviceWith(
    { plugins: ['rolegate/serverless', './dev.js'], functions: app({ http: 'GET /a' }) },
    { 'dev.js': plugin },
  );
  expect(await packaged(cwd, DEPLOYABLE)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('"serverless dev"'),
  });
});

test.each([
  [{}, [expect.stringContaining('Set "custom.bundle.packager: yarn"')]],
  [{ packager: 'yarn' }, []],
])('with Yarn, serverless-bundle has to be told of it: %j', async (bundle, warnings) => {
  const cwd = serviceWith(
    { plugins: ['rolegate/serverless', 'serverless-bundle'], custom: { bundle }, functions: app({ http: 'GET /a' }) },
    { 'yarn.lock': '', 'node_modules/serverless-bundle/index.js': 'module.exports = class {};' },
  );
  expect(warningsOf(await templateOf(cwd))).toEqual(warnings);
});
