import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { compileRules } from '../../lib';
import { lintRules } from '../../lib/analysis/lint/lint';
import { preview } from '../../lib/analysis/preview/preview';
import { segmentsOf } from '../../lib/paths/decode';
import { patternWarning } from '../../lib/rules/foreign-syntax';
import { methodBit } from '../../lib/rules/methods';
import { mendedPattern, patternParser } from '../../lib/rules/pattern';
import { compilePolicy } from '../../lib/rules/policy';
import { compileRuleSet, findRule, matchAll } from '../../lib/rules/rule-set';
import { runs } from '../support/needs';
import { matchingRules, pathOf, someMethods } from '../support/reference';

const only = (pattern, extra, options) => compileRules([{ id: 1, pattern, roles: ['A'], ...extra }], options);
const hits = (pattern, path) => {
  const rule = only(pattern).find('GET', path);
  return rule !== undefined && (rule.problem ?? true);
};

test("every recorded case gives Spring's answer", () => {
  const lines = readFileSync(join(__dirname, '../cases/ant-patterns.tsv'), 'utf8').split('\n');
  const cases = lines.filter((line) => line && !line.startsWith('#')).map((line) => line.split('\t'));
  expect(cases.length).toBeGreaterThan(800);
  expect(cases.filter(([pattern, path, answer]) => String(hits(pattern, path)) !== answer)).toEqual([]);
});

test('the tree agrees with a first-match scan', () => {
  const segments = ['a', 'b', 'a.x', '*', '**', '**', '{id}', '*.x', 'a*', '?', '*a*b', 'a?*x', '{n:[ab]+}', 'a{n}.x'];
  const rule = fc.record({
    pattern: pathOf(segments, 5),
    methods: someMethods,
    priority: fc.integer({ min: -1, max: 1 }),
  });
  const request = fc.tuple(
    fc.constantFrom('GET', 'HEAD', 'POST', 'PUT'),
    pathOf(['a', 'b', 'c', 'ab', 'a.x', 'ab.x', '.x'], 6),
  );
  fc.assert(
    fc.property(
      fc.array(rule, { maxLength: 25 }),
      fc.array(request, { minLength: 20, maxLength: 20 }),
      (drawn, requests) => {
        const rules = drawn.map((fields, index) => ({ ...fields, id: 100 - index, roles: [] }));
        const compiled = compileRuleSet(rules, false);
        for (const [method, path] of requests) {
          const expected = matchingRules(rules, method, path);
          expect(findRule(compiled, method, path)).toBe(expected[0]);
          expect(matchAll(compiled, methodBit(method), segmentsOf(path)).map(({ rule }) => rule)).toEqual(expected);
        }
      },
    ),
    { numRuns: runs(600, 150) },
  );
});

test.each([' /admin/** ', 'admin/**', '/admin/**/', '\u200b/admin/**\r\n', '//admin//**', '/%61dmin/**'])(
  'the hand-typed pattern %j is read as meant',
  (pattern) => {
    expect(hits(pattern, '/admin/hello')).toBe(true);
    expect(hits(pattern, '/other')).toBe(false);
    expect(mendedPattern(pattern)).toBe('/admin/**');
  },
);

test.each([
  ['/api/{id', /braces/],
  ['/api/{id:[}/x', /RE2/],
  ['/api/{proxy+}', /write \*\*/],
  ['/api/{**rest}', /write \*\*/],
  ['/api/:id', /write \/api\/\{id\}$/],
  ['/api/:id(\\d+)/:rest*', /write \/api\/\{id:\\d\+\}\/\*\*$/],
  ['/api/:from-:to', /write \/api\/\{from\}-\{to\}$/],
  ['/api/<int:id>/<path:rest>', /write \/api\/\{id\}\/\*\*$/],
  ['/api/<name>', /write \/api\/\{name\}$/],
  ['/api/{id?}', /optional/],
  ['/api?type=all', /query string.*write \/api$/],
  ['C:/Program Files/Git/api/**', /Git Bash.*write \/api\/\*\*$/],
  ['POST /api/**', /methods.*write \/api\/\*\*$/],
  ['"/api/**"', /quotes/],
  ['^/api/.*$', /regular expression.*write \/api\/\*\*$/],
  ['location ^~ /api/ {', /nginx/],
  ['/api/{x:(?=a)a}', /RE2/],
  ['/api/{x:[a-z&&[^b]]}', /disagree/],
  ['/api/{x:a)|(b}', /RE2/],
  ['/api/{x:(a{500}){2}b{100}}', /too large|RE2/],
  ['/api/{x:a%20b}', /matched decoded/],
  ['/api/../x', /".."/],
  ['/api/a;b', /semicolon/],
  [`/api/${'x'.repeat(600)}`, /longer than 512/],
  [`/api${'/*'.repeat(33)}`, /over 32 wildcards/],
])('the broken pattern %j denies everything below /api, and nothing else', (pattern, problem) => {
  const rules = only(pattern, { methods: ['POST'] });
  expect(rules.find('GET', '/api/any/thing')).toMatchObject({
    id: 1,
    roles: [],
    problem: expect.stringMatching(problem),
  });
  expect(rules.find('GET', '/other')).toBeUndefined();
});

test.each(['/a/**,/b/**', '/a/**, /b/**', '/a/** /b/**', '/a|/b', '{"/a", "/b"}', '$' + '{base}/b', 'D:\\web\\b'])(
  '%j closes everything, since what it meant to cover is not known',
  (pattern) => expect(only(pattern).find('GET', '/b/x')).toMatchObject({ roles: [], problem: expect.any(String) }),
);

test.each([
  ['/v1/items:batch', '/v1/items:batch'],
  ['/v1/{name}:cancel', '/v1/a:cancel'],
  ['/user/arn:aws:iam::1:root', '/user/arn:aws:iam::1:root'],
  ['/emoji/:smile:', '/emoji/:smile:'],
  ['/at/12:30', '/at/12:30'],
  ['/%3Aid', '/:id'],
  ['/geo/1.5,2.5/**', '/geo/1.5,2.5/x'],
  ['/geo/{lat},{lon}', '/geo/1,2'],
  ['/n/{id:\\d{1,3}}/x', '/n/12/x'],
  ['/{area:a|b}/x', '/b/x'],
  ['/odata/$metadata', '/odata/$metadata'],
  ['/files/{*rest}', '/files/a/b'],
  ['/files/{*rest}', '/files'],
  ['/*[a](b)!+@.x', '/z[a](b)!+@.x'],
  ['/?', '/😀'],
])('%s matches %s, and gets no warning', (pattern, path) => {
  expect([hits(pattern, path), patternWarning(pattern)]).toEqual([true, undefined]);
});

test.each([
  '/api/v1/.*',
  '/api/(.*)',
  '/n/[0-9]+',
  '/(a|b)/x',
  '/posts/[id]',
  '/{a,b}/x',
  '/api**',
  '/n/{id:int}',
  '/f.:ext',
  'example.com/a/**',
])('%s may be meant literally, and gets a warning', (pattern) =>
  expect([patternParser(false)(pattern).problem, patternWarning(pattern)]).toEqual([undefined, expect.any(String)]),
);

test('an empty pattern, a URL and an unknown method are broken too', () => {
  expect(only('').find('GET', '/x').problem).toMatch(/empty/);
  expect(only('https://example.com/admin/**').find('GET', '/admin/x').problem).toMatch(/URL/);
  expect(only('/x', { methods: ['GTE'] }).find('GET', '/x')).toMatchObject({
    roles: [],
    problem: expect.stringContaining('GTE'),
  });
});

test('a rule for GET covers HEAD, and methods may be in any case', () => {
  const rules = only('/report', { methods: ['get'] });
  expect(['GET', 'head', 'POST'].map((method) => rules.find(method, '/report')?.id)).toEqual([1, 1, undefined]);
});

test.each([
  ['/Admin/**', '/aDMIN/x'],
  ['/f/*.PDF', '/F/a.pdf'],
  ['/{id:[A-Z]+}', '/abC'],
  ['/ÉTÉ', '/été'],
])('%s matches %s only where case is ignored', (pattern, path) => {
  expect(only(pattern).find('GET', path)).toBeUndefined();
  expect(only(pattern, {}, { ignoreCase: true }).find('GET', path)).toEqual({ id: 1, pattern, roles: ['A'] });
});

// With backtracking, none of these would end in the lifetime of the machine.
test.each([
  [`${'/**/a'.repeat(30)}/b`, '/a'.repeat(1024)],
  [`/${'*a'.repeat(30)}*b`, `/${'a'.repeat(2047)}`],
  ['/*a*a*a*a*b', `/${'a'.repeat(2047)}`],
  ['/{x:(a+)+b}', `/${'a'.repeat(2047)}`],
  [`/${'{v}a'.repeat(20)}{x:a*}b`, `/${'a'.repeat(2047)}`],
])('%s does not backtrack', (pattern, path) => {
  expect(hits(pattern, path)).toBe(false);
  expect(hits(pattern, `${path.slice(0, -2)}${path[2] === '/' ? '/' : ''}b`)).toBe(true);
});

test('any text is a pattern or a named problem, never an exception', () => {
  const piece = fc.oneof(
    fc.constantFrom(...'/*?{}:\\[]()%.+ ', '**', '%ff', '%41', '%e7%94', '{a:', '\ud800'),
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 14 }), fc.boolean(), (pieces, ignoreCase) => {
      const text = pieces.join('');
      const { segments, problem } = patternParser(ignoreCase)(text);
      if (problem !== undefined) expect(segments.at(-1).kind).toBe('many');
      const policyOf = (...patterns) =>
        compilePolicy(
          { rules: patterns.map((pattern, id) => ({ id, pattern, roles: [], methods: ['GET'] })), roles: [] },
          { ignoreCase },
        );
      expect(lintRules(policyOf(text)).some(({ code }) => code === 'broken-rule')).toBe(problem !== undefined);
      expect(preview(policyOf('/*a'), policyOf(text)).complete).toBe(true);
    }),
    { numRuns: runs(5000, 150), examples: [[['{', '%ff', '}'], false]] },
  );
});
