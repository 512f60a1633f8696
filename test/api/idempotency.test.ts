import { demoInstance } from '../support/instance';
import { onEach } from '../support/needs';

onEach(['sqlite', 'mysql', 'data-api'], (driver) => {
  test('of requests with one Idempotency-Key, one is saved, and a refusal does not use the key up', async () => {
    const app = await demoInstance(driver);
    const token = await app.tokenOf('admin');
    async function addKey(user, key = 'one') {
      const { status, body } = await app.send('POST /manage/keys', {
        token,
        body: { user },
        headers: { 'Idempotency-Key': key },
      });
      return body.code ?? status;
    }
    expect(await addKey('nobody')).toBe('not-found');
    expect((await Promise.all([addKey('user'), addKey('user')])).sort()).toEqual([201, 'already-saved']);
    expect(await addKey('user', 'two')).toBe(201);
    expect(await app.db.query('SELECT id FROM rolegate_api_key')).toHaveLength(2);
  });
});
