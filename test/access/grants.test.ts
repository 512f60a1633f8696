// The whole request path, from the event to the answer, against a plain model of grants.

import fc from 'fast-check';
import { getCaller } from '../../lib';
import { changeUser, getUser } from '../../lib/manage/accounts/users';
import { editing, save } from '../../lib/manage/policy/plan-and-save';
import { interpretPath } from '../../lib/paths/interpretations';
import { readRevision } from '../../lib/store/policy/revision';
import { operatorOn } from '../support/database';
import { restEvent } from '../support/events';
import { demoInstance } from '../support/instance';
import { runs } from '../support/needs';

const MINUTE = 60_000;
const ENCODED = ['%', ';', '\\', '/'];

async function start(env) {
  const app = await demoInstance('sqlite', env);
  const operator = operatorOn(app.db);
  const edit = async (...edits) => save(operator, editing(edits), await readRevision(app.db));
  await edit(
    { op: 'add-role', name: 'BILLING' },
    { op: 'add-role', name: 'OWNER', inherits: ['BILLING'] },
    { op: 'add-rule', pattern: '/**', roles: ['BILLING'], position: 1 },
    { op: 'change-settings', tenantPaths: ['/orgs/{tenant}', '/api/*/teams/{tenant}'] },
  );
  async function setGrants(grant) {
    const { grants } = await getUser(app.db, { id: 2 });
    await changeUser(operator, { id: 2 }, { roles: [], revoke: grants, grant });
  }
  return { ...app, edit, setGrants, token: await app.tokenOf('user') };
}

const TENANTS = ['acme', 'Acme', 'acmé', 'acme corp', 'globex'];
const SPELLINGS = [
  ...TENANTS.map(encodeURIComponent),
  ...[
    '%61cme',
    'acme%20',
    'acme%C2%A0',
    'acme%CC%81',
    'acme%2F..%2Fglobex',
    'acme%2Fglobex',
    'acme%5Cglobex',
    'acme;globex',
  ],
  ...['acme%3Bx', 'acme%23x', 'acme%3Fx', '%2561cme', '..', 'acme/../globex', '%2Facme', ''],
];
const request = fc.record({
  prefix: fc.constantFrom(
    '/orgs',
    '/orgs',
    '/orgs',
    '/ORGS',
    '/api/v1/teams',
    '/api/v1%2Fteams%2Fglobex/teams',
    '/other',
    '',
  ),
  tenant: fc.oneof(fc.constantFrom(...SPELLINGS), fc.constantFrom(...SPELLINGS.slice(0, 5))),
  rest: fc.constantFrom('', '/', '/invoices', '/globex', '/a%2F..%2F..%2Fglobex'),
  minutes: fc.constantFrom(0, 7, 15, 25),
});
const grant = fc.record({
  role: fc.constantFrom('BILLING', 'OWNER', 'ROLE_GUEST'),
  tenant: fc.option(fc.constantFrom(...TENANTS), { freq: 12 }),
  minutes: fc.constantFrom(null, 5, 10, 20),
});

/** Each path that a back end may serve needs a live grant of BILLING or OWNER, with no tenant or with that path's. */
function modelAllows(grants, { path, minutes }, { allowEncoded, pathCase }) {
  const served = interpretPath(path, allowEncoded);
  const prefix = new RegExp('^(?:orgs|api\n.*\nteams)\n(.*)', pathCase === 'ignore' ? 'i' : '');
  const live = grants.filter((one) => one.role !== 'ROLE_GUEST' && (one.minutes ?? Infinity) > minutes);
  const opens = (segments) =>
    live.some(({ tenant }) => tenant === null || tenant === prefix.exec(segments.join('\n'))?.[1]);
  return typeof served !== 'string' && served.every(opens);
}

test.each([{}, { MAX_STALENESS_MS: '60000' }])(
  'no grant counts in another tenant, or after its end: %j',
  async (env) => {
    const app = await start(env);
    const seen = { true: 0, false: 0 };
    const settings = fc.record({
      allowEncoded: fc.subarray(ENCODED),
      pathCase: fc.constantFrom('both', 'exact', 'ignore'),
    });
    const someGrants = fc.uniqueArray(grant, {
      minLength: 1,
      maxLength: 6,
      selector: ({ role, tenant }) => role + tenant,
    });
    await fc.assert(
      fc.asyncProperty(
        settings,
        someGrants,
        fc.array(request, { minLength: 25, maxLength: 25 }),
        async (chosen, grants, requests) => {
          await app.edit({ op: 'change-settings', ...chosen });
          const endAfter = (minutes) => minutes && new Date(Date.now() + minutes * MINUTE).toISOString();
          await app.setGrants(
            grants.map(({ role, tenant, minutes }) => ({ role, tenant, expiresAt: endAfter(minutes) })),
          );
          // A token of its own keeps the last run's callers out of the cache.
          app.clock.ahead = 0;
          const token = await app.tokenOf('user');
          for (const { prefix, tenant, rest, minutes } of requests.toSorted((a, b) => a.minutes - b.minutes)) {
            const path = `${prefix}/${tenant}${rest}`;
            app.clock.ahead = minutes * MINUTE;
            const expected = modelAllows(grants, { path, minutes }, chosen);
            expect([path, (await app.status(path, token)) === 200]).toEqual([path, expected]);
            seen[expected]++;
          }
        },
      ),
      { numRuns: runs(150) },
    );
    expect(Math.min(seen.true, seen.false)).toBeGreaterThan(40);
  },
);

test('a warm request is one SELECT, and the back end, /me and the log are told of the tenant', async () => {
  const { authorize, send, setGrants, token, calls, logs } = await start();
  const grants = [
    { role: 'ROLE_GUEST', tenant: null, expiresAt: '2099-01-01T00:00:00.000Z' },
    { role: 'OWNER', tenant: 'acme', expiresAt: null },
    { role: 'BILLING', tenant: 'globex', expiresAt: null },
  ];
  await setGrants(grants);
  await authorize(restEvent('/orgs/globex/invoices', { token }));
  calls.length = 0;
  const { context } = await authorize(restEvent('/orgs/acme/invoices', { token }));
  expect(calls).toEqual([expect.stringMatching(/^SELECT /)]);
  expect(context).toEqual({
    userId: '2',
    username: 'user',
    roles: 'ROLE_GUEST',
    tenant: 'acme',
    tenantRoles: 'OWNER,BILLING',
  });
  expect(getCaller({ requestContext: { authorizer: context } })).toEqual({
    id: 2,
    username: 'user',
    roles: ['ROLE_GUEST'],
    tenant: 'acme',
    tenantRoles: ['OWNER', 'BILLING'],
  });
  expect(logs.at(-1)).toMatchObject({ roles: ['ROLE_GUEST'], tenant: 'acme', grants: ['acme/OWNER'] });
  expect((await send('GET /me', { token })).body).toMatchObject({ roles: ['ROLE_GUEST'], grants });
  const requests = ['acme', 'globex', 'initech'].map((tenant) => ({ method: 'GET', path: `/orgs/${tenant}` }));
  expect((await send('POST /me/check', { token, body: { requests } })).body.allowed).toEqual([true, true, false]);
});

test('the back end is told no tenant if the interpretations of the path disagree on it', async () => {
  const { authorize, edit, setGrants, token } = await start();
  await edit({ op: 'change-settings', allowEncoded: ['/'] });
  await setGrants([{ role: 'BILLING', tenant: null, expiresAt: null }]);
  const { context } = await authorize(restEvent('/api/v1%2Fteams%2Fglobex/teams/acme', { token }));
  expect(context).toEqual({ userId: '2', username: 'user', roles: 'BILLING' });
});
