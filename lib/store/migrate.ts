import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isFailure, onFailure } from './errors';
import type { Database, Sql } from './port';
import { preflight } from './preflight';
import { withRevisionLocked } from './write-policy';

const DEADLOCK_RETRIES = 5;

export interface Migration {
  version: number;
  name: string;
  statements: string[];
}

const sqlPath = (...parts: string[]): string =>
  join(dirname(require.resolve('rolegate/package.json')), 'sql', ...parts);

/** In these files, a statement ends at a semicolon that ends a line. */
function splitStatements(script: string): string[] {
  const statements = script.replace(/^--.*$/gm, '').split(/;\s*$/m);
  return statements.map((statement) => statement.trim()).filter(Boolean);
}

function migrationsFor(dialect: Sql['dialect']): Migration[] {
  return readdirSync(sqlPath(dialect))
    .sort()
    .map((file) => ({
      version: Number.parseInt(file, 10),
      name: file.replace(/\.sql$/, ''),
      statements: splitStatements(readFileSync(sqlPath(dialect, file), 'utf8')),
    }));
}

export async function listNames(sql: Sql, type: 'table' | 'trigger'): Promise<string[]> {
  const select = {
    table: 'SELECT TABLE_NAME AS found FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE()',
    trigger: 'SELECT TRIGGER_NAME AS found FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE()',
    sqlite: `SELECT name AS found FROM sqlite_master WHERE type = '${type}'`,
  }[sql.dialect === 'sqlite' ? 'sqlite' : type];
  return (await sql.query<{ found: string }>(select)).map((row) => row.found);
}

export async function pendingMigrations(sql: Sql): Promise<Migration[]> {
  const applied = await sql
    .query<{ version: number }>('SELECT version FROM rolegate_migration')
    .catch(onFailure('not-migrated', []));
  return migrationsFor(sql.dialect).filter(({ version }) => !applied.some((row) => row.version === version));
}

/** The statement may have been run before: by a run that was interrupted, or by one that is going on beside this. */
async function runOnce(sql: Sql, statement: string): Promise<void> {
  for (let retry = 0; ; retry++) {
    try {
      await sql.execute(statement);
      return;
    } catch (error) {
      if (isFailure(error, statement.startsWith('INSERT') ? 'duplicate' : 'already-exists')) return;
      if (!isFailure(error, 'deadlock') || retry === DEADLOCK_RETRIES) throw error;
    }
  }
}

/** Brings the schema up to date, and resolves to the names of the migrations that it ran. */
export async function migrate(sql: Sql): Promise<string[]> {
  const pending = new Set((await pendingMigrations(sql)).map(({ version }) => version));
  // A restored dump often comes without its triggers.
  const triggers = await listNames(sql, 'trigger');
  const lacksTrigger = (statement: string): boolean => {
    const name = /^CREATE TRIGGER (\w+)/.exec(statement)?.[1];
    return name !== undefined && !triggers.includes(name);
  };
  const due = migrationsFor(sql.dialect).filter(
    ({ version, statements }) => pending.has(version) || statements.some(lacksTrigger),
  );
  if (due.length === 0) return [];

  if (sql.dialect === 'mysql') await preflight(sql);
  await runOnce(sql, 'CREATE TABLE IF NOT EXISTS rolegate_migration (version INT PRIMARY KEY)');
  for (const { version, statements } of due) {
    for (const statement of statements) await runOnce(sql, statement);
    await runOnce(sql, `INSERT INTO rolegate_migration (version) VALUES (${version})`);
  }
  return due.map(({ name }) => name);
}

/** Loads the demo data, unless there is any user, role or rule. Says whether it did. */
export function loadDemo(db: Database): Promise<boolean> {
  return withRevisionLocked(db, async (sql) => {
    for (const table of ['user', 'role', 'menu']) {
      if ((await sql.query(`SELECT id FROM \`${table}\` LIMIT 1`)).length > 0) return false;
    }
    for (const statement of splitStatements(readFileSync(sqlPath('demo.sql'), 'utf8'))) await sql.execute(statement);
    return true;
  });
}
