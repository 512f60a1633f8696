import { type Id, toId } from '../../base/id';
import type { Params, Sql, Value } from './database';
import { isFailure } from './errors';

/** Keeps a statement under the Data API's 65,536 characters. */
const BATCH_ROWS = 500;

/** Selects a column as text. Drivers round large numbers, and each has its own idea of a BIT or an ENUM. */
export const asText = (column: string, name = column.split('.').at(-1)): string => `CAST(${column} AS CHAR) AS ${name}`;

export const quoted = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

/** Marks and values for `IN (…)` or one row of `VALUES`. */
export function list(values: readonly Value[], prefix = 'v'): [marks: string, params: Params] {
  const entries = values.map((value, index) => [`${prefix}${index}`, value] as const);
  return [`(${entries.map(([name]) => `:${name}`).join(', ') || 'NULL'})`, Object.fromEntries(entries)];
}

export function* batches<T>(items: readonly T[], size = BATCH_ROWS): Generator<T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

/** `into` is a table with its columns, such as `menu_role (mid, rid)`. */
export async function insertRows(sql: Sql, into: string, rows: readonly (readonly Value[])[]): Promise<void> {
  for (const batch of batches(rows)) {
    const lists = batch.map((row, index) => list(row, `r${index}_`));
    const params = Object.assign({}, ...lists.map(([, values]) => values));
    await sql.execute(`INSERT INTO ${into} VALUES ${lists.map(([marks]) => marks).join(', ')}`, params);
  }
}

/** Runs a statement that ends in `IN` for all of `ids`. */
export async function executeIn(sql: Sql, statement: string, ids: readonly Id[], params: Params = {}): Promise<void> {
  for (const batch of batches(ids)) {
    const [marks, values] = list(batch.map(BigInt));
    await sql.execute(`${statement} ${marks}`, { ...params, ...values });
  }
}

/** Reads `count` items from `start` on. What the Data API finds too large is read in halves. */
export async function inHalves<Row>(
  start: number,
  count: number,
  read: (start: number, count: number) => Promise<Row[]>,
): Promise<Row[]> {
  try {
    return await read(start, count);
  } catch (error) {
    if (!isFailure(error, 'too-large') || count === 1) throw error;
    const half = Math.ceil(count / 2);
    return [...(await inHalves(start, half, read)), ...(await inHalves(start + half, count - half, read))];
  }
}

/** Runs a query that ends in `IN` for all of `ids`. */
export async function queryIn<Row>(sql: Sql, select: string, ids: readonly Id[]): Promise<Row[]> {
  const pages: Row[][] = [];
  for (const batch of batches(ids)) {
    const read = (start: number, count: number): Promise<Row[]> => {
      const [marks, values] = list(batch.slice(start, start + count).map(BigInt));
      return sql.query<Row>(`${select} ${marks}`, values);
    };
    pages.push(await inHalves(0, batch.length, read));
  }
  return pages.flat();
}

/** Reads the id and these columns of a whole table, in pages that fit the driver. No row may encode to over `rowBytes`. */
export async function readPages<Row extends { id: Id }>(
  sql: Sql,
  table: string,
  columns: readonly string[],
  rowBytes: number,
): Promise<Row[]> {
  const limit = Math.max(1, Math.floor(sql.maxResponseBytes / rowBytes));
  const select = `SELECT ${[asText('t.id'), ...columns].join(', ')} FROM ${quoted(table)} t`;
  const pages: Row[][] = [];
  for (let where = ''; ; ) {
    const page = await sql.query<Row>(`${select} ${where} ORDER BY t.id LIMIT ${limit}`);
    for (const row of page) row.id = toId(row.id as string);
    pages.push(page);
    if (page.length < limit) return pages.flat();
    where = `WHERE t.id > ${(page.at(-1) as Row).id}`;
  }
}
