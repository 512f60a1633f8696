import * as hashes from '../../lib/identity/hashes';
import { schemeOf } from '../../lib/identity/passwords';
import { later } from '../support/cleanup';
import { demoInstance } from '../support/instance';
import { IS_SLOW_TIER } from '../support/needs';
import { jsonOn } from '../support/run';
import { STRONG, WEAK } from '../support/spring-hashes';

jest.mock('../../lib/identity/hashes', () => {
  const real = jest.requireActual('../../lib/identity/hashes');
  return { ...real, __esModule: true, readHash: jest.fn(real.readHash) };
});

const setPassword = ({ db }, id, stored) =>
  db.execute('UPDATE `user` SET password = :stored WHERE id = :id', { id, stored });
const storedAs = (id) => STRONG.find(([name]) => name === id)[2];

test.each(STRONG.filter(([, password]) => IS_SLOW_TIER || password.includes('ä')))(
  'a %s hash of %s signs in, refuses another password, and stays as it is',
  async (_, password, stored) => {
    const app = await demoInstance();
    await setPassword(app, 2, stored);
    expect((await app.login('user', `${password}!`)).status).toBe(401);
    expect(await app.status('/user/hello', await app.tokenOf('user', password))).toBe(200);
    expect(await app.db.query('SELECT password FROM `user` WHERE id = 2')).toEqual([{ password: stored }]);
  },
);

test('a weak scheme is refused, and lint counts its users and leaves the strong schemes alone', async () => {
  const app = await demoInstance();
  for (const [index, [, , stored]] of [...WEAK, ...STRONG].entries())
    await app.db.execute('INSERT INTO `user` (username, password, enabled) VALUES (:name, :stored, 1)', {
      name: `u${index}`,
      stored,
    });
  await app.db.execute('UPDATE `user` SET password = NULL WHERE id <= 3');
  const { findings } = await jsonOn(app.url)('lint');
  const messages = findings.flatMap(({ code, message }) => (code === 'unsupported-password' ? message : []));
  expect(messages.slice(1)).toEqual(Array(6).fill(expect.stringMatching(/too weak.*\(2 user\(s\)\)$/)));
  await app.db.execute(`DELETE FROM \`user\` WHERE id > ${3 + WEAK.length}`);
  for (const [index, [, password]] of WEAK.entries()) {
    app.clock.ahead += 3_600_000;
    if (index % 2 === 0) expect((await app.login(`u${index}`, password)).status).toBe(401);
  }
});

test.each([
  ['scrypt', '$e0801$', '$120801$'],
  ['scrypt', '$e0801$', '$e08ff$'],
  ['scrypt', '$e0801$', '$e0001$'],
  ['scrypt', /\$[^$]+$/, '$AAAA'],
  ['argon2', 'm=4096', 'm=262144'],
  ['argon2', 'm=4096,t=3', 'm=65536,t=99'],
  ['argon2', 'm=4096', 'm=1'],
  ['pbkdf2', /..$/, ''],
])('%s with %s changed to %s is not even tried', (scheme, from, to) => {
  expect(schemeOf(storedAs(scheme).replace(from, () => to))).toBe(`malformed or too costly ${scheme}`);
});

test('every refusal does the same hashing, whatever the scheme, and whether or not the user exists', async () => {
  const app = await demoInstance();
  await setPassword(app, 2, storedAs('scrypt'));
  await setPassword(app, 3, storedAs('argon2'));
  await app.db.execute('UPDATE `user` SET locked = 1 WHERE id = 3');
  const { readHash } = jest.requireActual('../../lib/identity/hashes');
  const work = [];
  hashes.readHash.mockImplementation((stored) => {
    const hash = readHash(stored);
    return hash && { ...hash, matches: (password) => work.push(hash.scheme) && hash.matches(password) };
  });
  later(() => hashes.readHash.mockImplementation(readHash));
  for (const username of ['admin', 'user', 'javaboy', 'nobody']) {
    expect((await app.login(username, username === 'javaboy' ? 'correct horse 42' : 'wrong')).status).toBe(401);
    expect([username, ...work.splice(0).sort()]).toEqual([username, 'argon2', 'bcrypt', 'scrypt']);
  }
});
