import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { copyOfCheckout } from '../support/checkout';
import { later } from '../support/cleanup';
import { demoDatabase } from '../support/database';
import { SECRET, startInstance } from '../support/instance';
import { waitFor } from '../support/machine';
import { startServer } from '../support/offline';
import { served, serviceWith } from '../support/service';
import { TUTORIAL_TABLE, tableOf } from '../support/tutorial';

const REST = {
  http: {
    method: 'ANY',
    path: '/{proxy+}',
    authorizer: { name: 'authorizer', type: 'request', resultTtlInSeconds: 0 },
  },
};
const HTTP_API = { httpApi: { method: '*', path: '/{proxy+}', authorizer: { name: 'gate' } } };

async function serve(event, flags, prefix, provider) {
  const gate = { type: 'request', functionName: 'authorizer', resultTtlInSeconds: 0, payloadVersion: '2.0' };
  const cwd = serviceWith({
    service: 'routes',
    plugins: ['serverless-offline'],
    provider: { httpApi: { authorizers: { gate } }, ...provider },
    functions: {
      authorizer: { handler: 'node_modules/rolegate/build/authorizer.handler' },
      all: { handler: 'node_modules/rolegate/build/hello.anyone', events: [event] },
    },
  });
  const { url } = await demoDatabase('sqlite');
  const env = { DATABASE_URL: url, JWT_SECRET: SECRET, IGNORE_PATH_CASE: 'true' };
  const server = await served(cwd, env, `--localEnvironment ${flags}`, prefix);
  return { url, server };
}

test.each([
  ['a REST API with a stage', REST, '', '/dev'],
  ['a REST API with another stage', REST, '--stage prod', '/prod'],
  ['a REST API without one', REST, '--noPrependStageInUrl', ''],
  ['an HTTP API', HTTP_API, '', ''],
])('under serverless-offline, a catch-all route of %s is judged by its real path', async (_, event, flags, prefix) => {
  const { url, server } = await serve(event, flags, prefix, { stage: '$' + "{opt:stage, 'dev'}" });
  const { tokenOf } = await startInstance(url);
  expect(await tableOf({ tokenOf, status: server.status })).toEqual(TUTORIAL_TABLE);

  const token = await tokenOf('user');
  const expected = {
    '/%61dmin/hello/': 403,
    '/ADMIN': 403,
    '/user/a%2Fb': 403,
    '/user/%E7%94%A8%20x': 200,
    '/user/a:b*': 200,
    [`/user/${'a'.repeat(1494)}`]: 200,
  };
  for (const [path, status] of Object.entries(expected))
    expect([path, await server.status(path, token)]).toEqual([path, status]);
});

test('a --stage that serverless-offline does not tell of is refused, with the fix', async () => {
  const { server } = await serve(REST, '--stage prod', '/prod');
  expect(await server.status('/admin/hello')).toBe(401);
  await waitFor(() => server.output().includes('Set provider.stage'), server.output, 10_000);
});

test('the four handlers work as the first release wired them by hand, with the plugin or without', async () => {
  const parts = ['authorizer', 'login', 'manage', 'console'];
  const functions = {
    authorizer: { handler: 'gate.authorizer' },
    login: { handler: 'gate.login', events: [{ http: 'POST /login' }, { http: 'GET /me' }] },
    manage: { handler: 'gate.manage', events: [{ http: 'ANY /manage/{proxy+}' }] },
    console: { handler: 'gate.console', events: [{ http: 'GET /console' }] },
    app: { handler: 'app.handler', events: [REST] },
  };
  const files = { 'gate.js': parts.map((part) => `exports.${part} = require('rolegate/${part}').handler;`).join('\n') };
  const env = { DATABASE_URL: (await demoDatabase('sqlite')).url, JWT_SECRET: SECRET };
  for (const plugins of [['serverless-offline'], ['rolegate/serverless', 'serverless-offline']]) {
    const server = await served(serviceWith({ plugins, functions }, files), env, '--localEnvironment', '/dev');
    expect(await tableOf(server)).toEqual(TUTORIAL_TABLE);
    expect([
      await server.status('/manage/rules', await server.tokenOf('admin')),
      await server.status('/console'),
    ]).toEqual([200, 200]);
  }
});

describe("with rolegate's own serverless.yml", () => {
  const start = async (options) =>
    startServer({ DATABASE_URL: (await demoDatabase('sqlite')).url, JWT_SECRET: SECRET }, options);

  test('--prefix is refused', async () => {
    const started = start({ command: 'npx --no serverless offline start --httpPort $PORT --prefix api' });
    await expect(started.then((server) => server.stop())).rejects.toThrow('Remove --prefix');
  });

  test('added routes are judged: one of an HTTP API, and one under /dev', async () => {
    const copy = await copyOfCheckout();
    const file = join(copy, 'serverless.yml');
    const service = parse(readFileSync(file, 'utf8'), { merge: true });
    service.provider.httpApi = { authorizers: { gate: { type: 'request', functionName: 'authorizer' } } };
    service.functions.hello.events.push(
      { http: { ...REST.http, path: '/dev/hello' } },
      { httpApi: { ...HTTP_API.httpApi, path: '/admin/more' } },
    );
    writeFileSync(file, JSON.stringify(service));
    const server = await start({ cwd: copy });
    later(server.stop);
    expect([await server.status('/admin/more'), await server.status('/dev/hello')]).toEqual([401, 200]);
    await waitFor(() => server.output().includes('"path":"/dev/hello"'), server.output, 10_000);
  });
});
