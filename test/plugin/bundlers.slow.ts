// The packed package beside other people's plugins.

import { cpSync, existsSync, readdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Resource } from '../../lib/plugin/service';
import { QUIET_NPM, tarball } from '../support/checkout';
import { newFolder } from '../support/cleanup';
import { demoDatabase } from '../support/database';
import { SECRET } from '../support/instance';
import { invoke, unzipped } from '../support/lambda';
import { ROOT, waitFor } from '../support/machine';
import { fileWith, jsonOn, mustRun } from '../support/run';
import {
  DEPLOYABLE,
  offeredBy,
  packaged,
  served,
  serverless,
  templateOf,
  warningsOf,
  writeFiles,
} from '../support/service';

jest.setTimeout(600_000);

const ANSWER = "async (event) => ({ statusCode: 200, body: 'pong for ' + getCaller(event).username })";
const JAVASCRIPT = { 'src/ping.js': `const { getCaller } = require('rolegate');\nexports.handler = ${ANSWER};` };
const TYPESCRIPT = {
  'src/ping.ts': `import { getCaller } from 'rolegate';\nexport const handler = ${ANSWER};`,
  'tsconfig.json': JSON.stringify({
    compilerOptions: { target: 'es2022', module: 'commonjs', types: [], skipLibCheck: true, rootDir: '.' },
  }),
};
const webpackWith = (entry) => ({
  ...JAVASCRIPT,
  'webpack.config.js': `module.exports = { entry: ${entry}, target: 'node', mode: 'none' };`,
});

let packed;
let project;
let installed;
beforeAll(async () => {
  [packed, project] = [await tarball(), newFolder()];
  for (const name of ['package.json', 'package-lock.json', '.npmrc'])
    cpSync(join(ROOT, '.ci/plugins', name), join(project, name));
  await mustRun('npm', ['install', '--ignore-scripts', packed], { cwd: project, env: QUIET_NPM });
  installed = readdirSync(project);
});

const configWith = (plugins, more) => ({
  'serverless.yml': JSON.stringify({
    service: 'pinger',
    plugins,
    provider: { name: 'aws', runtime: 'nodejs20.x' },
    functions: { ping: { handler: 'src/ping.handler', events: [{ http: 'GET /user/ping' }] } },
    ...more,
  }),
});

/** An install is slow, so each service takes the place of the last one. */
function serviceOf(files) {
  for (const name of readdirSync(project).filter((one) => !installed.includes(one)))
    rmSync(join(project, name), { recursive: true });
  writeFiles(project, files);
  return project;
}

async function expectServed(cwd) {
  const { url } = await demoDatabase('sqlite');
  const server = await served(cwd, { DATABASE_URL: url, JWT_SECRET: SECRET }, '--reloadHandler', '/dev');
  const headers = { Authorization: `Bearer ${await server.tokenOf('user')}` };
  const ping = async () => (await fetch(`${server.url}/user/ping`, { headers })).text();
  expect([await server.status('/user/ping'), await ping(), await server.status('/console')]).toEqual([
    401,
    'pong for user',
    200,
  ]);
  return { ...server, ping };
}

async function expectPackaged(cwd) {
  const functions = (await templateOf(cwd)).all('Lambda::Function');
  expect(functions).toHaveLength(5);
  for (const { Handler, Code } of functions) {
    const zip = join(cwd, '.serverless', basename(Code.S3Key));
    const isOurs = Handler.startsWith('build/');
    const event = { requestContext: { authorizer: { userId: '1', username: 'user', roles: '' } } };
    // With no settings ours have nothing to reach, and say so, which they can only do once they are loaded.
    const [answer] = await invoke(unzipped(zip).folder, { Handler }, [event]);
    expect(JSON.stringify(answer)).toMatch(isOurs ? /rolegate: This is not|statusCode/ : 'pong for user');
    expect(
      ['examples', 'THIRD-PARTY-NOTICES.txt'].filter((name) =>
        existsSync(join(unzipped(zip).folder, 'node_modules/rolegate', name)),
      ),
    ).toEqual([]);
    // That of `manage` holds the automata, as well as both drivers.
    expect(statSync(zip).size).toBeLessThan(Handler === 'build/manage.handler' ? 1_100_000 : 1_000_000);
  }
}

describe.each(
  [
    ['serverless-esbuild', '', TYPESCRIPT],
    ['serverless-esbuild', ', each function by itself', TYPESCRIPT, { package: { individually: true } }],
    ['serverless-webpack', '', webpackWith("require('serverless-webpack').lib.entries")],
    ['serverless-webpack', ' with a fixed entry', webpackWith("{ 'src/ping': './src/ping.js' }")],
    ['serverless-plugin-typescript', '', TYPESCRIPT],
  ].flatMap(([bundler, note, files, more]) => [
    [`${bundler}${note}, listed first`, [bundler, 'rolegate/serverless'], files, more],
    [`${bundler}${note}, listed second`, ['rolegate/serverless', bundler], files, more],
  ]),
)('beside %s', (_, plugins, files, more) => {
  const service = () => serviceOf({ ...files, ...configWith([...plugins, 'serverless-offline'], more) });

  test("offline gives 401 and then the service's own answer, also after an edit", async () => {
    const server = await expectServed(service());
    const [name, source] = Object.entries(files)[0];
    // Written again and again, since the bundler may not be watching yet.
    await waitFor(
      async () => {
        if ((await server.ping()) === 'ping for user') return true;
        writeFiles(project, { [name]: source.replace('pong', 'ping') });
        await new Promise((resolve) => setTimeout(resolve, 3000));
      },
      server.output,
      90_000,
    );
    expect(await server.status('/user/ping')).toBe(401);
  });

  test('each packaged handler is in its zip, and loads', () => expectPackaged(service()));
});

test('with no bundler, a zip holds little of rolegate', () =>
  expectPackaged(serviceOf({ ...JAVASCRIPT, ...configWith(['rolegate/serverless']) })));

test('after pnpm add ../rolegate-….tgz, the service runs and packages', async () => {
  const parent = newFolder();
  const cwd = join(parent, 'pinger');
  cpSync(packed, join(parent, basename(packed)));
  // Node finds serverless-offline one folder up, so pnpm has only rolegate to install.
  symlinkSync(join(project, 'node_modules'), join(parent, 'node_modules'));
  const plugins = ['rolegate/serverless', 'serverless-offline'];
  writeFiles(cwd, { ...JAVASCRIPT, ...configWith(plugins), 'package.json': '{}' });
  await mustRun(join(project, 'node_modules/.bin/pnpm'), ['add', `../${basename(packed)}`], { cwd });
  await (await expectServed(cwd)).stop();
  await expectPackaged(cwd);
});

test("serverless-dotenv-plugin's choice of files stands", async () => {
  const more = { custom: { dotenv: { path: '.env.prod' } } };
  const { Resources, output } = await templateOf(
    serviceOf({
      ...JAVASCRIPT,
      ...configWith(['rolegate/serverless', 'serverless-dotenv-plugin'], more),
      '.env': 'OIDC_ISSUER=https://test-idp.example\nOIDC_AUDIENCE=test',
      '.env.prod': 'TOKEN_TTL_SECONDS=60',
    }),
  );
  expect(Resources.RolegateAuthorizerLambdaFunction.Properties.Environment.Variables).toEqual({
    ...DEPLOYABLE,
    TOKEN_TTL_SECONDS: '60',
  });
  expect(output).toMatch(/leaves out OIDC_ISSUER, OIDC_AUDIENCE.*TOKEN_TTL_SECONDS=60, from \.env\.prod/s);
});

test('a serverless-offline that does not know nodejs24.x runs the authorizer', async () => {
  const cwd = join(serviceOf({}), 'old');
  writeFiles(cwd, {
    ...JAVASCRIPT,
    ...configWith(['rolegate/serverless', 'serverless-offline']),
    'node_modules/.keep': '',
  });
  for (const [name, as] of [
    ['serverless-offline-13', 'serverless-offline'],
    ['serverless', 'serverless'],
  ])
    symlinkSync(join(project, 'node_modules', name), join(cwd, 'node_modules', as));
  await expectServed(cwd);
});

describe.each(['before', 'after'])('a plugin that writes to the template, listed %s rolegate:', (order) => {
  const beside = (plugin, more) =>
    serviceOf({
      ...JAVASCRIPT,
      ...configWith(order === 'before' ? [plugin, 'rolegate/serverless'] : ['rolegate/serverless', plugin], {
        ...more,
        package: { excludeDevDependencies: false, patterns: ['!node_modules/**'] },
      }),
    });
  const guardsIn = ({ Resources }, ids) =>
    Object.entries<Resource>(Resources).flatMap(([id, { Type, Properties }]) =>
      /::(Method|Route)$/.test(Type) && ids.test(id) ? (Properties.AuthorizationType ?? 'NONE') : [],
    );
  const openIn = (template) => warningsOf(template).map((line) => line.match(/left open: (.*?): /)?.[1] ?? line);

  test("serverless-apigateway-service-proxy's routes are named, and the offered lines guard them", async () => {
    const hashKey = { pathParam: 'id', attributeType: 'S' };
    const custom = {
      apiGatewayServiceProxies: [
        { sqs: { path: '/admin/jobs', method: 'post', queueName: 'jobs' } },
        { dynamodb: { path: '/admin/users/{id}', method: 'get', tableName: 'users', action: 'GetItem', hashKey } },
      ],
    };
    const open = await templateOf(beside('serverless-apigateway-service-proxy', { custom }));
    expect([openIn(open), guardsIn(open, /Admin/i)]).toEqual([
      ['POST /admin/jobs', 'GET /admin/users/{id}'],
      ['NONE', 'NONE'],
    ]);
    const half = await templateOf(
      beside('serverless-apigateway-service-proxy', { custom, ...offeredBy(open, 'POST /admin/jobs') }),
    );
    expect([openIn(half), guardsIn(half, /Admin/i)]).toEqual([['GET /admin/users/{id}'], ['CUSTOM', 'NONE']]);
  });

  test("serverless-step-functions may not change rolegate's authorizer, and can use it by its id", async () => {
    const withRoute = (authorizer) => {
      const definition = { StartAt: 'Done', States: { Done: { Type: 'Succeed' } } };
      const events = [{ http: { method: 'POST', path: 'admin/job', authorizer } }];
      return beside('serverless-step-functions', { stepFunctions: { stateMachines: { job: { definition, events } } } });
    };
    expect(await packaged(withRoute({ name: 'rolegateAuthorizer', type: 'request' }), DEPLOYABLE)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('AuthorizerResultTtlInSeconds: 0'),
    });
    const template = await templateOf(
      withRoute({ type: 'CUSTOM', authorizerId: { Ref: 'RolegateAuthorizerApiGatewayAuthorizer' } }),
    );
    expect([openIn(template), guardsIn(template, /Admin/)]).toEqual([[], ['CUSTOM']]);
    expect(template.all('ApiGateway::Authorizer')).toMatchObject([
      { Type: 'REQUEST', AuthorizerResultTtlInSeconds: 0 },
    ]);
  });

  test.each(['perType', 'perFunction'])('serverless-plugin-split-stacks, %s, hides no open route', async (strategy) => {
    const routes = { ping: 'GET /user/ping', refund: 'POST /refund', health: 'GET /health' };
    const cwd = beside('./split.js', {
      functions: Object.fromEntries(
        Object.entries(routes).map(([name, http]) => [name, { handler: 'src/ping.handler', events: [{ http }] }]),
      ),
      custom: { splitStacks: { [strategy]: true }, rolegate: { except: ['GET /health'] } },
      resources: { extensions: { ApiGatewayMethodRefundPost: { Properties: { AuthorizationType: 'NONE' } } } },
    });
    // The plugin would ask CloudFormation for the stack as it is deployed.
    const plugin =
      "module.exports = class extends require('serverless-plugin-split-stacks') { getStackSummary = async () => []; };";
    writeFiles(cwd, { 'split.js': plugin });
    const template = await templateOf(cwd);
    expect(template.all('CloudFormation::Stack')).not.toEqual([]);
    expect(warningsOf(template).sort()).toEqual([
      expect.stringContaining('GET /health: The route is listed in except'),
      expect.stringContaining('POST /refund: Has no authorizer'),
    ]);
    const rules = fileWith('rules: [{ pattern: /**, roles: [IS_AUTHENTICATED_FULLY] }]');
    expect((await jsonOn('')(['lint', '--routes', template.path, '--file', rules])).findings).toMatchObject([
      { code: 'no-authorizer', subject: 'POST /refund' },
    ]);
    const { stdout, stderr } = await serverless(cwd, 'package --stage prod --package out', DEPLOYABLE);
    expect(warningsOf({ output: stdout + stderr })).toEqual(warningsOf(template));
  });

  test("serverless-lift's webhook is named, and is left as it is", async () => {
    const constructs = { payments: { type: 'webhook', path: '/hook', insecure: true } };
    const template = await templateOf(beside('serverless-lift', { constructs }));
    expect([openIn(template), guardsIn(template, /^payments/)]).toEqual([['POST /hook'], ['NONE']]);
  });

  test('an extension that takes the authorizer off a method is named', async () => {
    const extensions = { ApiGatewayMethodUserPingGet: { Properties: { AuthorizationType: 'NONE' } } };
    const template = await templateOf(beside('serverless-dotenv-plugin', { resources: { extensions } }));
    expect([openIn(template), guardsIn(template, /Ping/)]).toEqual([['GET /user/ping'], ['NONE']]);
  });
});
