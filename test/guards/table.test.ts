// Each guard, for each kind of credential. A cell is a test, unless the row says why the guard does not apply to it.

import { logLine } from '../../lib/base/log';
import { restEvent } from '../support/events';
import { CALLERS, HOUR, startWorld } from './callers';

const only = (kinds, reason) =>
  Object.fromEntries(Object.keys(CALLERS).flatMap((kind) => (kinds.test(kind) ? [] : [[kind, reason]])));
const NO_USER = only(/^(?!OIDC)/, 'A subject that is not linked has no user.');
const CACHED = { MAX_STALENESS_MS: '5000' };

/** A row for something that ends the caller's access, on the authorizer and on rolegate's own routes alike. */
const ends = (title, act, faults, except) => ({
  title,
  except,
  async check({ world, caller, status, send }) {
    expect([await status('/user/hello'), await send('GET /me')]).toEqual([200, 200]);
    await act(world, caller);
    expect(await status('/user/hello')).toBe(401);
    expect(world.logs.at(-1).credentialFault).toMatch(faults);
    expect([await send('GET /me'), await send('POST /me/check', { body: { requests: [] } })]).toEqual([401, 401]);
  },
});

const sql = (statement) => (world) => world.db.execute(statement);

const ACME = '/orgs/acme/invoices';
const GLOBEX = '/orgs/globex/invoices';
const inAMinute = () => new Date(Date.now() + 60_000).toISOString();

/** A row for grants. Only ROLE_ADMIN may call a tenant's paths. */
const withTenants = (title, check, { env, except } = {}) => ({
  title,
  env,
  except: { ...NO_USER, ...except },
  async check(cell) {
    await cell.world.edit(
      { op: 'change-settings', tenantPaths: ['/orgs/{tenant}'] },
      { op: 'add-rule', pattern: '/orgs/{tenant}/**', roles: ['ROLE_ADMIN'] },
    );
    await check(cell);
  },
});

const GRANT_GUARDS = [
  withTenants(
    "a grant counts only on its tenant's paths, also from the cache",
    async ({ caller, status }) => {
      await caller.grant('ROLE_ADMIN', 'acme');
      for (const [path, expected] of [
        [ACME, 200],
        [GLOBEX, 403],
        ['/admin/hello', 403],
        [ACME, 200],
      ])
        expect([path, await status(path)]).toEqual([path, expected]);
    },
    { env: CACHED },
  ),
  withTenants('a revoked grant counts no longer', async ({ caller, status }) => {
    await caller.grant('ROLE_ADMIN', 'acme');
    expect(await status(ACME)).toBe(200);
    await caller.revokeGrant('ROLE_ADMIN', 'acme');
    expect(await status(ACME)).toBe(403);
  }),
  withTenants(
    'a grant ends at its time, however long the cache may keep a caller',
    async ({ world, caller, status }) => {
      await caller.grant('ROLE_ADMIN', 'acme', inAMinute());
      world.clock.ahead = 58_000;
      expect(await status(ACME)).toBe(200);
      world.clock.ahead = 60_000;
      expect(await status(ACME)).toBe(403);
    },
    { env: CACHED },
  ),
  withTenants(
    'a grant in a tenant never opens /manage, and a grant for a time opens it until then',
    async ({ world, caller, send }) => {
      await world.edit({ op: 'change-settings', tenantPaths: ['/{tenant}'] });
      await caller.grant('ROLE_ADMIN', 'manage');
      expect(await send('GET /manage/rules')).toBe(403);
      await caller.grant('ROLE_ADMIN', null, inAMinute());
      expect(await send('GET /manage/rules')).toBe(200);
      world.clock.ahead = 60_000;
      expect(await send('GET /manage/rules')).toBe(403);
    },
    { except: { cookie: 'The cookie never opens /manage.' } },
  ),
  withTenants(
    'a new tenant path counts on the next request, and so does its removal',
    async ({ world, caller, status }) => {
      await caller.grant('ROLE_ADMIN', 'hello');
      expect(await status('/admin/hello')).toBe(403);
      await world.db.execute("INSERT INTO rolegate_tenant_path (prefix) VALUES ('/admin/{tenant}')");
      expect(await status('/admin/hello')).toBe(200);
      await world.db.execute('DELETE FROM rolegate_tenant_path');
      expect(await status('/admin/hello')).toBe(403);
    },
  ),
  withTenants("a user's id that is used again inherits no grant", async ({ world, caller, kind }) => {
    await caller.grant('ROLE_ADMIN', 'acme');
    await world.db.execute("REPLACE INTO `user` (id, username, password, enabled) VALUES (2, 'newcomer', 'other', 1)");
    await world.db.execute("UPDATE `user` SET username = 'user' WHERE id = 2");
    const newcomer = await CALLERS[kind](world, 'user');
    expect(await world.status(ACME, undefined, newcomer.sending(newcomer.secret))).toBe(403);
  }),
];

const GUARDS = [
  ...GRANT_GUARDS,
  {
    title: "a rule allows only the caller's own roles",
    async check({ status }) {
      expect([await status('/user/hello'), await status('/admin/hello')]).toEqual([200, 403]);
    },
  },
  {
    title: 'a revoked role counts at once',
    async check({ caller, status }) {
      expect(await status('/user/hello')).toBe(200);
      await caller.setRoles();
      expect(await status('/user/hello')).toBe(403);
    },
  },
  ends('a lock', sql('UPDATE `user` SET locked = 1 WHERE id = 2'), 'user-locked', NO_USER),
  ends('a disabled user', sql('UPDATE `user` SET enabled = 0 WHERE id = 2'), 'user-disabled', NO_USER),
  ends('a deleted user', sql('DELETE FROM `user` WHERE id = 2'), /^unknown-(user|key)$/, NO_USER),
  ends(
    'an id that passes to another user',
    sql("REPLACE INTO `user` (id, username, password, enabled) VALUES (2, 'newcomer', 'other', 1)"),
    /^(password-changed|unknown-owner)$/,
    NO_USER,
  ),
  ends('a blocked subject', (_, caller) => caller.block(), 'subject-blocked', only(/OIDC/, 'It names no subject.')),
  ends('a sign-out', (_, caller) => caller.signOut(), 'signed-out', {
    'API key': 'A key outlives a sign-out, and is revoked by itself.',
  }),
  ends(
    'a revoked credential',
    (world, caller) => caller.revoke?.() ?? world.send('POST /logout', caller.sending(caller.secret)),
    /^(revoked|unknown-key)$/,
  ),
  ends(
    'a changed password',
    sql("UPDATE `user` SET password = 'other' WHERE id = 2"),
    'password-changed',
    only(/^token|cookie/, 'It does not come from a password.'),
  ),
  ends('expiry', ({ clock }) => Object.assign(clock, { ahead: HOUR + 1000 }), /expired$/),
  {
    title: 'a credential that has been altered counts for nothing',
    async check({ world, caller }) {
      const altered = caller.secret.replace(/.(?=.{8}$)/, (character) => (character === 'a' ? 'b' : 'a'));
      expect(await world.status('/user/hello', undefined, caller.sending(altered))).toBe(401);
    },
  },
  {
    title: 'a cookie is no bearer token, and nothing else is a cookie',
    async check({ world, caller, kind }) {
      const other = await CALLERS[kind === 'cookie' ? 'token' : 'cookie'](world, 'user');
      expect(await world.status('/user/hello', undefined, other.sending(caller.secret))).toBe(401);
    },
  },
  {
    title: 'of two credentials, neither counts',
    async check({ world, caller, kind }) {
      const other = await CALLERS[kind](world, 'javaboy');
      const [first, second] = [caller, other].map(({ sending, secret }) => restEvent('/guest/hello', sending(secret)));
      const name = kind === 'cookie' ? 'Cookie' : 'Authorization';
      first.multiValueHeaders[name].push(second.headers[name]);
      await expect(world.authorize(first)).rejects.toThrow(/^Unauthorized$/);
    },
  },
  {
    title: 'a policy that changes during the request does not meet the caller from before',
    async check({ world, caller, status }) {
      await world.edit({ op: 'add-rule', pattern: '/reloaded', roles: [] });
      // At no moment may this caller call /admin/hello: the rule opens only after the caller is suspended.
      world.hooks.around = async (_, proceed) => {
        world.hooks.around = (_, next) => next();
        const callerState = await proceed();
        await caller.suspend();
        await world.edit({ op: 'change-rule', id: 1, grant: ['ROLE_USER'] });
        return callerState;
      };
      expect(await status('/admin/hello')).toBe(401);
    },
  },
  {
    title: '/manage is for administrators, and only while they are',
    env: CACHED,
    except: { cookie: 'The cookie never opens /manage, as the next row holds.' },
    async check({ caller, status, send }) {
      expect(await send('GET /manage/users')).toBe(403);
      await caller.setRoles('ROLE_ADMIN');
      expect([await send('GET /manage/users'), await status('/admin/hello')]).toEqual([200, 200]);
      await caller.setRoles('ROLE_USER');
      expect(await send('GET /manage/users')).toBe(403);
      await caller.setRoles('ROLE_ADMIN');
      await caller.suspend();
      expect(await send('GET /manage/users')).toBe(401);
    },
  },
  {
    title: "an administrator's cookie does not open /manage",
    except: only(/cookie/, 'A script on the host cannot send it unseen.'),
    async check({ caller, send }) {
      await caller.setRoles('ROLE_ADMIN');
      expect(await send('GET /manage/users')).toBe(401);
    },
  },
  {
    title: 'CSRF: an unsafe method counts only from the same origin',
    except: only(/cookie/, 'A browser does not attach it by itself.'),
    async check({ status }) {
      const from = (site, method, more) =>
        status('/user/hello', { method, headers: { 'Sec-Fetch-Site': site, ...more } });
      const override = { 'X-HTTP-Method-Override': 'POST' };
      expect([await from('same-origin', 'POST'), await from('cross-site', 'GET')]).toEqual([200, 200]);
      expect([await from('same-site', 'POST'), await from('cross-site', 'GET', override)]).toEqual([401, 401]);
    },
  },
  {
    title: 'the cache keeps callers apart, and only for MAX_STALENESS_MS',
    env: CACHED,
    async check({ world, caller, kind, status }) {
      const other = await CALLERS[kind](world, 'javaboy');
      expect(await status('/user/hello')).toBe(200);
      expect(await world.status('/user/hello', undefined, other.sending(other.secret))).toBe(403);
      await caller.suspend();
      expect(await status('/user/hello')).toBe(200);
      world.clock.ahead = 5000;
      expect(await status('/user/hello')).toBe(401);
    },
  },
  {
    title: 'the cache does not outlast the credential',
    env: CACHED,
    async check({ world, status }) {
      world.clock.ahead = HOUR - 3000;
      expect(await status('/user/hello')).toBe(200);
      world.clock.ahead = HOUR;
      expect(await status('/user/hello')).toBe(401);
    },
  },
  {
    title: 'an "only" guarantee counts no inherited role',
    async check({ world, status }) {
      await world.edit({ op: 'add-guarantee', pattern: '/admin/**', only: ['ROLE_ADMIN'] });
      await world.db.execute('INSERT INTO rolegate_role_inheritance (rid, inherited_rid) VALUES (2, 1)');
      expect([await status('/admin/hello'), world.logs.at(-1).reason]).toEqual([403, 'guarantee']);
    },
  },
  {
    title: "IS_OWNER allows only the caller's own path",
    async check({ world, caller, status }) {
      const owned = ['/users/{userId}', '/subjects/{subject}'];
      await world.edit(...owned.map((pattern) => ({ op: 'add-rule', pattern, roles: ['IS_OWNER'] })));
      const others = [
        '/users/3',
        '/users/undefined',
        '/subjects/javaboy',
        '/subjects/customers:javaboy',
        '/subjects/undefined',
      ];
      expect(await status(caller.ownPath)).toBe(200);
      for (const path of others) expect([path, await status(path)]).toEqual([path, 403]);
    },
  },
  {
    title: 'a request is one SELECT, and an error if that fails',
    async check({ world, status }) {
      await status('/user/hello');
      world.calls.length = 0;
      expect([await status('/user/hello'), world.calls]).toEqual([200, [expect.stringMatching(/^SELECT /)]]);
      world.hooks.around = () => Promise.reject(new Error('The database is down'));
      expect([await status('/user/hello'), await status('/hello')]).toEqual([500, 500]);
    },
  },
  {
    title: 'the log never has the credential',
    async check({ world, caller, status }) {
      await status('/user/hello');
      await caller.suspend();
      await status('/user/hello');
      const log = world.logs.map((entry) => logLine(entry)).join('');
      expect([log.match(/"decision"/g).length, log.includes(caller.secret.slice(-20))]).toEqual([2, false]);
    },
  },
];

describe.each(GUARDS)('$title', ({ check, env, except = {} }) => {
  test.each(Object.keys(CALLERS).filter((kind) => !except[kind]))('%s', async (kind) => {
    const world = await startWorld(env);
    const caller = await CALLERS[kind](world, 'user');
    function carrying({ headers, ...options } = {}) {
      const credential = caller.sending(caller.secret);
      return { ...options, ...credential, headers: { ...headers, ...credential.headers } };
    }
    await check({
      world,
      caller,
      kind,
      status: (path, options) => world.status(path, undefined, carrying(options)),
      send: async (request, options) => (await world.send(request, carrying(options))).status,
    });
  });
});
