import fc from 'fast-check';
import { REASONS } from '../../lib/manage/inspect/explain';
import { decodePath } from '../../lib/paths/decode';
import { decide, principalOf } from '../../lib/rules/decide';
import { compilePolicy } from '../../lib/rules/policy';
import { runs } from '../support/needs';

const ROLES = [
  { name: 'BOSS', label: null, inherits: ['STAFF', 'ROLE_ANONYMOUS'] },
  { name: 'STAFF', label: null, inherits: ['INTERN'] },
  { name: 'INTERN', label: null, inherits: ['STAFF'] },
];
const policyOf = (rules, options) =>
  compilePolicy({ rules, roles: ROLES }, { rejectPublic: false, ignoreCase: false, ...options });
const outcomes = (policy, path) =>
  [undefined, [], ['INTERN'], ['BOSS']].map(
    (roles) => decide(policy, roles && principalOf(policy, roles), { method: 'GET', path }).outcome,
  );

test.each([
  [['BOSS'], ['unauthenticated', 'deny', 'deny', 'allow']],
  [['INTERN'], ['unauthenticated', 'deny', 'allow', 'allow']],
  [['IS_AUTHENTICATED_ANONYMOUSLY'], ['allow', 'allow', 'allow', 'allow']],
  [['IS_AUTHENTICATED_FULLY'], ['unauthenticated', 'allow', 'allow', 'allow']],
  [['IS_AUTHENTICATED_REMEMBERED'], ['unauthenticated', 'allow', 'allow', 'allow']],
  [['ROLE_ANONYMOUS'], ['allow', 'deny', 'deny', 'deny']],
  [
    ['ROLE_ANONYMOUS', 'BOSS'],
    ['allow', 'deny', 'deny', 'allow'],
  ],
  [[], ['unauthenticated', 'deny', 'deny', 'deny']],
])('a rule for %j gives nobody, a user with no role, an intern and a boss %j', (roles, expected) => {
  expect(outcomes(policyOf([{ id: 1, pattern: '/x', roles }]), '/x')).toEqual(expected);
});

test('no rule means public, unless that is rejected', () => {
  expect(outcomes(policyOf([]), '/x')).toEqual(['allow', 'allow', 'allow', 'allow']);
  expect(outcomes(policyOf([], { rejectPublic: true }), '/x')).toEqual(['unauthenticated', 'deny', 'deny', 'deny']);
});

const withSettings = (settings, rules, guarantees = []) =>
  compilePolicy(
    {
      rules: rules.map(([pattern, ...roles], id) => ({ id, pattern, roles })),
      roles: ROLES,
      guarantees,
      settings: { unmatched: 'public', pathCase: 'both', allowEncoded: [], ...settings },
    },
    {},
  );

test('unmatched: signed-in keeps out only the anonymous', () => {
  expect(outcomes(withSettings({ unmatched: 'signed-in' }, []), '/x')).toEqual([
    'unauthenticated',
    'allow',
    'allow',
    'allow',
  ]);
});

test.each([
  ['both', true, ['unauthenticated', 'unauthenticated']],
  ['both', false, ['allow', 'unauthenticated']],
  ['exact', true, ['allow', 'unauthenticated']],
  ['ignore', false, ['unauthenticated', 'allow']],
])(
  'with pathCase %s, where the back end routes: %s, /Api/x and /api/OPEN give %j',
  (pathCase, isProxyRoute, expected) => {
    const policy = withSettings({ pathCase }, [
      ['/api/open', 'IS_AUTHENTICATED_ANONYMOUSLY'],
      ['/api/**', 'BOSS'],
    ]);
    expect(
      ['/Api/x', '/api/OPEN'].map((path) => decide(policy, undefined, { method: 'GET', path, isProxyRoute }).outcome),
    ).toEqual(expected);
  },
);

describe('with allowEncoded', () => {
  const rules = [
    ['/admin/**', 'BOSS'],
    ['/files/*.pdf', 'BOSS'],
    ['/user/secret', 'BOSS'],
    ['/pair/*/*/end', 'BOSS'],
  ];
  const reason = (allowEncoded, path) =>
    decide(withSettings({ allowEncoded }, rules), undefined, { method: 'GET', path }).reason;
  const ALL = ['%', ';', '\\', '/'];

  test.each([
    ['%', '/user/100%25%20done.png'],
    [';', '/user/a%3Bb.docx'],
    ['\\', '/user/CORP%5Cname'],
    ['/', '/user/arn:aws:iam::1:role%2Fx'],
  ])('%s, and only that, lets %s through', (character, path) => {
    expect(reason([character], path)).toBe('no-rule');
    expect(
      reason(
        ALL.filter((other) => other !== character),
        path,
      ),
    ).toMatch(/^encoded-|semicolon|backslash/);
  });

  test.each([
    ['/%2561dmin/x', 'missing-role'],
    ['/%252561dmin/x', 'missing-role'],
    ['/admin%3Bx/y', 'missing-role'],
    ['/user%3Bv=1/secret', 'missing-role'],
    ['/admin%253Bx/y', 'missing-role'],
    ['/user/secret%3B/more', 'missing-role'],
    ['/user/secret%253Fx', 'missing-role'],
    ['/admin%2Fx', 'missing-role'],
    ['/%2Fadmin', 'missing-role'],
    ['/admin%5Cx', 'missing-role'],
    ['/user/secret%2F', 'missing-role'],
    ['/files/a%2Fb.pdf', 'missing-role'],
    ['/pair/a%2F/end', 'missing-role'],
    ['/x/..%2Fadmin', 'dot-segment'],
    ['/x/..%3B/admin', 'dot-segment'],
    ['/x/%252e%252e/admin', 'dot-segment'],
    ['/x/..%5Cadmin', 'dot-segment'],
    ['/x%2500', 'control-character'],
    ['/admin;x/y', 'semicolon'],
    [`/%${'25'.repeat(400)}`, 'too-many-readings'],
  ])('all, %s is still refused as %s', (path, expected) => {
    expect(reason(ALL, path)).toBe(expected);
  });

  test('a character that is not listed cannot come in through a second decoding', () => {
    expect(reason(['%'], '/user/a%252Fb')).toBe('encoded-slash');
  });
});

test.each([
  ['/users/{userId}/**', '/users/7/x', 'granted'],
  ['/users/{userId}/**', '/users/%37', 'granted'],
  ['/users/{userId}/**', '/users/8/x', 'missing-role'],
  ['/users/{userId}/**', '/users/07', 'missing-role'],
  ['/users/{userId:\\d+}', '/users/7', 'granted'],
  ['/{username}', '/bob', 'granted'],
  ['/{username}', '/Bob', 'missing-role'],
  ['/{subject}', '/undefined', 'missing-role'],
  ['/{username}/{userId}', '/bob/8', 'missing-role'],
  ['/users/{id}', '/users/7', 'broken-rule'],
  ['/users/{userId}.json', '/users/7.json', 'broken-rule'],
  ['/users/**/{userId}', '/users/7', 'broken-rule'],
])('IS_OWNER on %s gives user 7, bob, %s: %s', (pattern, path, reason) => {
  const policy = withSettings({ pathCase: 'ignore' }, [[pattern, 'IS_OWNER']]);
  expect(
    decide(policy, principalOf(policy, ['IS_OWNER'], { id: 7, username: 'bob' }), { method: 'GET', path }).reason,
  ).toBe(reason);
  expect(decide(policy, undefined, { method: 'GET', path }).outcome).toBe('unauthenticated');
});

test('an "only" counts no inherited role, and grants nothing', () => {
  const guarantees = [{ pattern: '/x', methods: [], only: ['INTERN'] }];
  expect(outcomes(withSettings({}, [], guarantees), '/x')).toEqual(['unauthenticated', 'deny', 'allow', 'deny']);
  expect(outcomes(withSettings({}, [['/x']], guarantees), '/x')).not.toContain('allow');
});

test('behind a greedy route, an "only" also holds with case ignored', () => {
  const policy = withSettings({}, [], [{ pattern: '/x', methods: [], only: ['INTERN'] }]);
  const reason = (isProxyRoute) => decide(policy, undefined, { method: 'GET', path: '/X', isProxyRoute }).reason;
  expect([reason(true), reason(false)]).toEqual(['guarantee', 'no-rule']);
});

test('a method that API Gateway does not route is denied', () => {
  expect(decide(policyOf([]), undefined, { method: 'TRACE', path: '/x' })).toMatchObject({
    outcome: 'deny',
    reason: 'unknown-method',
  });
});

test.each([
  ['/a/./b', 'dot-segment'],
  ['/a/..', 'dot-segment'],
  ['/a//b', 'empty-segment'],
  ['/a//', 'empty-segment'],
  ['/a%3Bb', 'semicolon'],
  ['/a\\b', 'backslash'],
  ['/a%5cb', 'backslash'],
  ['/a%00', 'control-character'],
  ['/a\n', 'control-character'],
  ['/a%C2%85', 'control-character'],
  ['/a%E2%80%A8', 'control-character'],
  ['/a%2fb', 'encoded-slash'],
  ['/a%2Eb', 'encoded-dot'],
  ['/%2561', 'encoded-percent'],
  ['/%C0%AF', 'broken-escape'],
  ['/a%', 'broken-escape'],
  ['a', 'unknown-path'],
  [undefined, 'unknown-path'],
  [`/${'a'.repeat(2048)}`, 'path-too-long'],
])('the path %j is denied to everyone as %s', (path, reason) => {
  expect(decide(policyOf([]), undefined, { method: 'GET', path })).toEqual({
    outcome: 'deny',
    reason,
    rule: undefined,
  });
});

test('any text is a clean path or a documented fault', () => {
  const piece = fc.oneof(
    fc.constantFrom(...'//.%;\\a', '%2', '%41', '%e7%94%a8', '%20', '..'),
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 10 }), (pieces) => {
      const { path, fault } = decodePath(`/${pieces.join('')}`);
      if (fault) expect(REASONS).toHaveProperty(fault);
      else {
        expect(path).not.toMatch(/[%;\\\p{Cc}]|\/\/|\/\.\.?(\/|$)|.\/$/u);
        expect(decodePath(path)).toEqual({ path });
      }
    }),
    { numRuns: runs(5000) },
  );
});
