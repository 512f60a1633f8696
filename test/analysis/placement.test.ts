import { placeLastRule } from '../../lib/analysis/preview/placement';
import { compileDraft, EMPTY_DRAFT } from '../../lib/rules/draft';

/** Each rule's id is its title. */
function place(titles, added, settings = {}) {
  const rules = [...titles, added].map((id) => {
    const [pattern, methods = ''] = id.split(' ').reverse();
    return { id, pattern, methods: methods.split(',').filter(Boolean), roles: [] };
  });
  return placeLastRule(compileDraft({ ...EMPTY_DRAFT, rules, settings: { ...EMPTY_DRAFT.settings, ...settings } }, {}));
}

test.each([
  [['/files/{id:\\d+}'], '/files/**', undefined],
  [['/files/{id:\\d+}', '/**'], '/files/**', '/**'],
  [['/files/**'], '/files/{id:\\d+}', '/files/**'],
  [['/files/{id:[0-9a-f]+}'], '/files/{id:\\d+}', '/files/{id:[0-9a-f]+}'],
  [['/files/*.pdf', '/files/{name}'], '/files/a*', '/files/{name}'],
  [['/**/export'], '/files/**', undefined],
  [['GET /files/**'], '/files/secret', 'GET /files/**'],
  [['GET /files/**'], 'POST /files/secret', undefined],
  [['GET /files/**'], '/files/**', undefined],
  [['/files/**'], 'GET /files/**', '/files/**'],
  [['GET /files/**'], 'HEAD /files/**', 'GET /files/**'],
  [['GET /**', '/files/7', '/f*/**'], '/files/**', '/f*/**'],
])('among %j, %s goes before %s', (titles, added, before) => {
  expect(place(titles, added)).toEqual({ before });
});

test.each([
  ['/admin/**', '/admin/{*rest}'],
  ['/users/{id}', '/users/*'],
  ['/a', 'GET,POST,PUT,PATCH,DELETE,OPTIONS /a/'],
])('%s and %s are duplicates', (first, second) => {
  expect(place([first], second)).toEqual({ duplicateOf: first });
});

test('letter case counts unless the policy ignores it', () => {
  expect([place(['/a'], '/A'), place(['/a'], '/A', { pathCase: 'ignore' })]).toEqual([{}, { duplicateOf: '/a' }]);
});
