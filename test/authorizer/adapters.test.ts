// rolegate's idea of a path, against the adapters that people put in front of their applications.

import serverlessExpress from '@codegenie/serverless-express';
import express from 'express';
import fc from 'fast-check';
import { Hono } from 'hono';
import { handle } from 'hono/aws-lambda';
import serverlessHttp from 'serverless-http';
import { applying, currentPolicy, save } from '../../lib/manage/policy/plan-and-save';
import { operatorOn } from '../support/database';
import { httpApiEvent, restEvent } from '../support/events';
import { demoInstance } from '../support/instance';
import { runs } from '../support/needs';
import { allows, viewsOf } from '../support/reference';
import { statusOf } from '../support/tutorial';

/** Each route answers with the path that it believes it serves: its own, with its parameters filled in. */
const ROUTES = ['/', '/api', '/api/users', '/api/users/:id', '/api/:item', '/payroll', '/payroll/:id', '/:page'];
const served = (route, parameters) => route.replace(/:(\w+)/, (_, name) => parameters[name]);

const honoApp = new Hono();
const expressApp = express();
for (const route of ROUTES) {
  honoApp.get(route, (c) => c.text(served(route, c.req.param())));
  expressApp.get(route, (request, response) => response.send(served(route, request.params)));
}
expressApp.use((_error, _request, response, _next) => response.sendStatus(400));

const ADAPTERS = {
  Hono: handle(honoApp),
  'serverless-http': serverlessHttp(expressApp),
  'serverless-express': serverlessExpress({ app: expressApp }),
};

const PATTERNS = [
  '/api/users',
  '/api/users/*',
  '/api/*',
  '/api/**',
  '/api',
  '/payroll',
  '/payroll/**',
  '/**/*.css',
  '/',
];
const ROLES = ['ROLE_ADMIN', 'ROLE_USER', 'IS_AUTHENTICATED_ANONYMOUSLY'];
const policy = fc.record({
  rules: fc.uniqueArray(
    fc.record({ pattern: fc.constantFrom(...PATTERNS), roles: fc.constantFrom(...ROLES).map((role) => [role]) }),
    { minLength: 3, selector: ({ pattern }) => pattern },
  ),
  roles: fc.constant({ ROLE_ADMIN: {}, ROLE_USER: {}, ROLE_GUEST: {} }),
  settings: fc.record({
    unmatched: fc.constantFrom('public', 'public', 'deny'),
    pathCase: fc.constant('both'),
    allowEncoded: fc.oneof(fc.constant([]), fc.subarray(['%', ';', '\\'])),
  }),
});

const SPACES = [' ', '\u00a0', '\ufeff', '\u2003', '\u3000', '\t', '\n'];
const ending = fc.constantFrom(
  ...SPACES,
  '#',
  '#',
  '?',
  '?',
  '.css',
  '/',
  '/',
  '/..',
  '/.',
  '/7',
  '%20',
  '%23',
  ';',
  '\\',
);
const request = fc.record({
  path: fc.constantFrom('/', '/api', '/api/users', '/api/Users', '/api/users/7', '/payroll', '/payroll/7', '/hello'),
  endings: fc.array(ending, { maxLength: 3 }),
  query: fc.constantFrom('', '', '?page=2'),
  gateway: fc.constantFrom('rest', 'http', 'http', 'http 1.0'),
  hasDefaultRoute: fc.boolean(),
  isSignedIn: fc.boolean(),
});

/** The events of the authorizer and of the back end. A REST API passes the path on as it was sent, and an HTTP API decoded. */
function eventsOf({ path, endings, query, gateway, hasDefaultRoute }, token) {
  const decoded = path + endings.join('');
  const passedOn = gateway === 'rest' ? decoded.split('/').map(encodeURIComponent).join('/') : decoded;
  const isDefault = gateway !== 'rest' && hasDefaultRoute;
  const route = passedOn === '/' ? '/' : '/{proxy+}';
  const parameters = isDefault || route === '/' ? {} : { proxy: passedOn.replace(/^\/|\/$/g, '') };
  const event =
    gateway === 'http'
      ? {
          ...httpApiEvent(`/x${query}`, { token, parameters, route: isDefault ? undefined : route }),
          rawPath: passedOn,
        }
      : { ...restEvent(`/x${query}`, { token, parameters, route: isDefault ? '$default' : route }), path: passedOn };
  const domainName = 'a1b2c3d4e5.execute-api.us-east-1.amazonaws.com';
  Object.assign(event.requestContext, { domainName }, gateway === 'http 1.0' && { stage: '$default' });
  if (gateway === 'http 1.0') event.version = '1.0';
  const { type, methodArn, routeArn, ...proxied } = event;
  return { event, proxied };
}

test('whenever rolegate allows an event, the route that each adapter runs is one that the caller may call', async () => {
  const app = await demoInstance();
  const operator = operatorOn(app.db);
  const token = await app.tokenOf('user');
  const seen = { asSpelled: 0, otherPath: 0 };

  const holes = [];

  async function check(file, requests) {
    await save(operator, applying(file), (await currentPolicy(operator)).revision);
    const model = { ...file, roles: [], guarantees: [] };
    for (const one of requests) {
      const { event, proxied } = eventsOf(one, one.isSignedIn ? token : undefined);
      if ((await statusOf(app.authorize(event))) !== 200) continue;
      for (const [adapter, run] of Object.entries(ADAPTERS)) {
        const { statusCode, body: path } = await run(structuredClone(proxied), {});
        if (statusCode !== 200) continue;
        const caller = one.isSignedIn ? { roles: ['ROLE_USER'] } : undefined;
        if (!allows(model, viewsOf(model, { method: 'GET', path }), path, caller))
          holes.push({ adapter, request: one, serves: path, rules: file.rules });
        seen[path === one.path + one.endings.join('') ? 'asSpelled' : 'otherPath']++;
      }
    }
  }

  const requests = fc.array(request, { minLength: 150, maxLength: 150 });
  for (const one of fc.sample(fc.tuple(policy, requests), runs(20, 8))) await check(...one);
  expect(holes.slice(0, 3)).toEqual([]);
  expect(Math.min(seen.asSpelled, seen.otherPath)).toBeGreaterThan(100);
});
