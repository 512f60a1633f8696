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
  applyEdits(saved, rebased(saved, { edits, order }).edits).rules.map(({ pattern, roles }) => pattern + roles);

test('a rule whose neighbour is gone goes before the next one, or last', () => {
  const edits = [add('/a', { before: 2 }), add('/b'), grant(-1, 'A'), grant(2, 'X')];
  expect(outcome(savedWith(1, 3), [1, 2, 3], ...edits)).toEqual(['/1', '/aA', '/3', '/b']);
  expect(outcome(savedWith(1), [1, 2, 3], ...edits)).toEqual(['/1', '/aA', '/b']);
});

test('a move keeps its neighbour, whatever a colleague inserts or removes', () => {
  const move = (id, place) => ({ op: 'change-rule', id, ...place });
  expect(outcome(savedWith(9, 1, 2, 3), [1, 2, 3], move(3, { before: 2 }))).toEqual(['/9', '/1', '/3', '/2']);
  expect(outcome(savedWith(9, 1, 2, 3), [1, 2, 3], move(1, { after: 2 }))).toEqual(['/9', '/2', '/1', '/3']);
  expect(outcome(savedWith(1, 2, 4), [1, 2, 3, 4], move(1, { after: 3 }))).toEqual(['/2', '/1', '/4']);
  expect(outcome(savedWith(1, 3), [1, 2, 3], move(1, { after: 2 }))).toEqual(['/1', '/3']);
});

test.each([
  ['GET', 'GET,PUT', 'GET,POST', 'GET,POST,PUT'],
  ['GET,PUT', 'GET', 'GET,PUT,POST', 'GET,POST'],
  ['GET', 'GET,PUT', '', ''],
  ['GET', '', 'GET,POST', ''],
  ['', 'GET', '', 'GET'],
  ['GET,POST', 'GET', 'POST', 'GET'],
])('methods that were %j, changed to %j by one and to %j by another, become %j', (...lists) => {
  const [was, methods, theirs, expected] = lists.map((list) => list.split(',').filter(Boolean));
  const saved = { ...EMPTY_DRAFT, rules: [{ id: 1, pattern: '/a', methods: theirs, roles: [] }] };
  const { rules } = applyEdits(saved, [{ op: 'change-rule', id: 1, methods, was: { methods: was } }]);
  expect(rules[0].methods.toSorted()).toEqual(expected);
});

test('an edit follows its rule when the ids of new rules change', () => {
  const edits = [add('/a'), add('/b', { before: -1 }), grant(-1, 'A'), grant(-2, 'B')];
  expect(outcome(savedWith(-1), [], ...edits)).toEqual(['/-1', '/bB', '/aA']);
  expect(outcome(savedWith(), [-1], add('/a'), grant(-1, 'X'), grant(-2, 'A'))).toEqual(['/aA']);
});
