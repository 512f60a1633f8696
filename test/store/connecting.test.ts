import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseDatabaseUrl } from '../../lib/settings/database-url';
import { tlsOptions } from '../../lib/store/db/mysql-pool';
import { migrate } from '../../lib/store/schema/migrate';
import { secretArn, serveSecrets } from '../support/aws-server';
import { later, newFolder } from '../support/cleanup';
import { connect, demoDatabase, open, tutorialDatabase } from '../support/database';
import { startInstance } from '../support/instance';
import { startMysqlServer } from '../support/mysql-server';
import { withOwnServer } from '../support/needs';
import { mustRun } from '../support/run';
import { TUTORIAL_TABLE, tableOf } from '../support/tutorial';

test.each(['db.abc.us-east-1.rds.amazonaws.com', 'p.proxy-abc.us-east-1.rds.amazonaws.com'])(
  '%s is verified against the authorities of RDS and RDS Proxy',
  async (host) => {
    const { ca, ...checks } = await tlsOptions(parseDatabaseUrl(`mysql://${host}/d`));
    expect(checks).toEqual({ rejectUnauthorized: true, verifyIdentity: true });
    const subjects = ca.map((pem) => new X509Certificate(pem).subject).join('\n');
    expect(subjects).toMatch(/Amazon RDS us-east-1 Root CA/);
    expect(subjects).toMatch(/Amazon Root CA 1/);
  },
);

test('sslHost turns TLS on through a port forward, with the authorities for that name, and takes only a name', async () => {
  const forward = (query) => parseDatabaseUrl(`mysql://127.0.0.1:3307/d?${query}`);
  expect((await tlsOptions(forward('sslHost=db.abc.us-east-1.rds.amazonaws.com'))).ca.length).toBeGreaterThan(10);
  for (const query of ['sslHost=', 'sslHost=10.0.0.1', 'sslHost=db.example.test&ssl=false'])
    expect(() => forward(query)).toThrow('sslHost');
});

withOwnServer('a server set up as RDS is, with TLS and a binary log', () => {
  const folder = newFolder();
  const certificate = (name) => join(folder, `${name}.pem`);
  const servers = {};
  let root;
  beforeAll(async () => {
    for (const name of ['localhost', 'elsewhere']) {
      const [key, pem] = [join(folder, `${name}.key`), certificate(name)];
      await mustRun(
        'openssl',
        `req -x509 -newkey rsa:2048 -nodes -subj /CN=${name} -keyout ${key} -out ${pem}`.split(' '),
      );
      // The one form of key that a MySQL 5.7 built with yaSSL reads.
      writeFileSync(key, createPrivateKey(readFileSync(key)).export({ type: 'pkcs1', format: 'pem' }));
      const unusual = [
        '--log-bin',
        '--server-id=1',
        '--sql-mode=NO_BACKSLASH_ESCAPES,ANSI_QUOTES,ONLY_FULL_GROUP_BY',
        '--transaction-isolation=READ-COMMITTED',
      ];
      servers[name] = await startMysqlServer([`--ssl-key=${key}`, `--ssl-cert=${pem}`, ...unusual]);
      later(servers[name].remove);
    }
    root = await connect(servers.localhost.url);
  });

  test('is trusted only with TLS 1.2 or later, the right authority and the right name', async () => {
    const cipher = async (name, query) => {
      const db = await open(`${servers[name].url.replace('127.0.0.1', 'localhost')}/mysql?${query}`);
      return (await db.query("SHOW STATUS LIKE 'Ssl_cipher'"))[0].Value;
    };
    const [{ versions }] = await root.query('SELECT @@tls_version AS versions');
    const trusted = cipher('localhost', `sslCa=${certificate('localhost')}`);
    // Such a build stops at TLS 1.1, so no certificate of its is ever looked at.
    if (!/TLSv1\.[23]/.test(versions)) return expect(trusted).rejects.toThrow(/unsupported protocol/);
    expect(await trusted).not.toBe('');
    await expect(cipher('localhost', 'ssl=true')).rejects.toThrow(/self.signed.*add \?sslCa=FILE/);
    await expect(cipher('elsewhere', `sslCa=${certificate('elsewhere')}`)).rejects.toThrow(/does not match/);

    const forwarded = `sslCa=${certificate('elsewhere')}&sslHost=`;
    expect(await cipher('elsewhere', `${forwarded}elsewhere`)).not.toBe('');
    await expect(cipher('elsewhere', `${forwarded}localhost`)).rejects.toThrow(/does not match/);
  });

  test('serves with the documented grants, and picks up a rotated password within the request', async () => {
    const { url, name } = await demoDatabase('mysql', servers.localhost.url);
    await root.query(
      `CREATE USER app@localhost IDENTIFIED BY 'first'; GRANT SELECT, INSERT, UPDATE, DELETE ON ${name}.* TO app@localhost`,
    );
    const secrets = { database: JSON.stringify({ username: 'app', password: 'outdated' }) };
    await serveSecrets(secrets);
    const app = await startInstance(url.replace('root@', ''), { DATABASE_SECRET_ARN: secretArn('database') });
    expect(await app.status('/hello')).toBe(500);
    secrets.database = JSON.stringify({ username: 'app', password: 'first' });
    expect(await tableOf(app)).toEqual(TUTORIAL_TABLE);
    expect((await app.login("\\' OR 1=1 -- ")).status).toBe(401);

    await root.query("ALTER USER app@localhost IDENTIFIED BY 'second'");
    secrets.database = JSON.stringify({ username: 'app', password: 'second' });
    for (const { id } of await root.query("SELECT id FROM information_schema.PROCESSLIST WHERE user = 'app'"))
      await root.query(`KILL ${id}`);
    expect(await app.status('/hello')).toBe(200);
    expect(app.logs.at(-2)).toMatchObject({ event: 'database-retry', cause: expect.stringContaining('Access denied') });
    const [{ Value }] = await root.query("SHOW GLOBAL STATUS LIKE 'Com_stmt_prepare'");
    // A prepared statement would pin an RDS Proxy session.
    expect(Value).toBe('0');
  });

  test('names what keeps a user from creating triggers, before anything changes', async () => {
    const { url, name, operator } = await tutorialDatabase(servers.localhost.url);
    const grant = (privileges) => root.query(`GRANT ${privileges} ON ${name}.* TO owner@localhost`);
    const attempt = async () => migrate(await open(url.replace('root@', 'owner@')));
    await root.query('CREATE USER owner@localhost');
    await grant('SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER, INDEX, REFERENCES');
    await expect(attempt()).rejects.toThrow('log_bin_trust_function_creators=1');
    await root.query('SET GLOBAL log_bin_trust_function_creators = 1');
    await expect(attempt()).rejects.toThrow('GRANT TRIGGER');
    expect(await operator.query('SHOW TABLES')).toHaveLength(5);
    await grant('TRIGGER');
    expect((await attempt()).applied).toContain('002-rolegate');
  });
});
