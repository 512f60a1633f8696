// Reads the policy's tables from one moment: in one statement if they fit in one answer, and otherwise in pages.

import { compareIds, type Id, toId } from '../../base/id';
import type { Database, Sql } from '../db/database';
import { DatabaseError } from '../db/errors';
import { readTable } from '../db/paging';
import { quoted } from '../db/sql-helpers';
import { readConsistentSnapshot, readRevision, revisionOf } from './revision';

export const MAX_RULES = 200_000;

/** Their columns, beside the id. */
const TABLES = {
  menu: { numbers: ['priority'], texts: ['pattern', 'methods'] },
  menu_role: { numbers: ['mid', 'rid'], texts: [] },
  role: { numbers: [], texts: ['name', 'nameZh'] },
  rolegate_role_inheritance: { numbers: ['rid', 'inherited_rid'], texts: [] },
  rolegate_role_group: { numbers: ['rid'], texts: ['name'] },
  rolegate_provider_group: { numbers: ['rid'], texts: ['provider', 'name'] },
  rolegate_setting: { numbers: [], texts: ['name', 'value'] },
  rolegate_tenant_path: { numbers: [], texts: ['prefix'] },
  rolegate_guarantee: { numbers: [], texts: ['pattern', 'methods', 'only_roles', 'always_roles'] },
} as const;

export type Table = keyof typeof TABLES;
export const POLICY_TABLES = Object.keys(TABLES) as Table[];

/** Each value is read as text. */
export type Row<T extends Table> = { id: Id } & Record<(typeof TABLES)[T]['numbers' | 'texts'][number], string | null>;

export interface Snapshot<T extends Table> {
  revision: number;
  checksum: string;
  /** By id. */
  rows: { [Name in T]: Row<Name>[] };
}

/** So that one answer can hold them all, the rows of every table have these columns. */
const SLOTS = ['a', 'b', 'c', 'd'] as const;
type AnyRow = { part: number; id: Id } & Record<(typeof SLOTS)[number], string | null>;

/** What the Data API's JSON adds to a row, and the most that it takes to escape a byte. */
const ROW_BYTES = 120;
const ESCAPE_BYTES = 6;

const columnsOf = (table: Table): string[] => [...TABLES[table].numbers, ...TABLES[table].texts];

/** In one character set, since those of an adopted database may not mix. */
const text = ({ dialect }: Sql, value = 'NULL'): string =>
  dialect === 'mysql' ? `CONVERT(${value} USING utf8mb4)` : `CAST(${value} AS TEXT)`;

const inSlots = (sql: Sql, values: readonly string[]): string[] =>
  SLOTS.map((slot, index) => `${text(sql, values[index])} AS ${slot}`);

/** An expression that changes when the tables do, triggers or not. The server computes it, so no row need be sent. */
export function checksumSql({ dialect }: Sql, tables: readonly Table[] = POLICY_TABLES): string {
  const digests = tables.map((table) => {
    const { numbers, texts } = TABLES[table];
    // In hexadecimal, since MySQL 8 quotes only bytes that are UTF-8.
    const spelled = texts.map((name) => (dialect === 'mysql' ? `QUOTE(HEX(${name}))` : `QUOTE(${name})`));
    const row = `CONCAT_WS(',', ${['id', ...numbers, ...spelled].join(', ')})`;
    return `(SELECT COALESCE(${dialect === 'mysql' ? `SUM(CRC32(${row}))` : `GROUP_CONCAT(${row})`}, 0) FROM ${quoted(table)})`;
  });
  return `CONCAT_WS(' ', ${digests.join(', ')})`;
}

interface Size {
  table: Table;
  count: number;
  bytes: number;
  longestRow: number;
}

/** An expression for the most that a row could take up in an answer. */
function rowBytesOf(table: Table): string {
  const { numbers, texts } = TABLES[table];
  const length = (name: string): string => `COALESCE(LENGTH(${name}), 0)`;
  const lengths = [...['id', ...numbers].map(length), ...texts.map((name) => `${ESCAPE_BYTES} * ${length(name)}`)];
  return [ROW_BYTES, ...lengths].join(' + ');
}

async function measure(sql: Sql, tables: readonly Table[]): Promise<Size[]> {
  const selects = tables.map((table, part) => {
    const row = rowBytesOf(table);
    return `SELECT ${part} AS part, COUNT(*) AS total, SUM(${row}) AS bytes, MAX(${row}) AS longest FROM ${quoted(table)}`;
  });
  const rows = await sql.query<Record<'part' | 'total' | 'bytes' | 'longest', number | null>>(
    selects.join(' UNION ALL '),
  );
  return rows.map(({ part, total, bytes, longest }) => {
    const table = tables[Number(part)] as Table;
    if (table === 'menu' && Number(total) > MAX_RULES)
      throw new DatabaseError('other', `The table menu has ${total} rules, and the limit is ${MAX_RULES}`);
    return { table, count: Number(total), bytes: Number(bytes), longestRow: Number(longest ?? ROW_BYTES) };
  });
}

const countsSql = (tables: readonly Table[]): string =>
  `CONCAT_WS(' ', ${tables.map((table) => `(SELECT COUNT(*) FROM ${quoted(table)})`)})`;

/** The row that has the revision, the checksum, and how many rows each table has. */
const HEAD = -1;
const selectHead = (sql: Sql, tables: readonly Table[]): string =>
  `SELECT ${HEAD} AS part, ${text(sql, 'id')} AS id, ${inSlots(sql, ['revision', checksumSql(sql, tables), countsSql(tables)])}
   FROM rolegate_revision WHERE id = 1`;

/** One statement sees one moment, whatever the isolation level. */
async function readAtOnce(sql: Sql, tables: readonly Table[]): Promise<AnyRow[]> {
  const selects = tables.map(
    (table, part) => `SELECT ${part}, ${text(sql, 'id')}, ${inSlots(sql, columnsOf(table))} FROM ${quoted(table)}`,
  );
  const rows = await sql.query<AnyRow>([selectHead(sql, tables), ...selects].join(' UNION ALL '));
  for (const row of rows) row.id = toId(row.id as string);
  return rows.sort((a, b) => compareIds(a.id, b.id));
}

async function readInPages(sql: Sql, tables: readonly Table[], sizes: readonly Size[]): Promise<AnyRow[]> {
  // The revision is read first, so that a change in between causes an extra reload, and never a missed one.
  const parts = [await sql.query<AnyRow>(selectHead(sql, tables))];
  for (const { table, count, bytes, longestRow } of sizes.filter(({ bytes }) => bytes > 0)) {
    const columns = [`${tables.indexOf(table)} AS part`, ...inSlots(sql, columnsOf(table))];
    // Measuring each row costs a call, which pays only where the longest row is a poor guide to the others.
    const isEven = count * longestRow <= Math.max(sql.maxResponseBytes, 1.25 * bytes);
    parts.push(await readTable<AnyRow>(sql, table, columns, isEven ? longestRow : rowBytesOf(table)));
  }
  return parts.flat();
}

/** A missing rule would leave URLs public, so an answer that a server or a proxy has truncated is an error. */
function shortfallIn(tables: readonly Table[], rows: readonly AnyRow[]): DatabaseError | undefined {
  const counts = rows.find(({ part }) => part === HEAD)?.c?.split(' ') ?? [];
  for (const [index, count] of counts.entries()) {
    const { length } = rows.filter(({ part }) => part === index);
    if (length !== Number(count))
      return new DatabaseError('other', `The table ${tables[index]} has ${count} rows, but ${length} were read`);
  }
  return undefined;
}

function snapshotOf<T extends Table>(tables: readonly T[], rows: readonly AnyRow[]): Snapshot<T> {
  const head = rows.find(({ part }) => part === HEAD);
  const rowsOf = (table: T, part: number): object[] => {
    const columns = columnsOf(table);
    return rows
      .filter((row) => row.part === part)
      .map((row) => {
        const named: Record<string, Id | null> = { id: row.id };
        for (const [index, name] of columns.entries()) named[name] = row[SLOTS[index] as 'a'];
        return named;
      });
  };
  return {
    revision: revisionOf(head?.a),
    checksum: String(head?.b),
    rows: Object.fromEntries(tables.map((table, part) => [table, rowsOf(table, part)])) as Snapshot<T>['rows'],
  };
}

/** Inside a transaction, the calling code has to keep the pages consistent: by `readConsistentSnapshot`, or by the rules' lock. */
export async function readSnapshot<T extends Table>(sql: Sql | Database, tables: readonly T[]): Promise<Snapshot<T>> {
  const sizes = await measure(sql, tables);
  const fits = sizes.reduce((sum, { bytes }) => sum + bytes, 0) <= sql.maxResponseBytes;
  if (!fits && 'transaction' in sql) return readConsistentSnapshot(sql, (within) => readSnapshot(within, tables));
  const rows = await (fits ? readAtOnce(sql, tables) : readInPages(sql, tables, sizes));
  const snapshot = snapshotOf(tables, rows);
  const shortfall = shortfallIn(tables, rows);
  // If the policy has changed between two pages, `readConsistentSnapshot` reads it again.
  if (shortfall && (fits || snapshot.revision === (await readRevision(sql)))) throw shortfall;
  return snapshot;
}
