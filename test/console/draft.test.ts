import fc from 'fast-check';
import { draftOn, edited, pendingOf, undone } from '../../console/draft';
import { differences } from '../../lib/manage/diff';
import { edits as editsSchema } from '../../lib/manage/input-schemas';
import { applyEdits } from '../../lib/manage/policy/apply-edits';
import { fromGuarantee } from '../../lib/manage/policy/import-export';
import { EMPTY_DRAFT, idsOf } from '../../lib/rules/draft';
import { guaranteeTitle } from '../../lib/rules/guarantee';
import { runs } from '../support/needs';

const ROLES = ['A', 'B'];
const START = {
  ...EMPTY_DRAFT,
  roles: ROLES.map((name) => ({ name, label: null, inherits: [] })),
  rules: [1, 2, 3, 4].map((id) => ({ id, pattern: `/${id}`, methods: [], roles: ['A'] })),
};
const toggled = (list, item) => (list.includes(item) ? list.filter((one) => one !== item) : [...list, item]);
const pick = (list, index) => list[index % list.length];

/** What an operator can do, given the policy that the page shows. `fresh` is a name that nobody has used. */
const ACTIONS = {
  cell({ rules }, a, b) {
    const [{ id, roles }, role] = [pick(rules, a), pick(ROLES, b)];
    return [{ op: 'change-rule', id, [roles.includes(role) ? 'revoke' : 'grant']: [role] }];
  },
  pattern: ({ rules }, a, _, fresh) => [{ op: 'change-rule', id: pick(rules, a).id, pattern: fresh }],
  methods: ({ rules }, a, b) => [
    { op: 'change-rule', id: pick(rules, a).id, methods: pick([[], ['GET'], ['PUT']], b) },
  ],
  move: ({ rules }, a, b) => [{ op: 'change-rule', id: pick(rules, a).id, position: (b % rules.length) + 1 }],
  add: ({ rules }, a, _, fresh) => [
    { op: 'add-rule', pattern: fresh, roles: ['B'], position: (a % (rules.length + 1)) + 1 },
  ],
  remove: ({ rules }, a) => (rules.length > 2 ? [{ op: 'remove-rule', id: pick(rules, a).id }] : []),
  role: ({ roles }, a) => [
    roles.some(({ name }) => name === 'C')
      ? { op: 'remove-role', name: 'C' }
      : { op: 'add-role', name: 'C', groups: [`g${a % 2}`] },
  ],
  groups({ roles }, a, b) {
    const { name, groups = [] } = pick(roles, a);
    return [{ op: 'change-role', name, groups: toggled(groups, `g${b % 2}`) }];
  },
  unmatched: (_, a) => [{ op: 'change-settings', unmatched: pick(['public', 'deny'], a) }],
  encoded: ({ settings }, a) => [
    { op: 'change-settings', allowEncoded: toggled(settings.allowEncoded, pick([';', '/'], a)) },
  ],
  guarantee: ({ guarantees }, a, b) => [
    ...guarantees.slice(0, a % 2).map((old) => ({ op: 'remove-guarantee', ...fromGuarantee(old) })),
    { op: 'add-guarantee', pattern: '/g', only: [pick(ROLES, b)] },
  ],
};

/** A policy as small statements, each of which one edit can make true or false. */
const factsOf = ({ rules, roles, settings, guarantees }) =>
  new Map([
    ...rules.flatMap(({ id, pattern, methods, roles: allowed }) => [
      [`rule ${id}:`, true],
      [`rule ${id}: pattern`, pattern],
      [`rule ${id}: methods`, methods.toSorted().join()],
      ...allowed.map((role) => [`rule ${id}: ${role}`, true]),
    ]),
    ...roles.flatMap(({ name, groups = [] }) => ['', ...groups].map((group) => [`role ${name}:${group}`, true])),
    ['unmatched', settings.unmatched],
    ...settings.allowEncoded.map((character) => [`encoded ${character}`, true]),
    ...guarantees.map((guarantee) => [guaranteeTitle(guarantee), true]),
  ]);
function changedFacts(...policies) {
  const [before, after] = policies.map(factsOf);
  return [...new Set([...before.keys(), ...after.keys()])].filter((key) => before.get(key) !== after.get(key));
}
const isNewRule = (fact) => fact.startsWith('rule -');

const step = fc.record({
  who: fc.constantFrom('operator', 'operator', 'operator', 'undo', 'colleague'),
  action: fc.constantFrom(...Object.keys(ACTIONS)),
  a: fc.nat(5),
  b: fc.nat(5),
  // The second time, many actions take back the first.
  isRepeated: fc.boolean(),
});

test('a draft is the difference between what is shown and what is saved, and touches nothing else', () => {
  const seen = { emptyAgain: 0, rebased: 0, undone: 0 };
  const property = fc.property(fc.array(step, { minLength: 8, maxLength: 14 }), (steps) => {
    let state = draftOn(START, { edits: [], order: [] });
    // What the operator has changed since the draft was last empty. A removal touches all that its rule or role has.
    let touched = [];
    let shownBefore = [];
    let hasMoved = false;
    for (const [index, { who, action, a, b }] of steps
      .flatMap((one) => (one.isRepeated ? [one, one] : one))
      .entries()) {
      const before = state;
      if (who === 'colleague') {
        const theirs = applyEdits(state.saved, ACTIONS[action](state.saved, a, b, `/fresh${index}`));
        const rules = theirs.rules.map((rule) => (rule.id < 0 ? { ...rule, id: 100 + index } : rule));
        state = draftOn({ ...theirs, rules }, pendingOf(state), state.earlier);
        shownBefore = [];
        seen.rebased += Number(state.edits.length > 0);
      } else if (who === 'undo') {
        if (state.earlier.length === 0) continue;
        state = undone(state);
        if (shownBefore.length > 0) expect(differences(shownBefore.pop(), state.shown)).toEqual([]);
        seen.undone++;
      } else {
        const edits = ACTIONS[action](state.shown, a, b, `/fresh${index}`);
        const wanted = applyEdits(state.shown, edits);
        state = edited(state, edits);
        const withoutIds = ({ rules }) => rules.map(({ id, ...rule }) => rule);
        expect([withoutIds(state.shown), changedFacts(state.shown, wanted).filter((fact) => !isNewRule(fact))]).toEqual(
          [withoutIds(wanted), []],
        );
        touched.push(...changedFacts(before.shown, wanted));
        shownBefore.push(before.shown);
        hasMoved ||= action === 'move';
      }

      const toSave = applyEdits(
        state.saved,
        editsSchema.parse(JSON.parse(JSON.stringify({ edits: state.edits }))).edits,
      );
      expect(differences(toSave, state.shown)).toEqual([]);
      expect(state.edits.length === 0).toBe(differences(state.saved, state.shown).length === 0);
      const isTouched = (fact) => touched.some((one) => one === fact || (one.endsWith(':') && fact.startsWith(one)));
      expect(changedFacts(state.saved, toSave).filter((fact) => !isNewRule(fact) && !isTouched(fact))).toEqual([]);
      const common = (of, other) => idsOf(of).filter((id) => idsOf(other).includes(id));
      if (!hasMoved) expect(common(toSave, state.saved)).toEqual(common(state.saved, toSave));

      if (state.edits.length > 0) continue;
      seen.emptyAgain += Number(who === 'operator' && before.edits.length > 0);
      [touched, shownBefore, hasMoved] = [[], [], false];
    }
  });
  fc.assert(property, { numRuns: runs(600, 80) });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(3);
});

test('a new rule that turns out to be saved is not added a second time', () => {
  const state = edited(draftOn(START, { edits: [], order: [] }), [
    { op: 'add-rule', pattern: '/new', roles: ['A'], before: 2 },
  ]);
  const saved = { ...state.shown, rules: state.shown.rules.map((rule) => (rule.id < 0 ? { ...rule, id: 5 } : rule)) };
  expect(draftOn(saved, pendingOf(state))).toMatchObject({ edits: [], lost: 0 });
});
