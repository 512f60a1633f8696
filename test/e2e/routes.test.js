import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { copyOfCheckout } from '../support/checkout';
import { later } from '../support/cleanup';
import { demoDatabase } from '../support/database';
import { SECRET, startInstance } from '../support/instance';
import { startServer } from '../support/offline';
import { mustRun } from '../support/run';
import { TUTORIAL_TABLE, tableOf } from '../support/tutorial';

const REST = {
  http: {
    method: 'ANY',
    path: '/{proxy+}',
    authorizer: { name: 'authorizer', type: 'request', resultTtlInSeconds: 0 },
  },
};
const HTTP_API = { httpApi: { method: '*', path: '/{proxy+}', authorizer: { name: 'gate' } } };

let cwd;
beforeAll(async () => {
  cwd = await copyOfCheckout();
  await mustRun('npm', ['run', 'build'], { cwd });
});

test.each([
  ['a REST API with a stage', REST, '', '/dev'],
  ['a REST API without one', REST, '--noPrependStageInUrl', ''],
  ['an HTTP API', HTTP_API, '', ''],
])('under serverless-offline, a catch-all route of %s is judged by its real path', async (_, event, flags, prefix) => {
  const gate = { type: 'request', functionName: 'authorizer', resultTtlInSeconds: 0, payloadVersion: '2.0' };
  const service = {
    service: 'routes',
    plugins: ['serverless-offline'],
    provider: { name: 'aws', runtime: 'nodejs24.x', httpApi: { authorizers: { gate } } },
    functions: {
      authorizer: { handler: 'build/authorizer.handler' },
      all: { handler: 'build/hello.anyone', events: [event] },
    },
  };
  writeFileSync(join(cwd, 'serverless.yml'), JSON.stringify(service));
  const { url } = await demoDatabase('sqlite');
  const command = `npx --no serverless offline start --localEnvironment --host 127.0.0.1 --httpPort $PORT --lambdaPort 0 ${flags}`;
  const server = await startServer(
    { DATABASE_URL: url, JWT_SECRET: SECRET, IGNORE_PATH_CASE: 'true' },
    { cwd, command, prefix },
  );
  later(server.stop);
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
