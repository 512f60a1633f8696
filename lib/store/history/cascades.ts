// An adopted table may have columns, and tables that refer to it, which belong to the host application. Before a change
// deletes a row, the row and all that goes with it are read: the preview names them, and the history keeps them.

import { type Id, toId } from '../../base/id';
import type { Sql, Value } from '../db/database';
import { DatabaseError, isFailure } from '../db/errors';
import { type Column, isForeign, type Reference, readColumns, readReferences } from '../db/introspect';
import { bytesOf, queryIn } from '../db/paging';
import { batches, quoted } from '../db/sql-helpers';

export interface ArchivedRow {
  table: string;
  /** Each as text. Bytes are in hexadecimal, in a list of one. */
  values: Record<string, string | [string] | null>;
  /** If the row itself stays: the columns that are emptied, and those by which it is found again. */
  unlinked?: { columns: string[]; key: string[] };
}

export interface Deleted {
  row: ArchivedRow;
  /** The host application's columns that hold something. */
  columns: string[];
  /** Parents come before their children. */
  dependents: ArchivedRow[];
}

/** MySQL follows a cascade no further. */
const MAX_DEPTH = 15;
const BYTES = /blob|binary|^bit|geometry|point|linestring|polygon/i;

/** rolegate deletes these itself, and the rules file holds what they say. */
const isOwnLink = ({ child }: Reference): boolean => child === 'menu_role' || child === 'user_role';

export interface CascadeReader {
  /** Whether anything beside rolegate's own columns could go with a row of this table. */
  hasAny(table: string): Promise<boolean>;
  deleting(table: string, ids: readonly Id[]): Promise<Map<Id, Deleted>>;
}

export async function cascadeReader(sql: Sql): Promise<CascadeReader> {
  const references = (await readReferences(sql)).filter((reference) => !isOwnLink(reference));
  const columnsOf = async (table: string): Promise<Column[]> =>
    // The history never holds a hash.
    (await readColumns(sql, table)).filter(({ name, derived }) => !derived && `${table}.${name}` !== 'user.password');

  /** The rows of the last table in a chain of joins that starts at `t0`, each with the id that it has there. */
  async function read(
    from: string,
    depth: number,
    table: string,
    columns: Column[],
    ids: readonly Id[],
  ): Promise<[Id, ArchivedRow][]> {
    const qualified = ({ name }: Column): string => `t${depth}.${quoted(name)}`;
    const texts = columns.map((column) =>
      BYTES.test(column.type)
        ? `CASE WHEN ${qualified(column)} IS NOT NULL THEN HEX(CAST(${qualified(column)} AS ${bytesType(sql)})) END`
        : `CAST(${qualified(column)} AS CHAR)`,
    );
    const selection = {
      columns: ['CAST(t0.id AS CHAR) AS root', ...texts.map((text, index) => `${text} AS c${index}`)].join(', '),
      rowBytes: bytesOf(texts.length + 1, ...texts),
    };
    // Pages need one order. A table with no key is ordered by all that its rows hold.
    const key = columns.filter((column) => column.identifies).map(qualified);
    const ordered = `${from} WHERE t0.id IN (…) ORDER BY ${['t0.id', ...(key.length > 0 ? key : texts)].join(', ')}`;
    return (await queryIn<Record<string, string | null>>(sql, selection, ordered, ids)).map((row) => {
      const values = columns.map(({ name, type }, index) => {
        const text = row[`c${index}`] ?? null;
        return [name, text !== null && BYTES.test(type) ? [text] : text];
      });
      return [toId(row.root as string), { table, values: Object.fromEntries(values) }];
    });
  }

  async function follow(found: Map<Id, Deleted>, from: string, depth: number, parent: string): Promise<void> {
    for (const { child, columns: pairs, deletes } of references.filter((reference) => reference.parent === parent)) {
      const on = pairs.map(([own, theirs]) => `t${depth}.${quoted(own)} = t${depth - 1}.${quoted(theirs)}`);
      const joined = `${from} JOIN ${quoted(child)} t${depth} ON ${on.join(' AND ')}`;
      const all = await columnsOf(child);
      const unlinked = {
        columns: pairs.map(([own]) => own),
        key: all.filter((column) => column.identifies).map(({ name }) => name),
      };
      const columns = deletes ? all : all.filter(({ name }) => [...unlinked.columns, ...unlinked.key].includes(name));
      const rows = await read(joined, depth, child, columns, [...found.keys()]);
      for (const [id, row] of rows) found.get(id)?.dependents.push(deletes ? row : { ...row, unlinked });
      if (deletes && rows.length > 0 && depth < MAX_DEPTH) await follow(found, joined, depth + 1, child);
    }
  }

  return {
    hasAny: async (table) =>
      references.some(({ parent }) => parent === table) ||
      (await columnsOf(table)).some((column) => isForeign(table, column)),
    async deleting(table, ids) {
      const found = new Map<Id, Deleted>();
      if (ids.length === 0) return found;
      const columns = await columnsOf(table);
      const foreign = columns.filter((column) => isForeign(table, column)).map(({ name }) => name);
      const from = `${quoted(table)} t0`;
      for (const [id, row] of await read(from, 0, table, columns, ids)) {
        found.set(id, { row, columns: foreign.filter((name) => row.values[name] !== null), dependents: [] });
      }
      await follow(found, from, 1, table);
      return found;
    },
  };
}

const bytesType = ({ dialect }: Sql): string => (dialect === 'mysql' ? 'BINARY' : 'BLOB');

/** The statement that puts back rows of one table, or the links of one row. */
function statementFor(rows: readonly ArchivedRow[]): [string, Record<string, Value>] {
  const params: Record<string, Value> = {};
  let marks = 0;
  const mark = ({ values }: ArchivedRow, name: string): string => {
    const value = values[name] ?? null;
    if (Array.isArray(value)) return `X'${value[0].replace(/[^\da-f]/gi, '')}'`;
    params[`v${marks}`] = value;
    return `:v${marks++}`;
  };
  const first = rows[0] as ArchivedRow;
  const table = quoted(first.table);
  if (first.unlinked) {
    const { columns, key } = first.unlinked;
    const equal = (name: string): string => `${quoted(name)} = ${mark(first, name)}`;
    const where = [
      ...columns.map((name) => `${quoted(name)} IS NULL`),
      ...(key.length > 0 ? key.map(equal) : ['1 = 0']),
    ];
    return [`UPDATE ${table} SET ${columns.map(equal).join(', ')} WHERE ${where.join(' AND ')}`, params];
  }
  const names = Object.keys(first.values);
  const tuples = rows.map((row) => `(${names.map((name) => mark(row, name)).join(', ')})`);
  return [`INSERT INTO ${table} (${names.map(quoted).join(', ')}) VALUES ${tuples.join(', ')}`, params];
}

/**
 * False if the database objects, as it does when the id has been taken or the table has changed since. Through the Data
 * API, that error may end the transaction. So the statement is noted in `refused`, and is left out of the next try.
 */
async function attempt(sql: Sql, rows: readonly ArchivedRow[], refused: Set<string>): Promise<boolean> {
  const statement = statementFor(rows);
  if (refused.has(JSON.stringify(statement))) return false;
  try {
    return (await sql.execute(...statement)) > 0;
  } catch (error) {
    // These two end the whole transaction.
    if (!(error instanceof DatabaseError) || isFailure(error, 'unavailable', 'deadlock')) throw error;
    refused.add(JSON.stringify(statement));
    // This throws if the transaction has ended.
    await sql.query('SELECT 1');
    return false;
  }
}

/** Puts back rows of one table with their dependents. Resolves to those that are back, each with how many rows are not. */
export async function restoreRows(
  sql: Sql,
  items: readonly Deleted[],
  refused: Set<string>,
): Promise<Map<Deleted, number>> {
  const back = new Map<Deleted, number>();
  for (const batch of batches(items, 50)) {
    const together = new Set(batch.map(({ row }) => String(Object.keys(row.values)))).size === 1;
    const all =
      together &&
      (await attempt(
        sql,
        batch.map(({ row }) => row),
        refused,
      ));
    for (const item of batch) if (all || (await attempt(sql, [item.row], refused))) back.set(item, 0);
  }
  for (const item of back.keys()) {
    let missed = 0;
    for (const row of item.dependents) if (!(await attempt(sql, [row], refused))) missed++;
    back.set(item, missed);
  }
  return back;
}
