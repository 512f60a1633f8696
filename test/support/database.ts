import { randomBytes } from 'node:crypto';
import { copyFileSync, existsSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import Libsql from 'libsql';
import { createConnection } from 'mysql2/promise';
import { readSettings } from '../../lib/settings/settings';
import { openDatabase } from '../../lib/store/db/open';
import { loadDemo, migrate } from '../../lib/store/schema/migrate';
import { later, newFolder } from './cleanup';
import { dataApiUrl, serveDataApi } from './data-api-server';
import { startMysqlServer } from './mysql-server';

export async function open(url, env = {}) {
  const db = await openDatabase(readSettings({ DATABASE_URL: url, DATABASE_TIMEOUT_MS: '30000', ...env }), {
    create: true,
  });
  later(() => db.close());
  return db;
}

/** A connection of an operator's own, which has nothing to do with rolegate's drivers. */
export async function connect(url) {
  const connection = await createConnection({ uri: url, multipleStatements: true, charset: 'utf8mb4' });
  connection.on('error', () => {});
  later(() => connection.destroy());
  return { query: async (sql, values) => (await connection.query(sql, values))[0] };
}

/** A server whose global settings and counters are a test file's own, and a connection to it as root. */
export async function ownServer(options) {
  const server = await startMysqlServer(options);
  later(server.remove);
  return [server, await connect(server.url)];
}

async function emptyMysql(server) {
  const name = `rolegate_test_${randomBytes(6).toString('hex')}`;
  const url = new URL(server);
  url.pathname = '';
  const root = await connect(url.href);
  await root.query(`CREATE DATABASE ${name} CHARACTER SET utf8mb4`);
  // A server of a test's own goes as a whole.
  if (server === process.env.TEST_DATABASE_URL) later(() => root.query(`DROP DATABASE ${name}`));
  url.pathname = name;
  return { url: url.href, name };
}

export async function emptyDatabase(driver, server = process.env.TEST_DATABASE_URL) {
  const made = driver === 'sqlite' ? { url: `sqlite:${join(newFolder(), 'test.db')}` } : await emptyMysql(server);
  if (driver === 'data-api') {
    Object.assign(made, { mysqlUrl: made.url, dataApi: await serveDataApi(made.url), url: dataApiUrl(made.name) });
  }
  return { ...made, db: await open(made.url) };
}

/** Of the password 123, for each demo user. Checking the demo's own hashes takes 60 times as long. */
const CHEAP_HASHES = {
  admin: '{bcrypt}$2a$04$1VbsMZpXzz93i4M3pcT8Au4La4qdDrBukiwQofJPokViaxb/8tNXa',
  user: '{bcrypt}$2a$04$iBIE8JwDjoYX5jSXH2KbKOcv28nYLDpVR6rH/TVDKuavaEUxlRqb2',
  javaboy: '{bcrypt}$2a$04$sNOyAc2uQnZXO9YlEeKbnOBJe/pY1zKdRJESCrRw2CiAhHQNiMgtm',
};

export const addCheapHashes = (db) =>
  db.execute(
    'UPDATE `user` SET password = CASE id WHEN 1 THEN :admin WHEN 2 THEN :user ELSE :javaboy END WHERE id > 0',
    CHEAP_HASHES,
  );

async function addDemo(db) {
  await migrate(db);
  await loadDemo(db);
  await addCheapHashes(db);
}

/** The first test to need it migrates one file, and every test gets a copy. */
async function copyOfDemoFile() {
  const [original, copy] = [join(process.env.TEST_FOLDER, 'demo.db'), join(newFolder(), 'test.db')];
  if (!existsSync(original)) {
    const { db, url } = await emptyDatabase('sqlite');
    await addDemo(db);
    new Libsql(url.slice('sqlite:'.length)).exec(`VACUUM INTO '${copy}'`);
    renameSync(copy, original);
  }
  copyFileSync(original, copy);
  return { url: `sqlite:${copy}`, db: await open(`sqlite:${copy}`) };
}

/** On the Data API, the tables are made over mysql2, which is quicker. */
export async function demoDatabase(driver, server) {
  if (driver === 'sqlite') return copyOfDemoFile();
  const database = await emptyDatabase(driver, server);
  await addDemo(database.mysqlUrl ? await open(database.mysqlUrl) : database.db);
  return database;
}

/** A MySQL database as another application left it, made by these files of test/cases. */
export async function databaseFrom(files, driver = 'mysql', server = undefined) {
  const database = await emptyDatabase(driver, server);
  const operator = await connect(database.mysqlUrl ?? database.url);
  for (const file of files) await operator.query(readFileSync(join(__dirname, `../cases/${file}.sql`), 'utf8'));
  return { ...database, operator };
}

export const tutorialDatabase = (server) => databaseFrom(['tutorial-database'], 'mysql', server);

/** What the operations of lib/manage take. */
export const operatorOn = (db) => ({
  db,
  settings: { adminRole: 'ROLE_ADMIN' },
  now: Date.now,
  actor: 'test',
  via: 'cli',
});

/** A MySQL user with these privileges on a database, and the URL for that user. */
export async function userWith(privileges, { url, name }) {
  const root = await connect(process.env.TEST_DATABASE_URL);
  const user = `u${randomBytes(4).toString('hex')}`;
  for (const host of ['localhost', '%']) {
    await root.query(`CREATE USER ${user}@'${host}'; GRANT ${privileges} ON ${name}.* TO ${user}@'${host}'`);
  }
  const drop = () => root.query(`DROP USER IF EXISTS ${user}@localhost, ${user}@'%'`);
  later(drop);
  return { url: url.replace(/\/\/.*@/, `//${user}@`), drop };
}
