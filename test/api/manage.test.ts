import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { problem } from '../../lib/api/responses';
import { ROUTES } from '../../lib/api/routes';
import { findRoute } from '../../lib/http/router';
import { openApiDocument } from '../../scripts/openapi';
import { proxyEvent } from '../support/events';
import { demoInstance, startInstance } from '../support/instance';
import { ROOT } from '../support/machine';
import { onEach } from '../support/needs';

/** Calls the API as the administrator, and holds each answer against the schema that the OpenAPI document gives. */
async function managed(driver) {
  const app = await demoInstance(driver, { OIDC_ISSUER: 'https://issuer.invalid', OIDC_AUDIENCE: 'api' });
  const token = await app.tokenOf('admin');
  async function call(request, body, instance = app) {
    const answer = await instance.send(request, { token, body });
    const [method, path] = request.split(/[ ?]/);
    const { route } = findRoute(ROUTES, { method, path });
    (answer.status < 400 ? route.response : problem)?.parse(answer.body);

    expect(JSON.stringify(answer.body)).not.toMatch(/\$2a\$|hunter2/);
    return { ...answer.body, status: answer.status };
  }
  const revision = async () => (await call('GET /manage/roles')).revision;
  const change = async (request, body) =>
    call(`${request}${request.includes('?') ? '&' : '?'}revision=${await revision()}`, body);
  const changeUser = async (method, id, body) =>
    call(`${method} /manage/users/${id}?revision=${(await call(`GET /manage/users/${id}`)).revision}`, body);
  const exported = async () => (await call('GET /manage/policy')).policy;
  return { ...app, token, call, revision, change, changeUser, exported };
}

test('every route refuses the anonymous and a non-administrator, with no rules and a forged context', async () => {
  const app = await demoInstance();
  const token = await app.tokenOf('user');
  await app.db.execute('DELETE FROM menu');
  const forged = { userId: '1', username: 'admin', roles: 'ROLE_ADMIN' };
  for (const { method, path } of [...ROUTES, { method: 'GET', path: '/manage/unknown' }]) {
    const status = async (options) => {
      const event = proxyEvent(`${method} ${path.replace(/\{\w+\}/, '1')}?revision=1`, { body: {}, ...options });
      event.requestContext.authorizer = { ...forged, lambda: forged };
      return (await app.handle(event)).statusCode;
    };
    expect([path, await status(), await status({ token })]).toEqual([path, 401, 403]);
  }
  const other = await startInstance(app.url, { ADMIN_ROLE: 'ROLE_USER' });
  expect((await other.send('GET /manage/rules', { token })).status).toBe(200);
});

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  test('rules are added, moved, changed and removed, and the next request obeys', async () => {
    const api = await managed(driver);
    const patterns = async (query = '') =>
      (await api.call(`GET /manage/rules?${query}`)).items.map(({ pattern }) => pattern);
    await api.change('POST /manage/rules', {
      pattern: '/user/*/avatar',
      methods: ['get'],
      roles: ['IS_AUTHENTICATED_ANONYMOUSLY'],
    });
    expect(await api.status('/user/1/avatar')).toBe(401);
    await api.change('PATCH /manage/rules/4', { position: 2 });
    expect(await api.status('/user/1/avatar')).toBe(200);
    await api.db.execute("INSERT INTO menu (pattern) VALUES ('/by-hand')");
    expect(await patterns()).toEqual(['/admin/**', '/user/*/avatar', '/user/**', '/guest/**', '/by-hand']);
    expect(await patterns('q=/USER&offset=1&limit=1')).toEqual(['/user/**']);
    await api.change('DELETE /manage/rules/1');
    expect(await api.status('/admin/hello')).toBe(200);
  });

  test('a dry run tells who gains and loses, and changes nothing', async () => {
    const api = await managed(driver);
    const before = await api.revision();
    const edits = [
      { op: 'change-role', name: 'ROLE_GUEST', inherits: ['ROLE_USER'] },
      { op: 'remove-rule', id: 1 },
      { op: 'change-rule', id: 3, revoke: ['ROLE_ADMIN'] },
    ];
    expect((await api.call('POST /manage/edits?dryRun=true', { edits })).preview.changes).toMatchObject([
      { becomesPublic: true, example: { method: 'GET', path: '/admin/example' } },
      { gains: ['ROLE_GUEST'], loses: [], example: { path: '/user/example' } },
      { gains: [], loses: ['ROLE_ADMIN'], example: { path: '/guest/example' } },
    ]);
    expect(await api.call(`DELETE /manage/rules/1?dryrun=true&revision=${before}`)).toMatchObject({
      status: 400,
      detail: 'dryrun: unknown key',
    });
    expect(await api.call('DELETE /manage/rules/1')).toMatchObject({
      status: 400,
      detail: expect.stringContaining('revision'),
    });
    expect(await api.revision()).toBe(before);
  });

  test('roles inherit, but not in a cycle, and none is removed while in use', async () => {
    const api = await managed(driver);
    await api.change('POST /manage/roles', { name: '审计', label: 'Audit', inherits: ['ROLE_GUEST'] });
    const refused = async (request, body) => (await api.change(request, body)).detail;
    expect(await refused('PATCH /manage/roles/ROLE_GUEST', { inherits: ['审计'] })).toMatch('cycle');
    expect(await refused('POST /manage/roles', { name: 'a,b' })).toMatch('needs a name');
    expect(await refused('POST /manage/roles', { name: 'role_user' })).toMatch('taken');
    expect(await refused('DELETE /manage/roles/ROLE_USER')).toMatch('unknown or being removed');
    await api.changeUser('PATCH', 3, { roles: ['审计'] });
    expect(await api.status('/guest/hello', await api.tokenOf('javaboy'))).toBe(200);
    const path = `/manage/roles/${encodeURIComponent('审计')}`;
    expect(await refused(`DELETE ${path}`)).toMatch('1 user(s) have it');
    await api.changeUser('PATCH', 3, { roles: [] });
    await api.change(`PATCH ${path}`, { label: null });
    expect((await api.call('GET /manage/roles?q=审')).items).toEqual([
      { name: '审计', label: null, inherits: ['ROLE_GUEST'] },
    ]);
    expect((await api.change(`DELETE ${path}`)).status).toBe(200);
  });

  test('users are added, found, locked and removed', async () => {
    const api = await managed(driver);
    const add = (username, password = 'hunter2') =>
      api.call('POST /manage/users', { username, password, roles: ['ROLE_USER'] });
    const { id, revision, status } = await add('50%_off');
    expect([status, (await add('ADMIN')).code]).toEqual([201, 'already-exists']);
    expect(await add('long', '密'.repeat(25))).toMatchObject({
      status: 400,
      detail: expect.stringContaining('75 bytes'),
    });
    expect(await api.call('GET /manage/users?q=%25_')).toMatchObject({ total: 1, items: [{ id }] });
    expect(await api.call('GET /manage/users?limit=1&offset=1')).toMatchObject({
      total: 4,
      items: [{ username: 'admin' }],
    });
    const token = await api.tokenOf('50%_off', 'hunter2');
    expect(await api.status('/user/hello', token)).toBe(200);
    await api.changeUser('PATCH', id, { locked: true });
    expect(await api.status('/user/hello', token)).toBe(401);
    expect((await api.call(`PATCH /manage/users/${id}?revision=${revision}`, { roles: [] })).code).toBe(
      'outdated-revision',
    );
    expect((await api.changeUser('DELETE', id)).status).toBe(204);
    expect((await api.call('GET /manage/history?q=50%25')).items.map(({ summary }) => summary.split(' ')[0])).toEqual([
      'Remove',
      'Change',
      'Add',
    ]);
  });

  test('users are filtered by role and state, and many get or lose a role as one entry', async () => {
    const api = await managed(driver);
    const names = async (query) => (await api.call(`GET /manage/users?${query}`)).items.map(({ username }) => username);
    const holders = (role, body) => api.call(`POST /manage/roles/${role}/holders`, body);
    expect(await holders('ROLE_USER', { grant: [1, 2, 3] })).toMatchObject({ granted: 2, revoked: 0 });
    await api.changeUser('PATCH', 2, { locked: true });
    expect([
      await names('role=ROLE_USER&state=active'),
      await names('state=locked'),
      await names('state=disabled'),
    ]).toEqual([['admin', 'javaboy'], ['user'], []]);
    expect(await holders('ROLE_USER', { revoke: [2, 3] })).toMatchObject({ revoked: 2 });
    expect((await api.call('GET /manage/history/3')).differences.map(({ name }) => name).sort()).toEqual([
      'javaboy',
      'user',
    ]);
    expect([
      (await holders('ROLE_ADMIN', { revoke: [1] })).code,
      (await holders('ROLE_USER', { grant: [2, 99] })).code,
    ]).toEqual(['last-administrator', 'not-found']);
    expect([await names('role=ROLE_USER'), (await api.call('GET /manage/users?role=ROLE_USR')).status]).toEqual([
      ['admin'],
      404,
    ]);
  });

  test('the last working administrator cannot be removed by any route, or by two at once', async () => {
    const api = await managed(driver);
    for (const [method, body] of [
      ['DELETE'],
      ['PATCH', { locked: true }],
      ['PATCH', { enabled: false }],
      ['PATCH', { roles: [] }],
    ]) {
      expect((await api.changeUser(method, 1, body)).code).toBe('last-administrator');
    }
    await api.change('POST /manage/roles', { name: 'OWNER', inherits: ['ROLE_ADMIN'] });
    expect((await api.changeUser('PATCH', 1, { roles: ['OWNER'] })).status).toBe(200);
    expect((await api.change('PATCH /manage/roles/OWNER', { inherits: [] })).code).toBe('last-administrator');
    await api.changeUser('PATCH', 2, { roles: ['ROLE_ADMIN'] });
    await Promise.all([1, 2].map((id) => api.changeUser('PATCH', id, { locked: true })));
    expect(await api.db.query('SELECT id FROM `user` WHERE locked = 1')).toHaveLength(1);
  });

  test('of simultaneous edits one is saved and the others are refused, so nothing is lost', async () => {
    const api = await managed(driver);
    const other = await startInstance(api.url);
    const revision = await api.revision();
    const answers = await Promise.all(
      [api, other, api, other].map((instance, index) =>
        api.call(`POST /manage/rules?revision=${revision}`, { pattern: `/${index}`, roles: [] }, instance),
      ),
    );
    expect(answers.map(({ code }) => code ?? 'saved').sort()).toEqual([...Array(3).fill('outdated-revision'), 'saved']);
    expect((await api.exported()).rules.slice(3)).toEqual([
      { pattern: `/${answers.findIndex(({ status }) => status === 200)}`, roles: [] },
    ]);
  });

  test('a change that fails at its last step leaves nothing changed', async () => {
    const api = await managed(driver);
    const before = await api.call('GET /manage/policy');
    await api.db.execute('DROP TABLE rolegate_history_part');
    expect((await api.change('PUT /manage/policy', { rules: [{ pattern: '/**', roles: [] }] })).status).toBe(503);
    expect(await api.call('GET /manage/policy')).toEqual(before);
  });

  test('the history tells who changed what, and a rollback is a new entry', async () => {
    const api = await managed(driver);
    const original = await api.exported();
    expect((await api.change('PUT /manage/policy', original)).historyId).toBeNull();
    await api.change('PATCH /manage/rules/2', { grant: ['ROLE_GUEST'] });
    const granted = await api.exported();
    await api.change('PUT /manage/policy', { rules: [] });
    expect(await api.call('GET /manage/history/1')).toMatchObject({
      actor: 'admin',
      via: 'api',
      differences: [
        { before: { roles: ['ROLE_ADMIN', 'ROLE_USER'] }, after: { roles: ['ROLE_ADMIN', 'ROLE_GUEST', 'ROLE_USER'] } },
      ],
    });
    expect((await api.call('POST /manage/history/1/rollback?dryRun=true')).preview.changes).toHaveLength(3);
    await api.change('POST /manage/history/1/rollback');
    expect(await api.exported()).toEqual(granted);
    await api.change('POST /manage/history/1/rollback?before=true');
    expect(await api.exported()).toEqual(original);
    expect((await api.call('GET /manage/history')).items.map(({ action }) => action)).toEqual([
      'rollback',
      'rollback',
      'apply',
      'edit',
    ]);
  });

  test('a check explains a decision, and lint finds the demo passwords', async () => {
    const api = await managed(driver);
    await api.change('POST /manage/rules', { pattern: '/**', roles: ['ROLE_GUEST'] });
    expect(await api.call('GET /manage/check?method=GET&path=/admin/hello&user=javaboy')).toMatchObject({
      outcome: 'deny',
      rule: { id: 1, roles: ['ROLE_ADMIN'] },
      caller: { roles: ['ROLE_GUEST'] },
      alsoMatched: [{ title: '/**' }],
    });
    expect((await api.call('GET /manage/lint')).findings).toMatchObject([
      { code: 'demo-password', subject: 'admin, user, javaboy' },
    ]);
  });
});

test('an answer that Lambda could not give is refused, with what to do', async () => {
  const api = await managed('sqlite');
  await api.db.execute(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 15000)
    INSERT INTO menu (pattern) SELECT '/${'x'.repeat(400)}' || i FROM n`);
  expect(await api.call('GET /manage/policy')).toMatchObject({
    code: 'answer-too-large',
    detail: expect.stringContaining('rolegate export'),
  });
});

test('the OpenAPI document is that of the routes', () => {
  // To renew the file: npx tsx scripts/openapi.ts
  const document = JSON.parse(readFileSync(join(ROOT, 'docs/openapi.json'), 'utf8'));
  expect(document).toEqual(JSON.parse(JSON.stringify(openApiDocument())));
});

test('each route gives an answer that fits the document', async () => {
  const api = await managed('sqlite');
  const file = await api.exported();
  const calls = [
    ['POST /manage/roles', { name: 'NEW' }],
    ['PATCH /manage/roles/NEW', { label: 'New' }],
    ['DELETE /manage/roles/NEW'],
    ['POST /manage/rules', { pattern: '/new', roles: [] }],
    ['PATCH /manage/rules/4', { position: 1 }],
    ['DELETE /manage/rules/4'],
    ['POST /manage/edits', { edits: [{ op: 'remove-rule', id: 3 }] }],
    ['PUT /manage/policy', file],
    ['POST /manage/history/1/rollback'],
    ['POST /manage/users', { username: 'new', password: 'hunter22' }],
    ['PATCH /manage/users/4', { locked: true }],
    ['POST /manage/roles/ROLE_USER/holders', { grant: [4] }],
    ['POST /manage/keys', { user: 'new' }],
    ['PATCH /manage/subjects', { subject: 'a|b', user: 'new' }],
    ['POST /manage/check', { method: 'GET', path: '/a', token: 'not one' }],
    ['POST /manage/placement', { rule: { pattern: '/admin/keys', roles: [] } }],
    ['POST /manage/matches', { path: '/admin/keys', edits: [] }],
    ['POST /manage/users/4/sign-out'],
    ['GET /manage/keys'],
    ['GET /manage/subjects'],
    ['DELETE /manage/keys/1'],
    ['DELETE /manage/users/4'],
    ['PATCH /manage/settings', { unmatched: 'deny' }],
    ['POST /manage/edits', { edits: [{ op: 'add-guarantee', pattern: '/admin/**', only: ['ROLE_ADMIN'] }] }],
    ...['settings', 'guarantees', 'reach?user=user', 'who?pattern=/admin/**'].map((path) => [`GET /manage/${path}`]),
    ...['rules', 'roles', 'policy', 'users', 'users/1', 'check?method=GET&path=/a', 'lint', 'history', 'history/1'].map(
      (path) => [`GET /manage/${path}`],
    ),
  ];
  const answered = new Set();
  for (const [request, body] of calls) {
    const [method, path] = request.split(/[ ?]/);
    const { route } = findRoute(ROUTES, { method, path });
    const send = route.query.shape.dryRun ? api.change : api.call;
    const isOfUser = route.path.endsWith('/users/{id}') && method !== 'GET';
    const { status } = await (isOfUser ? api.changeUser(method, 4, body) : send(request, body));
    expect([request, status < 300]).toEqual([request, true]);
    answered.add(route);
  }
  expect(ROUTES.filter((route) => !answered.has(route)).map(({ path }) => path)).toEqual([]);
});
