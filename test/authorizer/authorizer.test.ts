import fc from 'fast-check';
import { getCaller } from '../../lib';
import { createAuthorizer } from '../../lib/authorizer/authorizer';
import { EventError } from '../../lib/authorizer/events/gateway-event';
import { readAuthorizerEvent } from '../../lib/authorizer/parse-event';
import { listVariants } from '../../lib/paths/variants';
import { httpApiEvent, restEvent } from '../support/events';
import { demoInstance } from '../support/instance';
import { runs } from '../support/needs';
import { statusOf, TUTORIAL_TABLE, tableOf } from '../support/tutorial';

let app;
const tokens = {};
beforeAll(async () => {
  app = await demoInstance();
  for (const name of ['admin', 'user', 'javaboy']) tokens[name] = await app.tokenOf(name);
  await app.db.execute(`INSERT INTO menu (id, pattern, methods) VALUES
    (4, '/resources', NULL), (5, '/resources/**', NULL), (6, '/report', 'GET'), (7, '/things', 'DELETE'), (8, '/code/???', NULL)`);
  await app.db.execute('INSERT INTO menu_role (mid, rid) VALUES (4, 1), (5, 2), (6, 1), (7, 1), (8, 1)');
});

const lastSegment = (path) => ({ route: `${path.replace(/\/hello$/, '')}/{rest+}`, parameters: { rest: 'hello' } });
const offline = (event) => ({
  ...event,
  requestContext: { ...event.requestContext, apiId: 'random-api-id', stage: 'dev' },
});

test.each([
  ['REST', 'rest', (path) => restEvent.bind(null, path, { route: path })],
  ['REST under a base path', 'rest', (path) => restEvent.bind(null, path, { route: path, prefix: '/v1' })],
  [
    'REST under a base path that looks like a route',
    'rest',
    (path) => restEvent.bind(null, path, { prefix: '/guest' }),
  ],
  [
    'REST, greedy, under two prefixes',
    'rest',
    (path) => restEvent.bind(null, path, { ...lastSegment(path), prefix: '/api/v1' }),
  ],
  ['an HTTP API', 'http', (path) => httpApiEvent.bind(null, path, { route: path })],
  ['an HTTP API on stage prod', 'http', (path) => httpApiEvent.bind(null, path, { route: path, prefix: '/prod' })],
  ['an HTTP API on a stage named admin', 'http', (path) => httpApiEvent.bind(null, path, { prefix: '/admin' })],
  ['an HTTP API, greedy', 'http', (path) => httpApiEvent.bind(null, path, { ...lastSegment(path), prefix: '/prod' })],
  [
    'an HTTP API with payload 1.0',
    'http',
    (path) => () => ({ ...restEvent(path, { route: path, prefix: '/prod' }), version: '1.0' }),
  ],
  ['the $default route and stage', 'http', (path) => httpApiEvent.bind(null, path)],
  [
    'serverless-offline with a stage',
    'rest',
    (path) => () => offline(restEvent(path, { route: path, prefix: '/dev' })),
  ],
  ['serverless-offline as an HTTP API', 'rest', (path) => () => offline(httpApiEvent(path, { route: path }))],
])("the tutorial's table holds on %s", async (_, gateway, eventFor) => {
  const status = (path, token) => {
    const event = eventFor(path)();
    if (token) event.headers.authorization = `Bearer ${token}`;
    return statusOf(app.authorize(event), gateway);
  };
  expect(await tableOf({ tokenOf: (name) => tokens[name], status })).toEqual(TUTORIAL_TABLE);
});

describe.each([
  ['rest', restEvent],
  ['http', httpApiEvent],
])('on %s', (gateway, eventFor) => {
  const status = (url, caller, options) =>
    statusOf(app.authorize(eventFor(url, { token: tokens[caller], ...options })), gateway);

  test.each([
    ['/%61dmin/hello', 'user', 403, 'missing-role'],
    ['/admin/hello/', 'user', 403, 'missing-role'],
    ['/admin', 'user', 403, 'missing-role'],
    ['/admin/.env', 'user', 403, 'missing-role'],
    ['/admin;x=1/hello', 'admin', 403, 'semicolon'],
    ['/guest/%2E%2E/admin/hello', 'admin', 403, 'encoded-dot'],
    ['/admin/x%0Ay', 'admin', 403, 'control-character'],
    ['/user/a%2Fb', 'admin', 403, 'encoded-slash'],
    ['/user/%zz', 'admin', 403, 'broken-escape'],
    ['/guest/a..b', 'user', 200, 'granted'],
    ['/user/2021-08-01T00:00:00Z', 'user', 200, 'granted'],
    ['/user/%E7%94%A8%E6%88%B7', 'user', 200, 'granted'],
    ['/user/a%20b', 'user', 200, 'granted'],
    ['/user/hello?next=%2Fhome', 'user', 200, 'granted'],
    ['/resources/', 'user', 403, 'missing-role'],
    ['/resources/1', 'user', 200, 'granted'],
    ['/', 'anonymous', 200, 'no-rule'],
  ])('%s for %s gives %d, as %s', async (url, caller, expected, reason) => {
    expect(await status(url, caller)).toBe(expected);
    expect(app.logs.at(-1).reason).toBe(reason);
  });

  test('a rule for GET covers HEAD', async () => {
    expect(await status('/report', 'anonymous', { method: 'HEAD' })).toBe(401);
    expect(await status('/report', 'anonymous', { method: 'POST' })).toBe(200);
  });

  test('a method override has to be allowed both ways', async () => {
    const overridden = (method, override, caller) =>
      status('/things', caller, { method, headers: { 'X-HTTP-Method-Override': override } });
    expect(await overridden('POST', 'delete', 'user')).toBe(403);
    expect(await overridden('DELETE', 'POST', 'user')).toBe(403);
    expect(await overridden('POST', 'GET, DELETE', 'admin')).toBe(403);
    expect(await overridden('POST', 'DELETE', 'admin')).toBe(200);
  });

  test('no respelling of a protected path is allowed to a caller who is refused the plain one', async () => {
    const escaped = (character) => `%${character.charCodeAt(0).toString(16)}`;
    const spellings = (character) => [
      escaped(character),
      escaped(character).toUpperCase(),
      `%25${escaped(character).slice(1)}`,
      ...(character === '/' ? ['//', '/./', '/x/../', '/%2e/', '/guest/%2E%2E/', '\\', '%5C', ';a=b/', '/.;/'] : []),
    ];
    const respelled = fc
      .constantFrom('/admin/hello', '/admin', '/admin/a.b', '/resources', '/code/abc')
      .chain((path) =>
        fc.tuple(
          ...[...path].map((character) =>
            fc.oneof({ arbitrary: fc.constant(character), weight: 4 }, fc.constantFrom(...spellings(character))),
          ),
          fc.constantFrom('', '', '/', '//', '/.', '/x/..', '%2F', ';', '%00'),
        ),
      );
    await fc.assert(
      fc.asyncProperty(
        respelled,
        fc.constantFrom('', '/prod'),
        fc.constantFrom('user', 'anonymous'),
        async (pieces, prefix, caller) => {
          expect([401, 403]).toContain(await status(pieces.join(''), caller, { prefix }));
        },
      ),
      { numRuns: runs(1500) },
    );
  });
});

test('case is ignored as well only where the back end does its own routing', async () => {
  const events = [restEvent('/Admin/x'), httpApiEvent('/Admin/x'), restEvent('/Admin/x', { route: '/Admin/{id}' })];
  const statuses = events.map((event) => statusOf(app.authorize(event), event.version ? 'http' : 'rest'));
  expect(await Promise.all(statuses)).toEqual([401, 401, 200]);
});

test.each(['100%25%20done.png', 'a%3Bb.docx', 'CORP%5Cname', 'arn:aws:iam::1:role%2Fx'])(
  'with allowEncoded, /user/%s is judged by its rule under a stage, however the gateway passes it on',
  async (sent) => {
    const open = await demoInstance();
    await open.db.execute('INSERT INTO rolegate_setting (name, value) VALUES (:name, :value)', {
      name: 'allowEncoded',
      value: '% ; \\ /',
    });
    const plain = decodeURIComponent(sent);
    for (const [name, status] of [
      ['user', 200],
      ['javaboy', 403],
    ]) {
      const options = { token: await open.tokenOf(name), prefix: '/prod' };
      for (const event of [
        restEvent(`/user/${sent}`, options),
        restEvent(`/user/${sent}`, { ...options, route: '/user/{id}', parameters: { id: sent } }),
        restEvent(`/user/${sent}`, { ...options, parameters: { proxy: `user/${plain}` } }),
        httpApiEvent(`/user/${plain}`, options),
        httpApiEvent(`/user/${plain}`, { ...options, route: '/{area}/{id}', parameters: { area: 'user', id: plain } }),
      ]) {
        expect([event, await statusOf(open.authorize(event)), open.logs.at(-1).rule]).toEqual([event, status, 2]);
      }
    }
  },
);

test('a path that an HTTP API has decoded already is judged under both variants', async () => {
  expect(await app.status('/code/%41', tokens.user)).toBe(200);
  expect(await statusOf(app.authorize(httpApiEvent('/code/%41', { token: tokens.user })), 'http')).toBe(403);
});

test.each([
  ['a route that does not fit', restEvent('/hello', { route: '/admin/hello' })],
  ['another route', restEvent('/v1/hello', { route: '/admin/hello' })],
  ['a greedy route without its parameter', restEvent('/hello', { parameters: {} })],
  [
    'a decoded slash in a parameter',
    httpApiEvent('/admin/x/open/y', { route: '/{area}/{id}', parameters: { area: 'admin', id: 'x/open/y' } }),
  ],
  [
    'an empty parameter',
    httpApiEvent('/admin/', { prefix: '/prod', route: '/{area}/{id}', parameters: { area: 'admin', id: '' } }),
  ],
  ['a missing one', restEvent('/admin/', { prefix: '/prod', route: '/{area}/{id}', parameters: { area: 'admin' } })],
  ['no route', { ...restEvent('/hello'), resource: undefined }],
  ['a stage that is not in the path', { ...httpApiEvent('/hello', { prefix: '/prod' }), rawPath: '/hello' }],
])('with %s the path is unknown, and denied', async (_, event) => {
  expect(await statusOf(app.authorize(event))).toBe(403);
  expect(app.logs.at(-1).reason).toBe('unknown-path');
});

test.each([
  ['my-dev-api-prod-authorizer', '/prod/admin/hello', 500],
  ['my-admin-api-dev-authorizer', '/admin/hello', 401],
])('under serverless-offline, the function %s answers %s with %d', async (functionName, path, status) => {
  expect(await statusOf(app.authorize(offline(restEvent(path, { route: path })), { functionName }))).toBe(status);
});

test('serverless-offline cutting its stage out of a route does not hide the route', () => {
  const event = offline(restEvent('/devices/1', { route: 'ices/{id}', parameters: { id: '1' } }));
  expect(listVariants(readAuthorizerEvent(event), [], '')).toEqual([
    { method: 'GET', path: '/devices/1', isProxyRoute: false },
  ]);
});

test.each([
  [{ type: 'TOKEN', authorizationToken: 'x', methodArn: 'arn:x' }],
  [{}],
  [null],
  [{ type: 'REQUEST', methodArn: 'arn:x' }],
])('the event %j is an error that names the fix', (event) =>
  expect(app.authorize(event)).rejects.toThrow('"type: request"'),
);

test('any event is read, or refused with the documented error', () => {
  const damaged = fc
    .tuple(
      fc.constantFrom(restEvent('/a/b', { token: 'x' }), httpApiEvent('/a/b', { route: '/a/{x+}' })),
      fc.nat(),
      fc.anything(),
    )
    .map(([event, index, value]) => ({ ...event, [Object.keys(event)[index % Object.keys(event).length]]: value }));
  fc.assert(
    fc.property(fc.oneof(fc.anything(), damaged, damaged), (event) => {
      let result;
      try {
        result = listVariants(readAuthorizerEvent(event), [], '')[0].method;
      } catch (error) {
        result = error instanceof EventError ? 'refused' : error;
      }
      expect(typeof result).toBe('string');
    }),
    { numRuns: runs(3000) },
  );
});

describe('the policy', () => {
  const resourceOf = async (path) =>
    (await app.authorize(restEvent(path, { token: tokens.user }))).policyDocument.Statement[0].Resource;

  test('names this request alone, and passes on the caller', async () => {
    const event = restEvent('/user/a:b', { token: tokens.user });
    const { context, ...rest } = await app.authorize(event);
    expect(rest).toEqual({
      principalId: '2',
      policyDocument: {
        Version: '2012-10-17',
        Statement: [{ Action: 'execute-api:Invoke', Effect: 'Allow', Resource: event.methodArn }],
      },
    });
    expect(context).toEqual({ userId: '2', username: 'user', roles: 'ROLE_USER' });
    const caller = { id: 2, username: 'user', roles: ['ROLE_USER'] };
    expect(getCaller({ requestContext: { authorizer: context } })).toEqual(caller);
    expect(getCaller({ requestContext: { authorizer: { lambda: context } } })).toEqual(caller);
  });

  test('tells an anonymous caller from a route that has no authorizer', async () => {
    const { context } = await app.authorize(restEvent('/hello'));
    expect(getCaller({ requestContext: { authorizer: context } })).toBeUndefined();
    expect(() => getCaller({ requestContext: {} })).toThrow('behind the rolegate authorizer');
  });

  test("holds none of a caller's stars or variables", async () => {
    expect(await resourceOf('/user/*/$' + '{aws:userid}')).toMatch(/GET\/user\/\?\/\?\{aws:userid\}$/);
  });

  test('covers a URL of 1,500 characters within 512', async () => {
    const path = `/user/${'a'.repeat(1494)}`;
    expect(await resourceOf(path)).toBe(`${restEvent(path).methodArn.slice(0, 511)}*`);
    expect(await app.status(path, tokens.user)).toBe(200);
  });
});

test('a decision is one log entry, with no token in it', async () => {
  app.logs.length = 0;
  await app.status('/admin/hello', tokens.user);
  expect(app.logs).toEqual([
    {
      event: 'decision',
      level: 'INFO',
      requestId: 'request-1',
      extendedRequestId: 'extended-1',
      user: 'user',
      userId: 2,
      roles: ['ROLE_USER'],
      method: 'GET',
      path: '/admin/hello',
      route: '/{proxy+}',
      outcome: 'deny',
      reason: 'missing-role',
      rule: 1,
      revision: expect.any(Number),
      durationMs: expect.any(Number),
    },
  ]);
});

test('a path cannot forge a log line', async () => {
  const path = '/a\n{"outcome":"allow"}\r\u2028\u0085\u001b[2J';
  const write = jest.spyOn(process.stdout, 'write').mockImplementation(() => true);
  await createAuthorizer(async () => app.services)(restEvent(path));
  const written = write.mock.calls.join('');
  write.mockRestore();
  expect(written).toMatch(/^[ -~]+\n$/);
  expect(JSON.parse(written)).toMatchObject({ path, outcome: 'deny' });
});

test('a line has the time and the level that Lambda reads', async () => {
  const write = jest.spyOn(process.stdout, 'write').mockImplementation(() => true);
  const authorize = createAuthorizer(async () => app.services);
  await authorize(restEvent('/hello'));
  await authorize({ type: 'TOKEN' }).catch(() => {});
  const lines = write.mock.calls.map(([line]) => JSON.parse(line));
  write.mockRestore();
  const timestamp = expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z$/);
  expect(lines).toMatchObject([
    { timestamp, level: 'INFO', roles: [] },
    { timestamp, level: 'ERROR', outcome: 'error' },
  ]);
});

test('a failure of ours is never taken for a 401', async () => {
  const failing = createAuthorizer(
    () => Promise.reject(new Error('Unauthorized')),
    () => {},
  );
  expect(await statusOf(failing(restEvent('/hello')))).toBe(500);
});

test('PATH_PREFIX goes before the routed path, on both gateways, and is logged with it', async () => {
  const service = await demoInstance('sqlite', { PATH_PREFIX: '/admin/' });
  const events = [restEvent('/hello', { prefix: '/v1' }), restEvent('/'), httpApiEvent('/hello', { prefix: '/prod' })];
  for (const event of events)
    expect(await statusOf(service.authorize(event), event.version ? 'http' : 'rest')).toBe(401);
  expect(service.logs.flatMap(({ path }) => path ?? [])).toEqual(['/admin/hello', '/admin', '/admin/hello']);
  expect(await service.status('/../hello', await service.tokenOf('admin'))).toBe(403);
  await expect(demoInstance('sqlite', { PATH_PREFIX: '/a/..' })).rejects.toThrow('PATH_PREFIX must be a path');
});

test('a warm-up call allows nothing, and logs no error', async () => {
  app.logs.length = 0;
  expect(await app.authorize({ source: 'serverless-plugin-warmup' })).toEqual({ errorMessage: 'Unauthorized' });
  expect(app.logs).toEqual([]);
});

test('a role whose name has a comma does not reach the function as two roles', async () => {
  const odd = await demoInstance();
  await odd.db.execute("UPDATE `role` SET name = 'ROLE_GUEST,ROLE_ADMIN' WHERE id = 3");
  const { context } = await odd.authorize(restEvent('/hello', { token: await odd.tokenOf('javaboy') }));
  expect(getCaller({ requestContext: { authorizer: context } })).toEqual({ id: 3, username: 'javaboy', roles: [] });
});
