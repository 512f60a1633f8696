// Where a preview, a proof or lint could call something harmless that is not.

import { prove } from '../../lib/analysis/engine/proof';
import { preview } from '../../lib/analysis/preview/preview';
import { decide, principalOf } from '../../lib/rules/decide';
import { compileDraft } from '../../lib/rules/draft';
import { METHODS } from '../../lib/rules/methods';
import { DEFAULT_SETTINGS } from '../../lib/rules/policy-settings';
import { demoInstance } from '../support/instance';
import { slowTest } from '../support/needs';
import { commandOn, fileWith, jsonOn } from '../support/run';

const compile = ({ rules, roles = {}, guarantees = [], settings = {} }) =>
  compileDraft(
    {
      rules: rules.map((rule, id) => ({ id, methods: [], ...rule })),
      roles: Object.entries(roles).map(([name, role]) => ({ name, label: null, inherits: [], ...role })),
      guarantees: guarantees.map((one) => ({ methods: [], ...one })),
      settings: { ...DEFAULT_SETTINGS, ...settings },
    },
    { rejectPublic: false, ignoreCase: false },
  );
const whoBetween = (before, after) =>
  preview(compile(before), compile(after)).changes.flatMap(({ gains, loses }) => [
    ...gains.map((name) => `+${name}`),
    ...loses.map((name) => `-${name}`),
  ]);
const rulesFile = (policy) => fileWith(JSON.stringify({ roles: { R: {}, S: {} }, ...policy }));

test('members of a group that no longer gives a role lose their own URLs', () => {
  const withGroup = (group) => ({
    rules: [{ pattern: '/flats/{subject}/lease', roles: ['IS_OWNER'] }],
    roles: { TENANT: { groups: [group] } },
  });
  expect(whoBetween(withGroup('tenants'), withGroup('renters')).sort()).toEqual([
    '+group renters, as the owner',
    '-group tenants, as the owner',
  ]);
});

test('a caller who needs two roles loses, and gains', () => {
  const granting = (...roles) => ({
    rules: [{ pattern: '/books/**', roles }],
    roles: { AUDITOR: {}, CLERK: {}, OTHER: {} },
    guarantees: [{ pattern: '/books/**', only: ['AUDITOR'] }],
  });
  expect(whoBetween(granting('CLERK'), granting())).toEqual(['-users with AUDITOR and CLERK']);
  expect(whoBetween(granting(), granting('CLERK'))).toEqual(['+users with AUDITOR and CLERK']);
});

test('100 resources, each under ** and with two rules, are previewed and proved', () => {
  const rules = Array.from({ length: 100 }, (_, index) => [
    { pattern: `/api/**/r${index}/**`, methods: ['GET'], roles: ['READER'] },
    { pattern: `/api/**/r${index}/**`, methods: ['POST', 'PUT', 'DELETE'], roles: ['BOSS'] },
  ]).flat();
  const plain = { rules: [...rules, { pattern: '/api/**', roles: ['BOSS'] }], roles: { READER: {}, BOSS: {} } };
  const withOnly = (methods) => compile({ ...plain, guarantees: [{ pattern: '/api/**', methods, only: ['BOSS'] }] });
  expect(prove(withOnly(['DELETE']))).toEqual({ breaches: [], complete: true });
  expect(preview(compile(plain), withOnly(['DELETE']))).toMatchObject({ changes: [], unproved: [], complete: true });
  const { changes, complete } = preview(compile(plain), withOnly(METHODS));
  expect([changes.length, complete]).toEqual([100, true]);
});

slowTest('a long preview shows a slip first, in the command and in a list that the API cuts', async () => {
  const { url, send, tokenOf } = await demoInstance();
  const policy = (count, more, slip) => ({
    roles: { ROLE_ADMIN: {}, ROLE_USER: {}, ROLE_GUEST: {} },
    rules: Array.from({ length: count }, (_, index) => ({
      pattern: `/r${index}`,
      roles: ['ROLE_ADMIN', ...(slip[index] ?? more)],
    })),
  });
  await commandOn(url)(['apply', fileWith(JSON.stringify(policy(2100, [], {}))), '--yes']);
  const slipped = policy(2100, ['ROLE_USER'], { 2050: ['ROLE_GUEST'], 2099: ['IS_AUTHENTICATED_FULLY'] });
  const { stdout } = await commandOn(url)(['plan', fileWith(JSON.stringify(slipped))]);
  expect(stdout).toMatch(
    /^OPENS TO EVERYONE WHO IS SIGNED IN.*\n {2}GET \/r2099\n.*\n.*Now open to everyone who is signed in\. Before, only ROLE_ADMIN had access\.\n\nAccess changes.*\n {2}GET \/r2050\n/,
  );
  const dryRun = async (body) =>
    (await send('PUT /manage/policy?dryRun=true', { token: await tokenOf('admin'), body })).body.preview;
  expect((await dryRun(slipped)).changes.slice(0, 2).map(({ example }) => example.path)).toEqual(['/r2099', '/r2050']);
  const { changes, openings } = await dryRun(
    policy(2100, ['IS_AUTHENTICATED_ANONYMOUSLY'], { 7: ['IS_AUTHENTICATED_FULLY'] }),
  );
  expect([changes.length, openings]).toEqual([2000, { public: 2099, signedIn: 1 }]);
});

test('an always is said to be proved only for paths without an encoded character', async () => {
  const policy = {
    settings: { unmatched: 'deny', allowEncoded: ['/'] },
    rules: [{ pattern: '/git/{branch}/head', roles: ['R'] }],
    guarantees: [{ pattern: '/git/{branch}/head', always: ['R'] }],
  };
  const compiled = compile({ ...policy, roles: { R: {} } });
  expect(decide(compiled, principalOf(compiled, ['R']), { method: 'GET', path: '/git/fix%2Fone/head' }).outcome).toBe(
    'deny',
  );
  const { notes } = await jsonOn('')(['lint', '--file', rulesFile(policy)]);
  expect(notes).toEqual([expect.stringContaining('proved only for paths with no encoded /')]);
});

test('a guarantee that meets no rule is noted', async () => {
  const { url } = await demoInstance('sqlite');
  const notesOn = async (pattern) =>
    (
      await jsonOn(url, { REJECT_PUBLIC_INVOCATIONS: 'true' })([
        'guarantee',
        'add',
        pattern,
        '--only',
        'ROLE_ADMIN',
        '--dry-run',
      ])
    ).notes;
  expect([await notesOn('/amdin/**'), await notesOn('/admin/**')]).toEqual([
    [expect.stringContaining('meets no rule')],
    [],
  ]);
});

test("a rule that repeats an earlier one's roles can be removed, and any other has to move", async () => {
  const adviceFor = async (roles) =>
    (
      await jsonOn('')([
        'lint',
        '--file',
        rulesFile({
          rules: [
            { pattern: '/a/**', roles: ['R'] },
            { pattern: '/a/b', roles },
          ],
        }),
      ])
    ).findings[0].message;
  expect([await adviceFor(['R']), await adviceFor(['S'])]).toEqual([
    expect.stringMatching(/can be removed\.$/),
    expect.stringContaining('has to go before'),
  ]);
});

test('a rule that an earlier one covers in another letter case is named by lint and by reach', async () => {
  const fileFor = (roles, pathCase = 'both') =>
    rulesFile({
      settings: { pathCase },
      rules: [
        { pattern: '/docs/faq', roles },
        { pattern: '/docs/FAQ', roles: ['S'] },
      ],
    });
  const codesIn = async (file) => (await jsonOn('')(['lint', '--file', file])).findings.map(({ code }) => code);
  expect([
    await codesIn(fileFor(['R'])),
    await codesIn(fileFor(['R', 'S'])),
    await codesIn(fileFor(['R'], 'exact')),
  ]).toEqual([['covered-ignoring-case'], [], []]);
  expect((await commandOn('')(['reach', '--file', fileFor(['R']), '--role', 'S'])).stdout).toContain(
    'NOT behind a greedy route, where /docs/faq',
  );
});
