import { once } from 'node:events';
import { connect as connectTo, createServer } from 'node:net';
import { parseDatabaseUrl } from '../../lib/settings/database-url';
import { readSettings } from '../../lib/settings/settings';
import { iamTokens } from '../../lib/store/db/iam-token';
import { loopbackCertificate } from '../support/certificate';
import { later } from '../support/cleanup';
import { open, ownServer } from '../support/database';
import { withAuthPlugin } from '../support/needs';
import { findAuthPlugin } from '../support/programs';

const HOST = 'shop.cluster-abc.eu-west-1.rds.amazonaws.com';
const tokenFor = async (url) => (await iamTokens(parseDatabaseUrl(url)))();

/** Stops the date, and leaves the timers running. */
function signAt(time, AWS_SESSION_TOKEN) {
  const timers = [
    'hrtime',
    'nextTick',
    'performance',
    'queueMicrotask',
    'setImmediate',
    'clearImmediate',
    'setInterval',
    'clearInterval',
    'setTimeout',
    'clearTimeout',
  ];
  jest.useFakeTimers({ now: new Date(time), doNotFake: timers });
  Object.assign(process.env, { AWS_SESSION_TOKEN, AWS_REGION: 'us-east-1' });
}
afterEach(() => jest.useRealTimers());

test.each([`${HOST}/d?auth=iam`, `127.0.0.1:3307/d?auth=iam&sslHost=${HOST}`])(
  "the token for %s has the signature of AWS's own signer",
  async (rest) => {
    signAt('2026-01-01T00:00:00Z', 'a/b+c=');
    const { host, searchParams } = new URL(`https://${await tokenFor(`mysql://gate@${rest}`)}`);
    // From @aws-sdk/rds-signer, with the same keys and time.
    expect([host, searchParams.get('X-Amz-Signature')]).toEqual([
      `${HOST}:3306`,
      'c80eb5b310b798b98dc9950c6428c44023896e91a230b60b6e6da18667773780',
    ]);
  },
);

test.each([
  ['gate@h/d?auth=iam&ssl=false', 'needs TLS'],
  ['gate:secret@h/d?auth=iam', 'remove the password'],
  ['h/d?auth=iam', 'needs a user'],
  ['a*@h/d?auth=iam', 'needs a user'],
  ['gate@h/d?auth=kerberos', 'takes only auth=iam'],
  ['gate@h/d?auth=iam&resourceId=shop', 'starts with cluster-'],
])('mysql://%s is refused', (rest, message) => {
  expect(() => readSettings({ DATABASE_URL: `mysql://${rest}` })).toThrow(message);
});

withAuthPlugin('a real server that takes one token as its password', () => {
  const PLUGIN = () => [
    `--plugin-dir=${findAuthPlugin()}`,
    '--plugin-maturity=unknown',
    '--plugin-load-add=auth_test_plugin',
  ];
  const urlOf = (port, more = '') => `mysql://gate@localhost:${port}/information_schema?auth=iam${more}`;
  const allow = (root, token) =>
    root.query(`CREATE OR REPLACE USER gate@localhost IDENTIFIED VIA cleartext_plugin_server AS '${token}'`);

  test('receives the whole token over TLS, and a fresh one for each connection', async () => {
    const { key, cert } = await loopbackCertificate();
    const [server, root] = await ownServer([...PLUGIN(), `--ssl-key=${key}`, `--ssl-cert=${cert}`]);
    const { port } = new URL(server.url);
    const url = urlOf(port, `&sslCa=${cert}`);
    const db = await open(url);
    for (const time of ['2026-01-01T00:00:00Z', '2026-01-01T01:00:00Z']) {
      signAt(time, 'x'.repeat(700));
      const token = await tokenFor(url);
      await allow(root, token);
      db.reconnect();
      expect([token.length > 1000, await db.query('SELECT CURRENT_USER() AS me')]).toEqual([
        true,
        [{ me: 'gate@localhost' }],
      ]);
    }
    await expect((await open(urlOf(port))).query('SELECT 1')).rejects.toThrow(/self.signed/);
    signAt('2026-01-02T00:00:00Z', 'x');
    db.reconnect();
    await expect(db.query('SELECT 1')).rejects.toThrow(/Access denied.*rds-db:connect/);
  });

  test('receives nothing without TLS', async () => {
    const [server, root] = await ownServer([...PLUGIN(), '--skip-ssl']);
    let sent = '';
    const tap = createServer((client) => {
      const inner = connectTo(Number(new URL(server.url).port), '127.0.0.1');
      client.on('data', (chunk) => {
        sent += chunk;
      });
      for (const [from, to] of [
        [inner, client],
        [client, inner],
      ])
        from.on('error', () => to.destroy()).pipe(to);
    });
    await once(tap.listen(0, '127.0.0.1'), 'listening');
    later(() => void tap.close());
    const url = urlOf(tap.address().port).replace('localhost', '127.0.0.1');
    signAt('2026-01-01T00:00:00Z', 'x');
    await allow(root, await tokenFor(url));
    await expect((await open(url)).query('SELECT 1')).rejects.toThrow('sends no token without TLS');
    expect(sent).toBe('');
  });
});
