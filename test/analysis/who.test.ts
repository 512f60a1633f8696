import fc from 'fast-check';
import { addKey } from '../../lib/manage/accounts/api-keys';
import { changeSubject } from '../../lib/manage/accounts/oidc-subjects';
import { simulate } from '../../lib/manage/inspect/simulate-caller';
import { who } from '../../lib/manage/inspect/who';
import { decide } from '../../lib/rules/decide';
import { regranted } from '../../lib/rules/grants';
import { compileRuleSet, findRule } from '../../lib/rules/rule-set';
import { writeGrants } from '../../lib/store/accounts/grants';
import { findUsers, insertUsers } from '../../lib/store/accounts/users';
import { readPolicy } from '../../lib/store/policy/read';
import { writePolicy } from '../../lib/store/policy/write';
import { migrate } from '../../lib/store/schema/migrate';
import { later } from '../support/cleanup';
import { emptyDatabase } from '../support/database';
import { startInstance } from '../support/instance';
import { runs } from '../support/needs';
import { keyPair, serveProvider } from '../support/provider';
import { allPaths, someMethods } from '../support/reference';

// Names and tenants are words of the patterns too. `t.x` and `u.x` are named by no pattern, and are matched by `*.x`.
const USERS = ['a', 'u.x', 'zz'];
const TENANTS = ['a', 'A', 't.x', 'zz'];
const WORDS = ['o', 'a', 'A', '1', '2', '3', 'u.x', 't.x', 'zz'];
const REQUESTS = allPaths(WORDS, 3).flatMap((path) => ['GET', 'POST'].map((method) => ({ method, path })));
const ROLES = ['A', 'B', 'C'];
const [ENDED, LATER] = ['2001-01-01T00:00:00.000Z', '2099-01-01T00:00:00.000Z'];

const patternOf = (parts) => fc.array(fc.constantFrom(...parts), { maxLength: 3 }).map((some) => `/${some.join('/')}`);
const PARTS = ['o', 'o', 'a', '2', '*', '**', '**', '*.x', '{n:\\d+}'];
const canOwn = (text) => /\{(user|subject)/.test(text) && !/\*\*.*\{(user|subject)|(\{\w+\}).*\2/.test(text);
const admitting = fc
  .record({
    pattern: patternOf([...PARTS, '{userId}', '{userId}', '{username}', '{username}', '{subject}']),
    methods: someMethods,
    names: fc.subarray(ROLES, { maxLength: 2 }),
    open: fc.constantFrom(
      ...Array(12).fill([]),
      ['IS_AUTHENTICATED_FULLY'],
      ['IS_AUTHENTICATED_ANONYMOUSLY'],
      ['ROLE_ANONYMOUS'],
    ),
  })
  .map(({ names, open, ...rest }) => ({
    ...rest,
    roles: [...names, ...open, ...(canOwn(rest.pattern) ? ['IS_OWNER'] : [])].sort(),
  }));
const grant = fc.record({
  role: fc.constantFrom(...ROLES),
  tenant: fc.constantFrom(null, ...TENANTS),
  expiresAt: fc.constantFrom(null, null, ENDED, LATER),
});
const groups = fc.constantFrom([], [], ['g'], ['h'], ['g', '*']);
const role = (name, heirs) =>
  fc
    .record({ inherits: fc.subarray(heirs), groups, customers: groups })
    .map(({ customers, ...rest }) => ({ name, label: null, ...rest, providerGroups: { customers } }));
const world = fc.record({
  rules: fc
    .array(admitting, { minLength: 1, maxLength: 5 })
    .map((all) => all.map((one, at) => ({ ...one, id: -1 - at }))),
  // Not proved against the rules, as after plain SQL. A caller may then need two roles at once.
  guarantees: fc.array(
    admitting.map(({ roles, ...rest }) => ({ ...rest, only: roles })),
    { maxLength: 1 },
  ),
  roles: fc.tuple(role('A', ['B']), role('B', ['C']), role('C', [])),
  settings: fc.record({
    unmatched: fc.constantFrom('deny', 'deny', 'deny', 'deny', 'deny', 'signed-in', 'public'),
    pathCase: fc.constantFrom('both', 'exact', 'ignore'),
    allowEncoded: fc.constant([]),
    tenantPaths: fc.constantFrom(['/o/{tenant}'], ['/{tenant}'], ['/o/{tenant}', '/a/{tenant}']),
  }),
  grants: fc.tuple(...USERS.map(() => fc.array(grant, { maxLength: 3 }))),
  asked: fc.array(fc.record({ pattern: patternOf([...PARTS, 'zz']), methods: someMethods }), {
    minLength: 3,
    maxLength: 3,
  }),
});

async function start() {
  const [staff, customers] = [await serveProvider(keyPair('staff')), await serveProvider(keyPair('customers'))];
  later(() => [staff.close(), customers.close()]);
  const app = await startInstance((await emptyDatabase('sqlite')).url, {
    ...staff.env,
    OIDC_PROVIDERS: 'customers',
    OIDC_CUSTOMERS_ISSUER: customers.issuer,
    OIDC_CUSTOMERS_AUDIENCE: 'api',
    OIDC_CUSTOMERS_TENANT_CLAIM: 'org',
  });
  const operator = { ...app.services, actor: 'test', via: 'cli' };
  await migrate(operator.db);
  const users = await insertUsers(
    operator.db,
    USERS.map((username) => ({ username, password: 'hash' })),
  );
  const { id: keyId, key } = await addKey(operator, { user: 'u.x' });
  await changeSubject(operator, { subject: 't.x', user: 'a' });
  const tokens = new Map([
    ...users.map(({ id, username }) => [
      `user ${username}`,
      operator.tokens.issue({ id, password: 'hash' }, Date.now(), 600),
    ]),
    [`key key ${keyId}`, key],
    ['subject t.x', staff.sign({ sub: 't.x' })],
  ]);
  const queries = new Map([
    ...USERS.map((user) => [`user ${user}`, [{ user }]]),
    [`key key ${keyId}`, [{ key: keyId }]],
    ['subject t.x', [{ subject: 't.x', groups: [] }]],
    ...['g', 'h'].flatMap((group) => [
      [`group ${group}`, [{ subject: 'zz', groups: [group] }]],
      [`group customers:${group}`, TENANTS.map((tenant) => ({ subject: 'customers:zz', groups: [group], tenant }))],
    ]),
  ]);
  async function store({ grants, asked, ...draft }) {
    await operator.db.transaction(async (sql) => {
      await writePolicy(sql, await readPolicy(sql), draft);
      const before = await findUsers(
        sql,
        users.map(({ id }) => id),
      );
      await writeGrants(
        sql,
        before.map((user, at) => [user, regranted({ ...user, roles: [], grants: [] }, grants[at], [])]),
      );
    });
  }
  function memberOf(group, { path }, { tenantPaths }) {
    const org = decodeURI(path).split('/')[tenantPaths[0].split('/').length - 1] || 'zz';
    return group.includes(':') ? customers.sign({ groups: [group.at(-1)], org }) : staff.sign({ groups: [group] });
  }
  return { app, operator, tokens, queries, store, memberOf };
}

test('who lists exactly the callers whom the live decision lets in, with tenants, ends and owners', async () => {
  const { app, operator, tokens, queries, store, memberOf } = await start();
  const seen = new Set();
  const property = fc.asyncProperty(world, async (one) => {
    await store(one);
    const callers = new Map();
    for (const [name, all] of [...queries, ['everyone ', [{}]]]) {
      const simulations = await Promise.all(all.map((query) => simulate(operator, query)));
      // A member whose groups give no role is anonymous.
      callers.set(
        name,
        simulations.filter(({ caller }) => caller || name === 'everyone '),
      );
    }
    for (const asked of one.asked) {
      const pattern = compileRuleSet([{ id: 0, roles: [], ...asked }], one.settings.pathCase === 'ignore');
      const isAsked = ({ method, path }) => !!findRule(pattern, method, decodeURI(path));
      const { items, complete } = await who(operator, { ...asked, offset: 0, limit: 100 });
      const listed = items.filter(({ kind, way }) => kind !== 'everyone' || way === 'public');
      const names = listed.map(({ kind, name }) => `${kind} ${name}`);
      const isCovered = (name) =>
        names.includes(name) || (name.startsWith('group') && names.includes(name.replace(/.$/, '*')));
      const requests = REQUESTS.filter(isAsked);
      const missing = [...callers].flatMap(([name, simulations]) => {
        const isAllowed = (request) =>
          simulations.some(({ policy, caller }) => decide(policy, caller, request).outcome === 'allow');
        const request = !isCovered(name) && requests.find(isAllowed);
        return request ? [{ name, request }] : [];
      });
      expect([complete, missing]).toEqual([true, []]);

      for (const { kind, name, way, role, through, tenant, expiresAt, example } of listed) {
        const token = kind === 'group' ? memberOf(name, example, one.settings) : tokens.get(`${kind} ${name}`);
        // Only a member who is linked to the right user, or who is the right subject, is an owner.
        const needsOwner = kind === 'group' && JSON.stringify([one.rules, one.guarantees]).includes('IS_OWNER');
        if (!needsOwner)
          expect([name, example, await app.status(example.path, token, { ...example, route: example.path })]).toEqual([
            name,
            example,
            200,
          ]);
        expect(isAsked(example)).toBe(true);
        if (kind === 'user' && way === 'role')
          expect(one.grants[USERS.indexOf(name)]).toContainEqual({ role: through ?? role, tenant, expiresAt });
        expect(expiresAt).not.toBe(ENDED);
        for (const trait of [kind, way, through && 'inherited', tenant && 'tenant', expiresAt && 'end'])
          seen.add(trait);
      }
    }
  });
  await fc.assert(property, { numRuns: runs(150, 25) });
  expect([...seen]).toEqual(
    expect.arrayContaining(['key', 'subject', 'group', 'public', 'owner', 'inherited', 'tenant', 'end']),
  );
}, 600_000);
