import { onEach } from '../support/needs';
import { keepsWorking, release } from './release';

/**
 * The one wrong result among them: where the pattern for /admin changed, the release deleted its row and made another.
 * The right answer is one difference, and so other ids for the rules that are made after the six stored ones.
 */
function corrected(key, value) {
  const id = value?.title || value?.pattern ? 'id' : 'ruleId';
  if (value?.[id] < 0 || value?.[id] > 6) return { ...value, [id]: expect.any(Number) };
  if (key !== 'differences') return value;
  const [gone, made] = ['after', 'before'].map((side) =>
    value.find((one) => one.name.startsWith('/admin/') && one[side] === null),
  );
  if (!gone || !made) return value;
  const [before, after] = [gone.before, made.after].map(({ position, ...rule }) => rule);
  return value.filter((one) => one !== gone).map((one) => (one === made ? { ...made, before, after } : one));
}

const first = release('0.1.0');

keepsWorking(first, {
  corrected,
  programPrints: {
    caller: { id: 7, username: 'a', roles: ['A', 'B'] },
    found: [2, 1, null],
    problem: 'string',
    handlers: ['function', 'function', 'function', 'function'],
    name: 'rolegate',
  },
});

onEach(['sqlite', 'mysql'], (driver) => {
  test("its authorizer's queries still notice each change", async () => {
    const { db, rolegate } = await first.upgraded(driver);
    const queries = first.json('queries.json');
    const ask = (name) => db.query(queries[name], { tokenId: 'none', userId: 2, after: -1 });
    for (const change of [
      () => rolegate('rule edit 2 --grant ROLE_GUEST --yes'),
      () => rolegate('role edit ROLE_GUEST --inherits ROLE_USER --yes'),
      () => db.execute("UPDATE menu SET pattern = '/member/**' WHERE id = 2"),
    ]) {
      const [{ revision: before }] = await ask('revision');
      await change();
      const [{ revision }] = await ask('revision');
      // Its API and command take revisions of up to 15 digits.
      expect([revision === before, JSON.stringify(revision)]).toEqual([false, expect.stringMatching(/^\d{1,15}$/)]);
      expect(await ask('session')).toMatchObject([{ revision, username: 'user', rid: 2 }]);
    }
    expect(await ask('rules')).toContainEqual(expect.objectContaining({ id: 2, pattern: '/member/**' }));
    expect(await ask('grants')).toContainEqual(expect.objectContaining({ owner: 2, rid: 3 }));
    expect(await ask('roles')).toContainEqual({ id: 3, name: 'ROLE_GUEST', label: '游客' });
    expect(await ask('inheritance')).toContainEqual(expect.objectContaining({ owner: 3, rid: 2 }));
    await rolegate('user lock user');
    expect(await ask('session')).toMatchObject([{ username: null }]);
  });
});
