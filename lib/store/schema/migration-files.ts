import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Sql } from '../db/database';

export interface Migration {
  version: number;
  name: string;
  statements: string[];
}

const sqlPath = (...parts: string[]): string =>
  join(dirname(require.resolve('rolegate/package.json')), 'sql', ...parts);

/** In the files of `sql/`, a statement ends at a semicolon that ends a line. */
export function readStatements(...path: string[]): string[] {
  const statements = readFileSync(sqlPath(...path), 'utf8')
    .replace(/^--.*$/gm, '')
    .split(/;\s*$/m);
  return statements.map((statement) => statement.trim()).filter(Boolean);
}

export function readMigrations(dialect: Sql['dialect']): Migration[] {
  return readdirSync(sqlPath(dialect))
    .sort()
    .map((file) => ({
      version: Number.parseInt(file, 10),
      name: file.replace(/\.sql$/, ''),
      statements: readStatements(dialect, file),
    }));
}

/** The name of the trigger or table that a statement creates, if it does. */
export const createdBy = (statement: string, kind: 'TRIGGER' | 'TABLE'): string | undefined =>
  new RegExp(`^CREATE ${kind} (?:IF NOT EXISTS )?\`?(\\w+)`).exec(statement)?.[1];

/** The last statement of these migrations that creates each trigger or table, among those that `accepts` accepts. */
export function definitionsIn(
  migrations: readonly Migration[],
  kind: 'TRIGGER' | 'TABLE',
  accepts = (_statement: string): boolean => true,
): Map<string, string> {
  const definitions = new Map<string, string>();
  for (const statement of migrations.flatMap(({ statements }) => statements)) {
    const name = createdBy(statement, kind);
    if (name && accepts(statement)) definitions.set(name, statement);
  }
  return definitions;
}
