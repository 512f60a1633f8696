import fc from 'fast-check';
import { prove } from '../../lib/analysis/engine/proof';
import { preview } from '../../lib/analysis/preview/preview';
import { reach } from '../../lib/analysis/preview/reach';
import { listInterpretations } from '../../lib/paths/interpretations';
import { decide, decideOne, principalOf } from '../../lib/rules/decide';
import { compileDraft } from '../../lib/rules/draft';
import { groupRolesOf } from '../../lib/rules/roles';
import { runs } from '../support/needs';
import { admitsBy, allows, allPaths, someMethods, viewsOf } from '../support/reference';

const compile = (draft) => compileDraft(draft, { rejectPublic: false, ignoreCase: false });
const METHODS = ['GET', 'POST', 'PUT'];
const NAMES = ['A', 'B', 'IS_AUTHENTICATED_FULLY', 'IS_AUTHENTICATED_ANONYMOUSLY', 'ROLE_ANONYMOUS'];
const RUNS = runs(60, 6);

/** Users with no role who own some segment of a path, by id, by name or by both. */
function ownersOf(path) {
  const words = [undefined, ...new Set(path.split('/').filter(Boolean))];
  const ids = words.filter((word) => word === undefined || /^(0|-?[1-9]\d*)$/.test(word));
  return ids.flatMap((id) => words.map((username) => ({ roles: [], id, username }))).slice(1);
}

describe.each([
  ['letter case', ['a', 'A', 'b', '*', '**', '**'], ['a', 'A', 'b', 'B', 'z']],
  ['owners', ['a', '7', '*', '**', '{userId}', '{userId}', '{username}'], ['a', '7', '8', '9', 'z']],
  ['globs', ['a', '*', '**', '*.x', '*.X', 'a*', '?'], ['a', 'zz', 'a.x', 'z.x', 'z.X', 'Az', 'az']],
  [
    'regular expressions',
    ['a', '*', '**', '*.x', '{n:\\d+}', '{n:[a-z]+}', '{n:[^a-z]+}', '{n:a|B}', '{n:\\D+}'],
    ['a', 'A', 'B', '7', 'zz', '7.x', '7.X'],
  ],
  [
    'owners beside shapes',
    ['a', '*', '**', '{userId}', '{userId}', '*.x', '{n:\\d+}', '{n:\\D+}'],
    ['a', '7', '8', '7.x', '07', 'z'],
  ],
])('beside brute force, with every setting and %s', (_, parts, words) => {
  const requests = allPaths(words, 3).flatMap((path) => METHODS.map((method) => ({ method, path })));
  const pattern = fc.array(fc.constantFrom(...parts), { maxLength: 3 }).map((chosen) => `/${chosen.join('/')}`);
  const canOwn = (text) => /\{user/.test(text) && !/\*\*.*\{user|(\{\w+\}).*\1/.test(text);
  const admitting = fc
    .record({ pattern, methods: someMethods, names: fc.subarray(NAMES, { maxLength: 2 }), owner: fc.nat(2) })
    .map(({ names, owner, ...rest }) => ({
      ...rest,
      roles: owner && canOwn(rest.pattern) ? [...names.slice(1), 'IS_OWNER'] : names,
    }));
  const guarantee = fc
    .tuple(admitting, fc.constantFrom('only', 'only', 'always'))
    .map(([{ roles, ...rest }, kind]) => ({ ...rest, [kind]: roles }));
  const settings = fc.record({
    unmatched: fc.constantFrom('public', 'signed-in', 'deny'),
    pathCase: fc.constantFrom('both', 'both', 'exact', 'ignore'),
    allowEncoded: fc.constant([]),
  });
  const roles = fc.tuple(fc.boolean(), fc.subarray(['staff'])).map(([inherits, groups]) => [
    { name: 'A', label: null, inherits: inherits ? ['B'] : [] },
    { name: 'B', label: null, inherits: [], groups },
  ]);
  const draft = fc.record({
    rules: fc.array(admitting, { maxLength: 5 }).map((rules) => rules.map((rule, id) => ({ ...rule, id }))),
    guarantees: fc.array(guarantee, { maxLength: 2 }),
    roles,
    settings,
  });
  const keptOr = (old, arbitrary) => fc.oneof({ arbitrary: fc.constant(old), weight: 2 }, arbitrary);
  const changed = draft.chain((old) =>
    fc
      .record({
        rules: fc
          .tuple(
            keptOr(old.rules, fc.shuffledSubarray(old.rules)),
            fc.array(fc.tuple(fc.nat(5), admitting), { maxLength: 1 }),
            keptOr(undefined, fc.subarray(NAMES, { maxLength: 1 })),
          )
          .map(([kept, added, regranted]) => {
            const rules = kept.map((rule) => (rule.id === 0 && regranted ? { ...rule, roles: regranted } : rule));
            for (const [at, rule] of added) rules.splice(at, 0, { ...rule, id: -1 });
            return rules;
          }),
        guarantees: keptOr(old.guarantees, fc.array(guarantee, { maxLength: 1 })),
        roles: keptOr(old.roles, roles),
        settings: keptOr(old.settings, settings),
      })
      .map((now) => [old, now]),
  );

  /** Who gains (+) and who loses (-) on one request, and the rules that it meets on each side. */
  function truthAt([old, now], request) {
    const [was, is] = [viewsOf(old, request), viewsOf(now, request)];
    const flip = (name, before, after = before) => {
      const allowed = allows(now, is, request.path, after ?? undefined);
      return allowed === allows(old, was, request.path, before ?? undefined) ? [] : [`${allowed ? '+' : '-'}${name}`];
    };
    const member = (side) => (side.roles[1].groups.length > 0 ? { roles: ['B'] } : null);
    const plain = flip('users with no role', { roles: [] });
    const who = [
      ...flip('anonymous callers', null),
      ...plain,
      ...['A', 'B'].flatMap((name) => flip(name, { roles: [name] })),
      ...(String(member(old)) === String(member(now)) ? [] : flip('group staff', member(old), member(now))),
    ];
    const hasOwners = [...was, ...is].some((view) => JSON.stringify(view).includes('IS_OWNER'));
    const owners = hasOwners ? ownersOf(request.path).flatMap((owner) => flip('the owner', owner)) : [];
    return {
      who,
      owners: [...new Set(owners)],
      plain,
      ids: [was, is].map((views) => views.map(({ rule }) => rule?.id)),
    };
  }
  const signed = ({ gains, loses }) => [...gains.map((name) => `+${name}`), ...loses.map((name) => `-${name}`)];

  test('the decision is the same', () => {
    fc.assert(
      fc.property(draft, (one) => {
        const policy = compile(one);
        const wrong = requests.filter((request, index) => {
          const caller = [undefined, { roles: ['A'] }, { roles: ['B'] }, { roles: [], id: '7', username: 'a' }][
            index % 4
          ];
          const asked = { ...request, isProxyRoute: index % 5 < 3 };
          const { outcome } = decide(policy, caller && principalOf(policy, caller.roles, caller), asked);
          return (outcome === 'allow') !== allows(one, viewsOf(one, asked), request.path, caller);
        });
        expect(wrong).toEqual([]);
      }),
      { numRuns: RUNS },
    );
  });

  test('the preview misses nothing and claims nothing false', () => {
    fc.assert(
      fc.property(changed, (versions) => {
        const { changes, unproved, complete } = preview(...versions.map(compile));
        expect(complete).toBe(true);
        expect(unproved).toEqual([]);
        const claimed = [...changes, ...unproved];
        const missed = requests.flatMap((request) =>
          [false, true].flatMap((isProxyRoute) => {
            const { who, owners, plain, ids } = truthAt(versions, { ...request, isProxyRoute });
            // What holds of all users with no role needs no word on the owners among them.
            const due = [...who, ...owners.filter((one) => one[0] !== plain[0]?.[0])];
            // Where case is ignored as well, a change is named by the rules of the usual spelling.
            const fits = ({ before, after }) =>
              ids.some((list) => list.length > 1) || (before?.id === ids[0][0] && after?.id === ids[1][0]);
            const told = claimed
              .filter((change) => change.methods.includes(request.method) && fits(change))
              .flatMap(signed);
            return due
              .filter((one) => !told.includes(one))
              .map((one) => `${one} ${request.method} ${request.path} ${isProxyRoute}`);
          }),
        );
        expect(missed.slice(0, 3)).toEqual([]);
        for (const change of changes) {
          const { who, owners } = truthAt(versions, {
            ...change.example,
            isProxyRoute: change.where !== 'on a route that is not greedy',
          });
          // The model here has no caller who needs several things at once.
          const plain = signed(change).filter((name) => !/ and |, as the owner|with [AB]|linked/.test(name));
          expect([change, ...who, ...owners]).toEqual(expect.arrayContaining(plain));
        }
      }),
      { numRuns: RUNS },
    );
  });

  test('a preview that lists nothing means that no decision has changed', () => {
    const ofSubject = (items) =>
      items.map((item) => ({ ...item, pattern: item.pattern.replace('{username}', '{subject}') }));
    const paths = allPaths([...words.slice(0, 4), `${words[0]}%2F${words[1]}`, `${words[0]}%3Bz`], 2);
    // Each is what the groups give, with the roles of a linked user or else with none.
    const kinds = [[], ['staff']].flatMap((groups) =>
      [undefined, [], ['A'], ['B'], ['A', 'B']].map((linked) => ({ groups, linked })),
    );
    function callersOf({ groups, linked }, policy) {
      const assigned = [...(linked ?? []), ...groupRolesOf(policy.roles)(groups)];
      return [undefined, ...words.slice(0, 2)].map((name) => {
        const identity = { subject: name, ...(linked && { id: name === '7' ? 7 : undefined, username: name }) };
        return linked || assigned.length > 0 ? principalOf(policy, assigned, identity) : undefined;
      });
    }
    // A guarantee that the rules do not keep, as plain SQL leaves it, makes callers need two roles.
    const narrowing = fc.constantFrom([], ...['A', 'B'].map((name) => [{ pattern: '/**', methods: [], only: [name] }]));
    fc.assert(
      fc.property(
        changed,
        narrowing,
        fc.boolean(),
        fc.subarray([';', '/']),
        (versions, more, bySubject, allowEncoded) => {
          const policies = versions.map(({ rules, guarantees, settings, roles }) =>
            compile({
              roles,
              rules: bySubject ? ofSubject(rules) : rules,
              guarantees: [...(bySubject ? ofSubject(guarantees) : guarantees), ...more],
              settings: { ...settings, allowEncoded },
            }),
          );
          const { changes, unproved } = preview(...policies);
          const silentOn = METHODS.filter(
            (method) => ![...changes, ...unproved].some(({ methods }) => methods.includes(method)),
          );
          const asked = silentOn.flatMap((method) =>
            paths.flatMap((path) => [false, true].map((isProxyRoute) => ({ method, path, isProxyRoute }))),
          );
          const [was, is] = policies.map((policy) => {
            const callers = kinds.flatMap((kind) => callersOf(kind, policy));
            return (request) => {
              const readings = listInterpretations([request], policy.settings);
              return callers
                .map((caller) => +readings.every((one) => decideOne(policy, caller, one).outcome === 'allow'))
                .join('');
            };
          });
          expect(asked.find((request) => was(request) !== is(request))).toBeUndefined();
        },
      ),
      { numRuns: RUNS },
    );
  });

  /** Whether some caller breaks a guarantee with this request. */
  function breaks(one, guarantee, request, only = undefined) {
    const views = viewsOf(one, request);
    const owners = JSON.stringify([views, guarantee]).includes('IS_OWNER') ? ownersOf(request.path) : [];
    const callers = [
      undefined,
      ...[[], ['A'], ['B'], ['A', 'B']].flatMap((roles) => [{}, ...owners].map((owner) => ({ ...owner, roles }))),
    ];
    return callers
      .filter((caller) => only === undefined || String(caller?.roles ?? null) === String(only))
      .some((caller) => {
        const named = (names, held) => admitsBy(names, guarantee.pattern, request.path, caller, held);
        const assigned = caller?.roles ?? [];
        if (guarantee.only) {
          return (
            views.some((view) => view.guarantees.includes(guarantee)) &&
            allows(one, views, request.path, caller, false) &&
            !named(guarantee.only, assigned)
          );
        }
        return (
          views[0].guarantees.includes(guarantee) &&
          named(guarantee.always, assigned) &&
          !allows(one, views, request.path, caller)
        );
      });
  }

  test('a proof misses no breach, and each example is one', () => {
    const verdicts = new Set();
    fc.assert(
      fc.property(draft, (one) => {
        const { breaches, complete } = prove(compile(one));
        expect(complete).toBe(true);
        for (const promise of one.guarantees) {
          const breach = breaches.find(({ guarantee }) => guarantee === promise);
          const isBrokenBy = (request, who) =>
            [false, true].some((isProxyRoute) => breaks(one, promise, { ...request, isProxyRoute }, who));
          verdicts.add(!breach);
          if (!breach) expect(requests.find((request) => isBrokenBy(request))).toBeUndefined();
          else expect([breach, isBrokenBy(breach.example, breach.roles)]).toEqual([breach, true]);
        }
      }),
      { numRuns: runs(2, 6) * RUNS },
    );
    expect(verdicts.size).toBe(2);
  });

  test('reach lists each rule by which a caller gets in, with all that cut into it, and no other', () => {
    const callers = fc.constantFrom(
      undefined,
      { roles: [] },
      { roles: ['A'] },
      { roles: ['B'], id: '7', username: 'z' },
      { roles: [], id: '8', username: 'a' },
    );
    fc.assert(
      fc.property(draft, callers, (one, caller) => {
        const policy = compile(one);
        const { reached, complete } = reach(policy, caller && principalOf(policy, caller.roles, caller));
        expect(complete).toBe(true);
        const getsIn = (request) =>
          [
            caller,
            ...(caller && !caller.id ? ownersOf(request.path).map((owner) => ({ ...owner, ...caller })) : []),
          ].some((who) => allows(one, viewsOf(one, request), request.path, who));
        const itemFor = (rule) => reached.find((item) => item.rule?.id === rule?.id);
        const missed = requests.filter((request) => {
          const [{ rule }] = viewsOf(one, request);
          if (!itemFor(rule)?.methods.includes(request.method) && getsIn(request)) return true;
          const later = one.rules.filter(
            (other) => rule && other.id > rule.id && itemFor(other) && !itemFor(other).asOwner,
          );
          return later.some(
            (other) =>
              viewsOf({ ...one, rules: [other] }, request)[0].rule &&
              !itemFor(other).cutBy.some(({ id }) => id === rule.id),
          );
        });
        expect(missed.slice(0, 3)).toEqual([]);
        for (const item of reached) {
          expect([item, viewsOf(one, item.example)[0].rule?.id, getsIn(item.example)]).toEqual([
            item,
            item.rule?.id,
            true,
          ]);
          for (const { id } of item.cutBy) expect(id).toBeLessThan(item.rule.id);
        }
      }),
      { numRuns: RUNS },
    );
  });

  test('a change of allowEncoded is previewed for all whom it concerns', () => {
    const allowed = fc.subarray(['%', ';', '\\', '/']);
    const encoded = allPaths(
      [...words.slice(0, 2), 'z%25', `${words[0]}%3Bz`, `${words[0]}%2F${words[1]}`, 'z%5Cz'],
      2,
    );
    const callers = { 'anonymous callers': undefined, 'users with no role': [], A: ['A'], B: ['B'] };
    fc.assert(
      fc.property(draft, allowed, allowed, (one, ...lists) => {
        const policies = lists.map((allowEncoded) => compile({ ...one, settings: { ...one.settings, allowEncoded } }));
        const { changes, unproved } = preview(...policies);
        const flips = (request) =>
          Object.entries(callers).flatMap(([name, assigned]) => {
            const [was, is] = policies.map(
              (policy) => decide(policy, assigned && principalOf(policy, assigned), request).outcome === 'allow',
            );
            return was === is ? [] : `${is ? '+' : '-'}${name}`;
          });
        const told = [...changes, ...unproved].filter(({ methods }) => methods.includes('PUT')).flatMap(signed);
        expect(told).toEqual(
          expect.arrayContaining([...new Set(encoded.flatMap((path) => flips({ method: 'PUT', path })))]),
        );
        for (const change of changes)
          expect(flips(change.example)).toEqual(
            expect.arrayContaining(signed(change).filter((name) => name.slice(1) in callers)),
          );
      }),
      { numRuns: RUNS },
    );
  });
});
