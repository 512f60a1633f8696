import bcrypt from 'bcryptjs';
import fc from 'fast-check';
import { readCredentials } from '../../lib/api/login-body';
import { ClientError } from '../../lib/base/client-error';
import { readHttpEvent } from '../../lib/http/request';
import { later } from '../support/cleanup';
import { proxyEvent } from '../support/events';
import { demoInstance, startInstance } from '../support/instance';
import { onEach, runs, withMysql } from '../support/needs';

const FORM = { 'Content-Type': 'application/x-www-form-urlencoded; charset=UTF-8' };
const CHEAP = bcrypt.hashSync('123', 4);
const setPassword = ({ db }, password) => db.execute('UPDATE `user` SET password = :password', { password });
const tally = (answers) =>
  answers.reduce((counts, { status }) => Object.assign(counts, { [status]: (counts[status] ?? 0) + 1 }), {});

describe('the body', () => {
  let app;
  beforeAll(async () => {
    app = await demoInstance();
  });

  test.each([
    [{ body: { username: 'user', password: '123' }, headers: { 'content-type': 'Application/JSON;charset=utf-8' } }],
    [{ body: { username: 'user', password: '123' }, base64: true }],
    [{ body: 'username=user&password=123', headers: FORM, base64: true }],
    [{ body: '{"username":"user","password":"123"}', headers: FORM }],
  ])('may be %j', async (options) => {
    const { body, headers } = await app.send('POST /login', options);
    expect(body).toEqual({ access_token: expect.any(String), token_type: 'Bearer', expires_in: 3600 });
    expect(headers['Cache-Control']).toBe('no-store');
  });

  test.each([
    [400, { body: '{"username":' }],
    [400, {}],
    [400, { body: 'null' }],
    [400, { body: { username: { a: 1 }, password: '123' } }],
    [400, { body: { username: 'admin', password: 123 } }],
    [400, { body: { username: 'admin\0x', password: '123' } }],
    [400, { body: 'username=admin&username=user&password=123', headers: FORM }],
    [413, { body: { username: 'admin', password: 'x'.repeat(5000) } }],
    [415, { body: '<a/>', headers: { 'Content-Type': 'text/xml' } }],
  ])('gets %d, and reaches no query, in case %#', async (status, options) => {
    app.calls.length = 0;
    expect((await app.send('POST /login', options)).status).toBe(status);
    expect(app.calls).toEqual([]);
  });

  test('gives two strings or a refusal, whatever it is', () => {
    const fields = fc.record({ username: fc.jsonValue(), password: fc.jsonValue() });
    const type = fc.oneof(
      fc.constantFrom(
        'application/json',
        FORM['Content-Type'],
        'application/json; charset=utf-16',
        'application/json;charset=x',
      ),
      fc.string(),
    );
    fc.assert(
      fc.property(
        fc.oneof(fields, fc.json(), fc.string({ unit: 'binary' })),
        type,
        fc.boolean(),
        (body, contentType, base64) => {
          let result;
          try {
            const event = proxyEvent('POST /login', { body, base64, headers: { 'Content-Type': contentType } });
            result = Object.values(readCredentials(readHttpEvent(event))).every((value) => typeof value === 'string');
          } catch (error) {
            result = error instanceof ClientError || error;
          }
          expect(result).toBe(true);
        },
      ),
      { numRuns: runs(3000) },
    );
  });
});

test.each([CHEAP, `{bcrypt}${CHEAP}`, CHEAP.replace('$2b', '$$2a'), CHEAP.replace('$2b', '$$2y'), '{noop}123'])(
  'a password stored as %s signs in',
  async (stored) => {
    const app = await demoInstance();
    await setPassword(app, stored);
    expect([(await app.login('user', '1234')).status, (await app.login('user')).status]).toEqual([401, 200]);
  },
);

test.each([
  ['{MD5}202cb962ac59075b964b07152d234b70', '{MD5}'],
  ['123', 'unknown scheme'],
  [null, 'no password'],
])('one stored as %s does not, and the log names the scheme', async (stored, scheme) => {
  const app = await demoInstance();
  await setPassword(app, stored);
  expect((await app.login('user')).status).toBe(401);
  expect(app.logs).toEqual([
    expect.objectContaining({ event: 'login', user: 'user', reason: 'unsupported-password', scheme }),
  ]);
});

test('a password is never cut at 72 bytes', async () => {
  const app = await demoInstance();
  await setPassword(app, bcrypt.hashSync('密'.repeat(24), 4));
  expect([
    (await app.login('user', '密'.repeat(24))).status,
    (await app.login('user', '密'.repeat(25))).status,
  ]).toEqual([200, 401]);
});

onEach(['sqlite', 'mysql'], (driver) => {
  test('every failure looks alike, in answer and in hashing work', async () => {
    const app = await demoInstance(driver);
    await setPassword(app, CHEAP);
    await app.db.execute('UPDATE `user` SET enabled = 0 WHERE id = 2');
    await app.db.execute('UPDATE `user` SET locked = 1 WHERE id = 3');
    const compare = jest.spyOn(bcrypt, 'compare');
    later(() => compare.mockRestore());
    const attempts = [
      ['admin', 'hunter2'],
      ['hunter2', '123'],
      ['user', '123'],
      ['javaboy', '123'],
      ["' OR 1=1 -- \\", '123'],
      ['😀', '123'],
      ['admin', ''],
    ];
    const answers = [];
    for (const [username, password] of attempts) answers.push(await app.login(username, password));
    expect(answers[0]).toMatchObject({ status: 401, body: { code: 'invalid-credentials' } });
    expect(answers).toEqual(attempts.map(() => answers[0]));
    expect(compare.mock.calls.map(([, hash]) => bcrypt.getRounds(hash))).toEqual(attempts.map(() => 4));
    expect(app.logs).toHaveLength(attempts.length);
    expect(JSON.stringify(app.logs)).not.toMatch(/hunter2|\$2/);
  });

  test('ten failures block a name from one address, on every instance, for 15 minutes', async () => {
    const app = await demoInstance(driver);
    const other = await startInstance(app.url);
    await setPassword(app, CHEAP);
    for (const name of ['admin', 'nobody']) {
      for (let guess = 0; guess < 10; guess++)
        expect((await [app, other][guess % 2].login(name, 'wrong')).status).toBe(401);
      const { status, headers } = await app.login(name, '123', { headers: { 'X-Forwarded-For': '198.51.100.1' } });
      expect(status).toBe(429);
      expect(Number(headers['Retry-After'])).toBeGreaterThan(800);
    }
    expect((await app.login('admin', '123', { address: '192.0.2.2' })).status).toBe(200);
    expect((await app.login('user')).status).toBe(200);
    app.clock.ahead = 15 * 60_000;
    expect((await app.login('admin')).status).toBe(200);
  });

  test('neither parallel guesses nor other spellings get round it', async () => {
    const app = await demoInstance(driver);
    const other = await startInstance(app.url);
    await setPassword(app, CHEAP);
    const spellings = ['admin', 'ADMIN', 'admin  ', 'ádmín', 'ａdmin'];
    const guesses = Array.from({ length: 40 }, (_, guess) =>
      [app, other][guess % 2].login(spellings[guess % 5], 'wrong', { address: `2001:db8::${guess}` }),
    );
    expect(tally(await Promise.all(guesses))).toEqual({ 401: 10, 429: 30 });
  });

  test('a hundred failures block a name from everywhere', async () => {
    const app = await demoInstance(driver);
    await setPassword(app, CHEAP);
    const answers = [];
    for (let guess = 0; guess < 103; guess++)
      answers.push(await app.login('admin', 'wrong', { address: `198.51.100.${guess}` }));
    expect(tally(answers)).toEqual({ 401: 100, 429: 3 });
  });

  test('many right logins at once all succeed', async () => {
    const app = await demoInstance(driver);
    await setPassword(app, CHEAP);
    expect(tally(await Promise.all(Array.from({ length: 25 }, () => app.login('admin'))))).toEqual({ 200: 25 });
  });
});

withMysql('where the database takes more spellings for a name than the throttle does', () => {
  test('those cannot sign in, since their guesses are counted apart', async () => {
    const app = await demoInstance('mysql');
    await app.db.execute('ALTER TABLE `user` MODIFY username VARCHAR(64) COLLATE utf8mb4_general_ci');
    await app.db.execute('UPDATE `user` SET username = :name WHERE id = 2', { name: 'a😀' });
    expect(await app.db.query('SELECT id FROM `user` WHERE username = :name', { name: 'a😎' })).toEqual([{ id: 2 }]);
    expect([(await app.login('a😎')).status, (await app.login('a😀')).status]).toEqual([401, 200]);
  });
});
