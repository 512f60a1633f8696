import { startServices } from '../../functions/services';
import { parseDatabaseUrl } from '../../lib/settings/database-url';
import { parseEnvFile, valuesOf } from '../../lib/settings/env-file';
import { whyNotOurs } from '../../lib/settings/environment';
import { readSettings } from '../../lib/settings/settings';
import { secretArn, serveSecrets } from '../support/aws-server';
import { later } from '../support/cleanup';
import { demoDatabase } from '../support/database';
import { SECRET, startInstance } from '../support/instance';
import { withMysql } from '../support/needs';
import { CLI, mustRun } from '../support/run';
import { app, DEPLOYABLE, serviceWith, templateOf } from '../support/service';

test.each([
  ['DATABASE_URL', '', /is not set/],
  ['DATABASE_URL', 'postgres://u:hunter2@h/d', /must start with/],
  ['DATABASE_URL', 'mysql://u:hunter2@h', /names no database/],
  ['DATABASE_URL', 'mysql://u:hunter2#@h/d', /percent-encode/],
  ['DATABASE_URL', 'mysql://u:hunter2@h/d?tls=true', /unknown parameter/],
  ['DATABASE_URL', 'jdbc:mariadb://a:3306,b:3306/d?password=hunter2', /several hosts/],
  ['DATABASE_URL', 'jdbc:mysql:replication://a/d?password=hunter2', /does not read/],
  ['DATABASE_URL', 'data-api:d?cluster=*&secret=*', /must have the form/],
  ['JWT_SECRET', 'hunter2', /32 bytes/],
  ['JWT_SECRET_PREVIOUS', 'hunter2', /32 bytes/],
  ['JWT_SECRET_ARN', 'hunter2', /ARN/],
  ['TOKEN_TTL_SECONDS', '1h', /whole number/],
  ['MAX_STALENESS_MS', '-1', /whole number/],
  ['REJECT_PUBLIC_INVOCATIONS', 'yes', /true or false/],
  ['IGNORE_PATH_CASE', '1', /true or false/],
  ['ADMIN_ROLE', 'IS_AUTHENTICATED_FULLY', /one role/],
  ['OIDC_ISSUER', 'http://issuer.example', /https/],
  ...[',', ', ', ' ', ';'].map((mark) => ['OIDC_ISSUER', `https://a.example${mark}https://b.example`, /Give one URL/]),
  ['OIDC_JWKS_URL', 'https://a.example/keys,https://b.example/keys', /Give one URL/],
  ['OIDC_JWKS_URL', 'http://127.0.0.1.example/keys', /https/],
  ['OIDC_AUDIENCE', 'api, account', /Keycloak/],
  ['CORS_ORIGINS', 'https://a.example/', /no path/],
  ['CORS_ORIGINS', 'capacitor://localhost/app', /no path/],
  ['CORS_ORIGINS', 'null', /must list origins/],
  ['CORS_ORIGINS', 'https://a.example,https://*.example.com', /cannot match a wildcard/],
])('%s=%s is refused by name, and no secret is repeated', (name, value, reason) => {
  const read = () => readSettings({ DATABASE_URL: 'sqlite:x', [name]: value });
  expect(read).toThrow(new RegExp(`^${name} .*${reason.source}`));
  expect(read).not.toThrow('hunter2');
});

test.each([
  [
    'jdbc:mysql:///security13?useUnicode=true&characterEncoding=UTF-8&serverTimezone=Asia/Shanghai&user=root&password=123',
    { host: 'localhost', port: 3306, database: 'security13', user: 'root', password: '123', tls: false },
  ],
  ['jdbc:mysql://db.example:3307/d?useSSL=false', { host: 'db.example', port: 3307, tls: false }],
  ...[
    'mariadb',
    'mysql2',
    'mysql+pymysql',
    'jdbc:mariadb',
    'jdbc:mariadb:aurora',
    'jdbc:mysql:aws',
    'jdbc:aws-wrapper:mysql',
    'jdbc:aws-wrapper:mariadb',
  ].map((scheme) => [
    `${scheme}://u:p,w@db.example:3307/d`,
    { driver: 'mysql', host: 'db.example', port: 3307, database: 'd', password: 'p,w', tls: true },
  ]),
  ['jdbc:mariadb://db.example/d?sslMode=disable', { tls: false }],
  ['jdbc:mariadb://localhost/d?sslMode=verify-full', { tls: true }],
  ['jdbc:mariadb://localhost/d?useSsl=true', { tls: true }],
  ['mysql://u:p%40ss@db.example/d', { user: 'u', password: 'p@ss', tls: true }],
  ['mysql://u@[::1]/d', { host: '::1', tls: false, allowPublicKeyRetrieval: true }],
  ['mysql://u@localhost/d?allowPublicKeyRetrieval=false', { allowPublicKeyRetrieval: false }],
  ['mysql://db.example/d?useServerPrepStmts=false', { host: 'db.example' }],
  ['mysql://u@db.example/d?ssl=false', { allowPublicKeyRetrieval: false }],
  ['jdbc:mysql://db.example/d?useSSL=false&allowPublicKeyRetrieval=TRUE', { allowPublicKeyRetrieval: true }],
])('%s is understood', (url, target) => {
  expect(parseDatabaseUrl(url)).toMatchObject(target);
});

test.each([
  ...[
    'jdbc:mariadb',
    'jdbc:mariadb:sequential',
    'jdbc:p6spy:mysql',
    'jdbc:tc:mysql:8',
    'jdbc:aws-wrapper:mysql',
    'prisma+mysql',
  ].map((scheme) => [scheme, false]),
  ...['postgres', 'jdbc:postgresql', 'jdbc:aws-wrapper:postgresql'].map((scheme) => [scheme, true]),
])("%s://… is taken for the service's own database: %s", (scheme, isTheirs) => {
  expect(whyNotOurs('DATABASE_URL', `${scheme}://mysql:mysql@mysql:3306/mysql`) !== undefined).toBe(isTheirs);
});

withMysql('jdbc:mariadb: in .env', () => {
  const envWith = (url) => ({ '.env': `DATABASE_URL=${url.replace('mysql:', 'jdbc:mariadb:')}` });

  test('has the CLI change MySQL, and no local file', async () => {
    const { url, db } = await demoDatabase('mysql');
    const cwd = serviceWith({}, envWith(url));
    await mustRun(process.execPath, [CLI, 'user', 'lock', 'javaboy'], { cwd, env: { DATABASE_URL: '' } });
    expect(await db.query('SELECT username FROM `user` WHERE locked')).toEqual([{ username: 'javaboy' }]);
  });

  test('has the plugin deploy with MySQL', async () => {
    const cwd = serviceWith({ functions: app({ http: 'GET /a' }) }, envWith('mysql://db.example/gate'));
    const { output } = await templateOf(cwd, { ...DEPLOYABLE, DATABASE_URL: '', DATABASE_SECRET_ARN: secretArn('db') });
    expect(output).toContain('DATABASE_URL=mysql://db.example:3306/gate, from .env');
  });
});

test('an issuer needs an audience, and the other way round', () => {
  expect(() => readSettings({ DATABASE_URL: 'sqlite:x', OIDC_ISSUER: 'https://a.example' })).toThrow(
    'OIDC_AUDIENCE is needed',
  );
  expect(() => readSettings({ DATABASE_URL: 'sqlite:x', OIDC_AUDIENCE: 'api' })).toThrow('OIDC_ISSUER is not set');
});

const portIn = (text) => valuesOf(parseEnvFile(text, '.env').filter(({ name }) => name === 'PORT'));

test.each([
  ['PORT=1', '1'],
  ['  export PORT = "1" # one', '1'],
  ["PORT='$1 # 2'", '$1 # 2'],
  ['# PORT=2\nno entry\nTHEIRS=$x#"\nPORT=1', '1'],
])('in a .env file, %j gives %j', (text, PORT) => expect(portIn(text)).toEqual({ PORT }));

test.each([
  'PORT: 1',
  'port=1',
  'set PORT=1',
  '$env:PORT=1',
  'PORT="1',
  'PORT=1#2',
  'PORT=“1”',
  'PORT=$' + '{X}',
  'PORT=1\nPORT=2',
  'PORT 1',
  'PORT=1\uFFFD',
])('in a .env file, %j is refused by its line', (text) =>
  expect(() => portIn(text)).toThrow(/^\.env, line \d: .*PORT/),
);

test('there is no default signing key', () =>
  expect(startServices(readSettings({ DATABASE_URL: 'sqlite:x' }))).rejects.toThrow('JWT_SECRET is not set'));

test.each([{}, { AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: 'false' }])(
  'the signing key comes from Secrets Manager, by itself or through the SDK (%j), and is checked',
  async (sdk) => {
    Object.assign(process.env, sdk);
    later(() => delete process.env.AWS_IGNORE_CONFIGURED_ENDPOINT_URLS);
    await serveSecrets({ key: SECRET, short: 'short' });
    const { url } = await demoDatabase('sqlite');
    const from = (name) => startInstance(url, { JWT_SECRET: '', JWT_SECRET_ARN: secretArn(name) });
    const token = await (await startInstance(url)).tokenOf('admin');
    expect(await (await from('key')).status('/admin/hello', token)).toBe(200);
    await expect(from('short')).rejects.toThrow('32 bytes');
    await expect(from('absent')).rejects.toThrow('JWT_SECRET_ARN could not be read');
  },
);
