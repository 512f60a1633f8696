import fc from 'fast-check';
import { applying, currentPolicy, plan, save } from '../../lib/manage/policy';
import { toRulesFile } from '../../lib/manage/replace';
import { demoDatabase } from '../support/database';

test('after any file is applied the database holds that file, and applying it again changes nothing', async () => {
  const { db } = await demoDatabase('sqlite');
  const context = { db, settings: { adminRole: 'ROLE_ADMIN' }, now: Date.now, actor: 'test', via: 'cli' };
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
      await save(context, applying({ rules }), (await currentPolicy(context)).revision);
      expect(toRulesFile(await currentPolicy(context)).rules).toEqual(rules);
      expect((await plan(context, applying({ rules }))).differences).toEqual([]);
    }),
    { numRuns: 200 },
  );
});
