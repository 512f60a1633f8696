import { addTo } from '../../base/multimap';
import type { Sql } from './database';
import { asText } from './sql-helpers';

/** The tutorial's tables, and the columns that rolegate needs to find in them. */
export const ADOPTED: Readonly<Record<string, readonly string[]>> = {
  user: ['id', 'username', 'password', 'enabled', 'locked'],
  role: ['id', 'name', 'namezh'],
  user_role: ['uid', 'rid'],
  menu: ['id', 'pattern'],
  menu_role: ['id', 'mid', 'rid'],
};

export interface Column {
  /** In lower case. */
  name: string;
  /** As declared, such as `bigint unsigned` or `enum('Y','N')`. */
  type: string;
  /** Whether an INSERT has to give it a value. */
  required: boolean;
  /** Whether the database derives it from other columns, so that it cannot be written. */
  derived: boolean;
  /** Whether it tells one row from all others. */
  identifies: boolean;
  remark: string;
}

/** Whether a column of an adopted table is the host application's alone. */
export function isForeign(table: string, { name }: Column): boolean {
  return ![...(ADOPTED[table] ?? []), 'id', ...(table === 'menu' ? ['methods', 'priority'] : [])].includes(name);
}

export const isNumeric = ({ type }: Column): boolean => /^(\w*int|bit|bool|decimal|numeric|float|double)/i.test(type);

const COLUMNS = {
  mysql: `SELECT COLUMN_NAME AS name, ${asText('COLUMN_TYPE', 'type')}, ${asText('COLUMN_COMMENT', 'remark')},
      IS_NULLABLE = 'NO' AND COLUMN_DEFAULT IS NULL AND EXTRA = '' AND DATA_TYPE <> 'enum' AS required,
      EXTRA LIKE '%L GENERATED%' OR EXTRA LIKE '%D GENERATED%' AS derived,
      IS_NULLABLE = 'NO' AND (COLUMN_KEY IN ('PRI', 'UNI') OR EXTRA LIKE '%auto_increment%') AS identifies
    FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = :table ORDER BY ORDINAL_POSITION`,
  sqlite: `SELECT name, type, '' AS remark, "notnull" AND dflt_value IS NULL AND NOT pk AS required,
      hidden > 1 AS derived, pk > 0 AS identifies FROM pragma_table_xinfo(:table)`,
};

/** None if there is no such table. */
export async function readColumns(sql: Sql, table: string): Promise<Column[]> {
  const rows = await sql.query<Column>(COLUMNS[sql.dialect], { table });
  return rows.map((row) => ({
    ...row,
    name: row.name.toLowerCase(),
    required: Number(row.required) === 1,
    derived: Number(row.derived) === 1,
    identifies: Number(row.identifies) === 1,
  }));
}

/** A foreign key through which deleting a row of `parent` deletes rows of `child`, or empties their link to it. */
export interface Reference {
  parent: string;
  child: string;
  columns: [inChild: string, inParent: string][];
  deletes: boolean;
}

const REFERENCES = {
  mysql: `SELECT k.CONSTRAINT_NAME AS name, k.REFERENCED_TABLE_NAME AS parent, k.TABLE_NAME AS child,
      k.COLUMN_NAME AS in_child, k.REFERENCED_COLUMN_NAME AS in_parent, ${asText('r.DELETE_RULE', 'effect')}
    FROM information_schema.KEY_COLUMN_USAGE k JOIN information_schema.REFERENTIAL_CONSTRAINTS r
      ON r.CONSTRAINT_SCHEMA = DATABASE() AND r.CONSTRAINT_NAME = k.CONSTRAINT_NAME AND r.TABLE_NAME = k.TABLE_NAME
    WHERE k.TABLE_SCHEMA = DATABASE() AND k.REFERENCED_TABLE_SCHEMA = DATABASE()`,
  sqlite: `SELECT k.id AS name, k."table" AS parent, t.name AS child, k."from" AS in_child,
      COALESCE(k."to", 'id') AS in_parent, k.on_delete AS effect
    FROM sqlite_master t JOIN pragma_foreign_key_list(t.name) k WHERE t.type = 'table'`,
};

export async function readReferences(sql: Sql): Promise<Reference[]> {
  type Row = Record<'name' | 'parent' | 'child' | 'in_child' | 'in_parent' | 'effect', string>;
  const keys = new Map<string, Row[]>();
  for (const row of await sql.query<Row>(REFERENCES[sql.dialect])) {
    if (row.effect === 'CASCADE' || row.effect === 'SET NULL') addTo(keys, `${row.child} ${row.name}`, row);
  }
  return [...keys.values()].map((rows) => {
    const { parent, child, effect } = rows[0] as Row;
    const columns = rows.map((row): [string, string] => [row.in_child.toLowerCase(), row.in_parent.toLowerCase()]);
    return { parent, child, columns, deletes: effect === 'CASCADE' };
  });
}

const TABLES = {
  mysql: 'SELECT TABLE_NAME AS found FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE()',
  sqlite: "SELECT name AS found FROM sqlite_master WHERE type = 'table'",
};

export async function listTables(sql: Sql): Promise<string[]> {
  return (await sql.query<{ found: string }>(TABLES[sql.dialect])).map((row) => row.found);
}

const INDEXES = {
  mysql: 'SELECT DISTINCT INDEX_NAME AS name FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE()',
  sqlite: "SELECT name FROM sqlite_master WHERE type = 'index'",
};

export const listIndexes = async (sql: Sql): Promise<string[]> =>
  (await sql.query<{ name: string }>(INDEXES[sql.dialect])).map(({ name }) => name);
