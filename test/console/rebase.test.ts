import { rebased } from '../../console/rebase';
import { applyEdits } from '../../lib/manage/policy/apply-edits';
import { EMPTY_DRAFT } from '../../lib/rules/draft';

const savedWith = (...ids) => ({
  ...EMPTY_DRAFT,
  rules: ids.map((id) => ({ id, pattern: `/${id}`, methods: [], roles: [] })),
});
const add = (pattern, more) => ({ op: 'add-rule', pattern, roles: [], ...more });
const grant = (id, role) => ({ op: 'change-rule', id, grant: [role] });
const outcome = (saved, order, ...edits) =>
  applyEdits(saved, rebased(saved, { edits, order })).rules.map(({ pattern, roles }) => pattern + roles);

test('a rule whose neighbour is gone goes before the next one, or last', () => {
  const edits = [add('/a', { before: 2 }), add('/b'), grant(-1, 'A'), grant(2, 'X')];
  expect(outcome(savedWith(1, 3), [1, 2, 3], ...edits)).toEqual(['/1', '/aA', '/3', '/b']);
  expect(outcome(savedWith(1), [1, 2, 3], ...edits)).toEqual(['/1', '/aA', '/b']);
});

test('an edit follows its rule when the ids of new rules change', () => {
  const edits = [add('/a'), add('/b', { before: -1 }), grant(-1, 'A'), grant(-2, 'B')];
  expect(outcome(savedWith(-1), [], ...edits)).toEqual(['/-1', '/bB', '/aA']);
  expect(outcome(savedWith(), [-1], add('/a'), grant(-1, 'X'), grant(-2, 'A'))).toEqual(['/aA']);
});
