import type { Id } from '../../base/id';
import type { Params, Sql, Value } from './database';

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
export async function insertRows(
  sql: Sql,
  into: string,
  rows: readonly (readonly Value[])[],
  verb = 'INSERT',
): Promise<void> {
  for (const batch of batches(rows)) {
    const lists = batch.map((row, index) => list(row, `r${index}_`));
    const params = Object.assign({}, ...lists.map(([, values]) => values));
    await sql.execute(`${verb} INTO ${into} VALUES ${lists.map(([marks]) => marks).join(', ')}`, params);
  }
}

/** Runs a statement that ends in `IN` for all of `ids`. */
export async function executeIn(sql: Sql, statement: string, ids: readonly Id[], params: Params = {}): Promise<void> {
  for (const batch of batches(ids)) {
    const [marks, values] = list(batch.map(BigInt));
    await sql.execute(`${statement} ${marks}`, { ...params, ...values });
  }
}
