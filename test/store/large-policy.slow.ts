import { findEntry, insertEntry } from '../../lib/store/history/entries';
import { withLock } from '../../lib/store/policy/locks';
import { readPolicy } from '../../lib/store/policy/read';
import { writePolicy } from '../../lib/store/policy/write';
import { demoDatabase } from '../support/database';
import { onEach } from '../support/needs';

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  test('20,000 rules are written, read back in order, and kept in the history', async () => {
    const { db } = await demoDatabase(driver);
    const rules = Array.from({ length: 20_000 }, (_, index) => ({
      id: -1 - index,
      pattern: `/服务-${Math.sin(index)}/${'x'.repeat(index === 7 ? 480 : 20)}/**`,
      methods: index % 3 ? [] : ['GET', 'POST'],
      roles: index % 2 ? ['ROLE_ADMIN', 'ROLE_USER'] : ['ROLE_GUEST'],
    }));
    const entry = await withLock(db, 'rules', async (sql) => {
      const before = await readPolicy(sql);
      await writePolicy(sql, before, { ...before, rules });
      return insertEntry(
        sql,
        { changed_at: 0, actor: 'a', via: 'cli', action: 'apply', revision: 1, summary: '' },
        rules,
      );
    });
    const content = (list) => JSON.stringify(list.map(({ pattern, methods, roles }) => [pattern, methods, roles]));
    expect(content((await readPolicy(db)).rules) === content(rules)).toBe(true);
    expect(content((await findEntry(db, entry)).details) === content(rules)).toBe(true);
  });
});
