import fc from 'fast-check';
import { REASONS } from '../../lib/manage/explain';
import { decide } from '../../lib/rules/decide';
import { readPath } from '../../lib/rules/path';
import { compilePolicy } from '../../lib/rules/policy';

const ROLES = [
  { name: 'BOSS', label: null, inherits: ['STAFF', 'ROLE_ANONYMOUS'] },
  { name: 'STAFF', label: null, inherits: ['INTERN'] },
  { name: 'INTERN', label: null, inherits: ['STAFF'] },
];
const policyOf = (rules, options) =>
  compilePolicy({ rules, roles: ROLES }, { rejectPublic: false, ignoreCase: false, ...options });
const outcomes = (policy, path) =>
  [undefined, [], ['INTERN'], ['BOSS']].map(
    (roles) => decide(policy, roles && policy.inherit(roles), { method: 'GET', path }).outcome,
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
      const { path, fault } = readPath(`/${pieces.join('')}`);
      if (fault) expect(REASONS).toHaveProperty(fault);
      else {
        expect(path).not.toMatch(/[%;\\\p{Cc}]|\/\/|\/\.\.?(\/|$)|.\/$/u);
        expect(readPath(path)).toEqual({ path });
      }
    }),
    { numRuns: 5000 },
  );
});
