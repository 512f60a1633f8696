import { writeFileSync } from 'node:fs';
import { templateFaults } from '../support/lambda';
import { fileWith, jsonOn } from '../support/run';
import { app, DEPLOYABLE, offeredBy, packaged, serviceWith, templateOf, warningsOf } from '../support/service';
import { HOOK, JOBS, STORED, storedPath, storedResources } from '../support/templates';

const functions = app({ http: 'GET /admin/ping' });
/** A service with a plugin that rolegate has never heard of, and that adds these resources at this event. */
function besideStranger(added, more = {}, event = 'package:compileEvents', order = 'after') {
  const plugin = `module.exports = class {
    constructor({ service }) {
      this.hooks = { '${event}': () => Object.assign(service.provider.compiledCloudFormationTemplate.Resources, ${JSON.stringify(added)}) };
    }
  };`;
  const plugins =
    order === 'after' ? ['rolegate/serverless', './stranger.js'] : ['./stranger.js', 'rolegate/serverless'];
  return serviceWith({ plugins, functions, ...more }, { 'stranger.js': plugin });
}
const lint = async (path) =>
  jsonOn('')(['lint', '--routes', path, '--file', fileWith('settings: { unmatched: deny }\nrules: []')]);

test.each([
  ['package:compileEvents', 'before'],
  ['package:compileEvents', 'after'],
  ['after:package:finalize', 'after'],
])(
  "an unknown plugin's route from %s is named, and is not guarded unasked, listed %s rolegate",
  async (event, order) => {
    const template = await templateOf(besideStranger(JOBS, {}, event, order));
    expect(warningsOf(template)).toEqual([expect.stringContaining('left open: POST /admin/jobs: Has no authorizer')]);
    expect(template.Resources.JobsPost?.Properties.AuthorizerId).toBeUndefined();
  },
);

test.each([
  ['POST /admin/jobs', JOBS],
  ['POST /hook', HOOK],
])('the lines that are offered for %s guard it', async (subject, added) => {
  const guarded = await templateOf(besideStranger(added, offeredBy(await templateOf(besideStranger(added)), subject)));
  expect([warningsOf(guarded), await templateFaults(guarded.path)]).toEqual([[], []]);
});

test("except confirms another plugin's route, and lint reads that from the packaged template", async () => {
  const withExcept = (...except) => besideStranger({ ...JOBS, ...HOOK }, { custom: { rolegate: { except } } });
  const template = await templateOf(withExcept('POST /admin/jobs'));
  expect(warningsOf(template)).toEqual([
    expect.stringMatching(/jobs: The route is listed in except.$/),
    expect.stringContaining('POST /hook: Has no'),
  ]);
  expect(await lint(template.path)).toMatchObject({
    findings: [
      { code: 'no-authorizer', subject: 'POST /hook' },
      { code: 'uncovered-route', subject: 'GET /admin/ping' },
    ],
    notes: [expect.stringContaining('POST /admin/jobs is listed in except')],
  });
  expect(warningsOf(await templateOf(withExcept('JobsPost', '/hook'))).join()).not.toContain('Has no');
  expect((await packaged(withExcept('GET /admin/jobs'), DEPLOYABLE)).stdout).toContain(
    'names no function and no route',
  );
});

test('an extension that takes the authorizer off a route is named, by the plugin and by lint', async () => {
  const resources = { extensions: { ApiGatewayMethodAdminPingGet: { Properties: { AuthorizationType: 'NONE' } } } };
  const cwd = serviceWith({ functions, resources });
  expect(warningsOf(await templateOf(cwd))).toEqual([expect.stringContaining('left open: GET /admin/ping: Has no')]);
  expect((await lint(`${cwd}/serverless.yml`)).findings[0]).toMatchObject({
    code: 'unproved',
    subject: expect.stringContaining('PingGet'),
  });
});

test("serverless-api-gateway-caching's setting gets a warning, though the template does not show the cache", async () => {
  const template = await templateOf(serviceWith({ functions, custom: { apiGatewayCaching: { enabled: true } } }));
  expect(warningsOf(template)).toEqual([expect.stringContaining("custom.apiGatewayCaching turns on API Gateway's")]);
});

test('packaging fails if the audit does', async () => {
  const extensions = { RolegateAuthorizerApiGatewayAuthorizer: { Properties: { AuthorizerResultTtlInSeconds: 300 } } };
  expect(await packaged(serviceWith({ functions, resources: { extensions } }), DEPLOYABLE)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('cache is on'),
  });
});

test('the routes of a shared REST API have their whole paths', async () => {
  const apiGateway = {
    restApiId: 'abc',
    restApiRootResourceId: { 'Fn::ImportValue': 'root' },
    restApiResources: { '/v1/shop': 'xyz' },
  };
  const events = ['GET /', 'GET /a', 'GET /v1/shop', 'GET /v1/shop/{id}'];
  const cwd = serviceWith({ provider: { apiGateway }, functions: app(...events.map((http) => ({ http }))) });
  const { findings } = await lint((await templateOf(cwd)).path);
  expect(findings.map(({ code, subject }) => `${code} ${subject}`)).toEqual(
    events.map((route) => `uncovered-route ${route}`),
  );
});

test.each(['http', 'httpApi'])(
  "a stack near CloudFormation's limit is told how many resources are rolegate's, with %s",
  async (key) => {
    const Resources = Object.fromEntries(
      Array.from({ length: 440 }, (_, index) => [`Topic${index}`, { Type: 'AWS::SNS::Topic' }]),
    );
    const service = { functions: app({ [key]: 'GET /admin/ping' }), resources: { Resources } };
    const count = (template) => Object.keys(template.Resources).length;
    const template = await templateOf(serviceWith(service));
    const ours = count(template) - count(await templateOf(serviceWith({ ...service, plugins: [] })));
    expect(warningsOf(template)).toEqual([
      expect.stringContaining(`has ${count(template)} resources, and CloudFormation allows 500. ${ours} are`),
    ]);
  },
);

test.each(Object.entries(STORED))('the stored template %s is what packaging gives', async (name, event) => {
  const { text } = await templateOf(serviceWith({ functions: app(event) }));
  // Times and the hashes of artifacts differ each time.
  const steady = text
    .replace(/(ApiGatewayDeployment)\d+|(LambdaVersion)\w+/g, '$1$2')
    .replace(/"(S3Key|CodeSha256)": ?"[^"]*"/g, '"$1": ""');
  const { Resources } = JSON.parse(steady);
  if (process.env.TEST_UPDATE) writeFileSync(storedPath(name), `${JSON.stringify({ Resources }, null, 1)}\n`);
  expect(storedResources(name)).toEqual(Resources);
});
