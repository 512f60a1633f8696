import type { Params, Sql, Value } from './port';

/** Keeps a statement under the Data API's 65,536 characters. */
const BATCH_ROWS = 500;

/** Marks and values for `IN (…)` or one row of `VALUES`. */
export function list(values: readonly Value[], prefix = 'v'): [marks: string, params: Params] {
  const entries = values.map((value, index) => [`${prefix}${index}`, value] as const);
  return [`(${entries.map(([name]) => `:${name}`).join(', ') || 'NULL'})`, Object.fromEntries(entries)];
}

function* batches<T>(items: readonly T[]): Generator<T[]> {
  for (let start = 0; start < items.length; start += BATCH_ROWS) yield items.slice(start, start + BATCH_ROWS);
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
export async function executeIn(
  sql: Sql,
  statement: string,
  ids: readonly Value[],
  params: Params = {},
): Promise<void> {
  for (const batch of batches(ids)) {
    const [marks, values] = list(batch);
    await sql.execute(`${statement} ${marks}`, { ...params, ...values });
  }
}

/** Reads all rows of a `SELECT … FROM table` in pages that fit the driver. No row may encode to over `rowBytes`. */
export async function readPages<Row extends { id: number }>(
  sql: Sql,
  select: string,
  rowBytes: number,
): Promise<Row[]> {
  const limit = Math.floor(sql.maxResponseBytes / rowBytes);
  const pages: Row[][] = [];
  for (let after = Number.MIN_SAFE_INTEGER; ; ) {
    const page = await sql.query<Row>(`${select} WHERE id > :after ORDER BY id LIMIT ${limit}`, { after });
    pages.push(page);
    if (page.length < limit) return pages.flat();
    after = (page.at(-1) as Row).id;
  }
}
