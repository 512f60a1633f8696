import fc from 'fast-check';
import { toRulesFile } from '../../lib/manage/policy/import-export';
import { identifyRules } from '../../lib/manage/policy/match-rule-ids';
import { applying, currentPolicy, plan, save } from '../../lib/manage/policy/plan-and-save';
import { demoDatabase, operatorOn } from '../support/database';
import { runs } from '../support/needs';

test('after any file is applied the database holds that file, and applying it again changes nothing', async () => {
  const { db } = await demoDatabase('sqlite');
  const operator = operatorOn(db);
  const rule = fc.record(
    {
      pattern: fc.constantFrom('/a', '/b', '/c/**', '/d'),
      methods: fc.constant(['GET']),
      roles: fc.subarray(['ROLE_ADMIN', 'ROLE_ANONYMOUS']),
    },
    { requiredKeys: ['pattern', 'roles'], noNullPrototype: true },
  );
  await fc.assert(
    fc.asyncProperty(fc.array(rule, { maxLength: 8 }), async (rules) => {
      await save(operator, applying({ rules }), (await currentPolicy(operator)).revision);
      expect(toRulesFile(await currentPolicy(operator)).rules).toEqual(rules);
      expect((await plan(operator, applying({ rules }))).differences).toEqual([]);
    }),
    { numRuns: runs(200) },
  );
});

test.each([
  ['a pattern changed in place', ['/a/** A', '/people/** X', '/c/** C'], [1, 2, 3]],
  ['one that is changed a little, and moved', ['/users/** B', '/a/** A', '/c/** C'], [2, 1, 3]],
  ['two neighbours changed', ['/x/** A', '/y/** B', '/c/** C'], [1, 2, 3]],
  ['one removed, and another added elsewhere', ['/new/** B', '/a/** A', '/c/** C'], [undefined, 1, 3]],
  ['all replaced by one', ['/** A'], [undefined]],
])('the rules of a file keep their rows with %s', (_, lines, ids) => {
  const rules = (texts) =>
    texts.map((text, index) => ({ id: index + 1, pattern: text.split(' ')[0], methods: [], roles: [text.at(-1)] }));
  expect(identifyRules(rules(['/a/** A', '/user/** B', '/c/** C']), rules(lines))).toEqual(ids);
});
