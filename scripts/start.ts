import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { stripVTControlCharacters } from 'node:util';
import { messageOf } from '../lib/base/log';
import { type Environment, environment, LOCAL_DATABASE_URL, readSetting, readSettings } from '../lib/settings/settings';
import { listNames } from '../lib/store/catalog';
import { notMigrated } from '../lib/store/errors';
import { loadDemo, migrate, pendingMigrations } from '../lib/store/migrate';
import { openDatabase } from '../lib/store/open';
import { findUser } from '../lib/store/users';

const HOST = '127.0.0.1';
const SECRET_FILE = '.rolegate/jwt-secret';

/** Made once and kept, so that tokens outlive a restart. */
function localSecret(): string {
  const draft = `${SECRET_FILE}.${process.pid}`;
  mkdirSync('.rolegate', { recursive: true, mode: 0o700 });
  writeFileSync(draft, randomBytes(32).toString('base64url'), { mode: 0o600 });
  try {
    // Unlike a write, this cannot be seen half done by a second server that is starting too.
    linkSync(draft, SECRET_FILE);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(draft);
  }
  return readFileSync(SECRET_FILE, 'utf8').trim();
}

async function checkPort(port: number): Promise<void> {
  const probe = createServer().listen(port, HOST);
  await once(probe, 'listening').catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'EADDRINUSE' ? 'is already in use' : `cannot be used (${error.code})`;
    throw new Error(`Port ${port} ${cause}. Choose another with PORT.`);
  });
  await once(probe.close(), 'close');
}

/** Sets up an empty database. One that has someone's tables in it is theirs to migrate. Resolves to what to try. */
async function prepareDatabase(env: Environment, url: string): Promise<string[]> {
  const db = await openDatabase(readSettings(env), { create: true });
  try {
    const tables = await listNames(db, 'table');
    const embedded = db.dialect === 'sqlite';
    if (tables.length > 0 && !embedded && (await pendingMigrations(db)).length > 0) {
      throw notMigrated('it has tables, but lacks some of those that rolegate adds');
    }
    if (tables.length === 0 || embedded) await migrate(db);
    if (tables.length === 0 && embedded) await loadDemo(db);
    if (!(await findUser(db, { username: 'javaboy' }))) {
      return [
        `  curl ${url}/hello`,
        '',
        'Add an administrator with: npx rolegate user add NAME --role ROLE_ADMIN',
        'Or, while the database is empty, load the demo data with: npx rolegate migrate --demo',
      ];
    }
    return [
      `  TOKEN=$(curl -s ${url}/login -d 'username=user&password=123' | cut -d '"' -f 4)`,
      `  curl -H "Authorization: Bearer $TOKEN" ${url}/user/hello    # hello user`,
      `  curl -H "Authorization: Bearer $TOKEN" ${url}/admin/hello   # 403`,
      `  curl ${url}/admin/hello                                     # 401`,
      '',
      'The demo users are admin, user and javaboy, with the password 123.',
    ];
  } finally {
    await db.close();
  }
}

async function main(): Promise<void> {
  const port = readSetting('PORT') ?? 3000;
  const url = `http://${HOST}:${port}`;
  const hasSecret = readSetting('JWT_SECRET') ?? readSetting('JWT_SECRET_ARN');
  const env = environment({
    DATABASE_URL: LOCAL_DATABASE_URL,
    JWT_SECRET: hasSecret ? undefined : localSecret(),
    AWS_EC2_METADATA_DISABLED: 'true',
    SLS_LOG_LEVEL: 'warning',
  });
  await checkPort(port);
  const suggestions = await prepareDatabase(env, url);

  const command = ['offline', 'start', '--stage=offline', `--httpPort=${port}`, '--noSponsor'];
  const server = fork(require.resolve('serverless/bin/serverless.js'), command, {
    env,
    execArgv: [],
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  createInterface({ input: server.stdout as Readable }).on('line', (line) => {
    // All but serverless-offline's box of routes, half of which are its own.
    if (/^[^┌│└]/.test(stripVTControlCharacters(line))) console.log(line);
  });
  server.once('message', () => {
    console.log([`rolegate is ready at ${url}, with its console at ${url}/console`, '', ...suggestions, ''].join('\n'));
  });
  let stopping = false;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => {
      stopping = true;
      server.kill();
    });
  }
  const [status] = await once(server, 'exit');
  process.exitCode = stopping ? 0 : (status ?? 1);
}

main().catch((error: unknown) => {
  console.error(`rolegate: ${messageOf(error)}`);
  process.exitCode = 1;
});
