import { setTimeout as sleep } from 'node:timers/promises';
import { demoInstance } from '../support/instance';

test('a quiet request writes one line, and one that reloads the policy writes a second', async () => {
  const app = await demoInstance();
  const linesOfRequest = async () => {
    app.logs.length = 0;
    await app.status('/hello');
    return app.logs;
  };
  const [loaded, decision] = await linesOfRequest();
  expect(loaded).toEqual({
    event: 'policy-loaded',
    level: 'INFO',
    revision: decision.revision,
    rules: 3,
    durationMs: expect.any(Number),
  });
  expect(await linesOfRequest()).toMatchObject([{ event: 'decision' }]);
  await app.db.execute("INSERT INTO menu (pattern) VALUES ('/new')");
  expect(await linesOfRequest()).toMatchObject([{ event: 'policy-loaded', rules: 4 }, { event: 'decision' }]);
});

test("a decision's time includes its wait for the database, also when that ends in an error", async () => {
  const app = await demoInstance();
  for (const [outcome, then] of [
    ['allow', (proceed) => proceed()],
    ['error', () => Promise.reject(new Error('down'))],
  ]) {
    app.hooks.around = (_, proceed) => sleep(30).then(() => then(proceed));
    await app.status('/hello');
    expect([app.logs.at(-1).outcome, app.logs.at(-1).durationMs > 20]).toEqual([outcome, true]);
  }
});

test("a locked user's requests are found by name, and a forged token names nobody", async () => {
  const app = await demoInstance();
  const token = await app.tokenOf('user');
  const { key } = (await app.send('POST /manage/keys', { token: await app.tokenOf('admin'), body: { user: 'user' } }))
    .body;
  const logged = async (credential) => {
    await app.status('/user/hello', credential);
    const { user, rejectedUser, credentialFault } = app.logs.at(-1);
    return [user, rejectedUser, credentialFault];
  };
  expect(await logged(token)).toEqual(['user', undefined, undefined]);
  await app.db.execute("UPDATE `user` SET locked = 1 WHERE username = 'user'");
  for (const credential of [token, key]) expect(await logged(credential)).toEqual([null, 'user', 'user-locked']);
  expect(await logged(token.replace(/[^.]+$/, 'A'.repeat(43)))).toEqual([null, undefined, 'bad-signature']);
});
