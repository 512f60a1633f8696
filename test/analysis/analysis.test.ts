import fc from 'fast-check';
import { lintRules } from '../../lib/analysis/lint/lint';
import { preview } from '../../lib/analysis/preview/preview';
import { compileDraft } from '../../lib/rules/draft';
import { METHODS } from '../../lib/rules/methods';
import { runs } from '../support/needs';
import { admitsBy, allPaths, heldBy, matchingRules, pathOf, someMethods } from '../support/reference';

const [ANONYMOUS, WITHOUT_ROLES] = ['anonymous callers', 'users with no role'];

const rolesWith = (inherits) => [
  { name: 'A', label: null, inherits: inherits ? ['B'] : [] },
  { name: 'B', label: null, inherits: [] },
];
const compile = (rules, { inherits = false, rejectPublic = false } = {}) =>
  compileDraft({ rules, roles: rolesWith(inherits) }, { rejectPublic, ignoreCase: false });
const of = (...patterns) => compile(patterns.map((pattern, id) => ({ id, pattern, methods: [], roles: ['A'] })));
const codes = (policy) => lintRules(policy).map(({ code, subject }) => `${code} ${subject}`);

test('rules that cover a later one only together are found', () => {
  expect(lintRules(of('/a', '/a/*', '/a/*/*/**', '/a/**'))).toEqual([
    expect.objectContaining({ code: 'never-decides', subject: '/a/**', coveredBy: [0, 1, 2] }),
  ]);
  expect(codes(of('/a/*', '/a/*/*/**', '/a/**'))).toEqual([]);
});

test('lint is exact for globs and regular expressions', () => {
  expect(codes(of('/f/*.gz', '/f/*.tar.gz', '/f/a.gz', '/f/*.zip'))).toEqual([
    'never-decides /f/*.tar.gz',
    'never-decides /f/a.gz',
  ]);
  expect(codes(of('/n/{a:\\d+}', '/n/{b:[0-9]+}'))).toEqual(['never-decides /n/{b:[0-9]+}']);
  expect(codes(of('/n/{a:\\d.*}', '/n/{b:\\D.*}', '/n/{any}'))).toEqual(['never-decides /n/{any}']);
  expect(codes(of('/n/a', '/n/b', '/n/{c:[ab]}', '/n/{d:;}'))).toEqual([
    'never-decides /n/{c:[ab]}',
    'never-decides /n/{d:;}',
  ]);
});

test('broken, mended and empty rules are reported', () => {
  const rules = [
    ['/a/{', ['A']],
    ['b/', ['A']],
    ['/c', []],
  ].map(([pattern, roles], id) => ({ id, pattern, methods: [], roles }));
  expect(codes(compile(rules))).toEqual(['broken-rule /a/{', 'mended-pattern b/', 'no-roles /c']);
});

test('many roles are within the work limit too', () => {
  const chain = Array.from({ length: 3000 }, (_, index) => ({
    name: `R${index}`,
    label: null,
    inherits: [`R${index + 1}`],
  }));
  const policyOf = (shift) =>
    compileDraft(
      {
        roles: chain,
        rules: chain.map((_, id) => ({ id, pattern: `/${id}`, methods: [], roles: [`R${id + shift}`] })),
      },
      {},
    );
  expect(preview(policyOf(0), policyOf(1), 100_000).complete).toBe(false);
});

test('past the work limit, both stop and say so', () => {
  const tangled = of(...'abcdefghijklmnop'.split('').map((letter) => `/**/${letter}/**/${letter}/*`));
  expect(preview(of('/**'), tangled, 5000).complete).toBe(false);
  expect(lintRules(tangled, [], 20).at(-1).code).toBe('work-limit');
});

/** The first match for each request, by the reference scan. HEAD goes with GET, and PUT stands for the rest. */
function winners(rules, paths) {
  const ordered = rules.map((rule, priority) => ({ ...rule, priority }));
  return paths.flatMap((path) =>
    ['GET', 'POST', 'PUT'].map((method) => ({ method, path, matches: matchingRules(ordered, method, path) })),
  );
}
const first = (rules, { method, path }) =>
  matchingRules(
    rules.map((rule, priority) => ({ ...rule, priority })),
    method,
    path,
  )[0];

function changesBy(before, after, was, is) {
  const callers = [[ANONYMOUS], [WITHOUT_ROLES, []], ['A', ['A']], ['B', ['B']]];
  const allowed = (policy, roles, rule) =>
    rule ? admitsBy(rule.roles, '', '', roles, heldBy(policy, roles ?? [])) : policy.settings.unmatched === 'public';
  return callers.flatMap(([name, roles]) => {
    const now = allowed(after, roles, is);
    return now === allowed(before, roles, was) ? [] : `${now ? '+' : '-'}${name}`;
  });
}

describe.each([
  ['literals, * and **', ['a', 'b', '*', '{id}', '**', '**'], allPaths(['a', 'b', 'z'], 5), true],
  ['shapes', ['a', '*', '**', '*.x', 'a*', '?', '{n:[ab]}'], allPaths(['a', 'b', 'zz', 'a.x', 'z.x', 'az'], 3), false],
])('beside brute force, with %s', (_, segments, paths, hasEveryPath) => {
  const roles = fc.subarray(['A', 'B', 'IS_AUTHENTICATED_FULLY', 'ROLE_ANONYMOUS'], { maxLength: 2 });
  const rule = fc.record({ pattern: pathOf(segments, 3), methods: someMethods, roles });
  const ruleList = fc.array(rule, { maxLength: 6 }).map((rules) => rules.map((fields, id) => ({ ...fields, id })));

  test('lint misses nothing and claims nothing false', () => {
    fc.assert(
      fc.property(ruleList, (rules) => {
        const table = winners(rules, paths);
        const findings = lintRules(compile(rules));
        const found = (code) => findings.filter((finding) => finding.code === code).map(({ ruleId }) => ruleId);
        const idle = rules.map(({ id }) => id).filter((id) => !table.some(({ matches }) => matches[0]?.id === id));
        const leaky = rules.filter(({ pattern }) =>
          table.some(({ path, matches }) => matches.length === 0 && first([{ pattern }], { path })),
        );
        for (const { code, example } of findings)
          if (code === 'methods-left-public') expect(first(rules, example)).toBeUndefined();
        expect(idle).toEqual(expect.arrayContaining(found('never-decides')));
        expect([...found('methods-left-public'), ...found('unproved')]).toEqual(
          expect.arrayContaining(leaky.map(({ id }) => id)),
        );
        expect(found('unproved')).toEqual([]);
        if (!hasEveryPath) return;
        expect(found('never-decides')).toEqual(idle);
        expect(found('methods-left-public')).toEqual(leaky.map(({ id }) => id));
      }),
      { numRuns: runs(150, 20) },
    );
  });

  test('the preview misses nothing and claims nothing false', () => {
    const edited = ruleList.chain((rules) =>
      fc.tuple(
        fc.constant(rules),
        fc.shuffledSubarray(rules),
        fc.array(fc.tuple(fc.nat(6), rule), { maxLength: 2 }),
        roles,
        fc.boolean(),
      ),
    );
    fc.assert(
      fc.property(
        edited,
        fc.boolean(),
        fc.boolean(),
        ([old, shuffled, added, regranted, keepOrder], inherits, rejectPublic) => {
          const rules = (keepOrder ? old : shuffled).map((kept) =>
            kept.id === 0 ? { ...kept, roles: regranted } : kept,
          );
          for (const [index, [at, fields]] of added.entries()) rules.splice(at, 0, { ...fields, id: -1 - index });
          const [before, after] = [compile(old, { rejectPublic }), compile(rules, { inherits, rejectPublic })];
          const key = (was, is, method, who) => `${was?.id} ${is?.id} ${method} ${who.toSorted()}`;
          const signed = ({ gains, loses }) => [...gains.map((name) => `+${name}`), ...loses.map((name) => `-${name}`)];
          const keys = (changes) =>
            changes.flatMap((change) =>
              change.methods
                .filter((method) => ['GET', 'POST', 'PUT'].includes(method))
                .map((method) => key(change.before, change.after, method, signed(change))),
            );

          const later = winners(rules, paths);
          const truth = winners(old, paths).flatMap(({ method, matches: [was] }, index) => {
            const [is] = later[index].matches;
            const who = changesBy(before, after, was, is);
            return who.length > 0 ? key(was, is, method, who) : [];
          });
          const { changes, unproved, complete } = preview(before, after);
          expect(complete).toBe(true);
          expect(keys([...changes, ...unproved])).toEqual(expect.arrayContaining([...new Set(truth)]));
          expect(unproved).toEqual([]);
          // Nothing is false if each change has a real request that shows it.
          for (const change of changes) {
            const { example } = change;
            const [was, is] = [first(old, example), first(rules, example)];
            expect(key(was, is, example.method, changesBy(before, after, was, is))).toBe(
              key(change.before, change.after, example.method, signed(change)),
            );
            expect(change.becomesPublic).toBe(change.gains.includes(ANONYMOUS));
            expect(METHODS).toEqual(expect.arrayContaining(change.methods));
          }
          const publicFirst = changes.map((change) => change.becomesPublic);
          expect(publicFirst).toEqual(publicFirst.toSorted((a, b) => b - a));
        },
      ),
      { numRuns: runs(150, 20) },
    );
  });
});
