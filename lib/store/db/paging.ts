// Reads rows in pages that each fit in one answer. The Data API fails a larger answer, and may end the transaction too.

import { type Id, toId } from '../../base/id';
import type { Params, Sql } from './database';
import { onFailure } from './errors';
import { asText, batches, list, quoted } from './sql-helpers';

export interface PageRequest {
  /** Text to look for, in any letter case. */
  q: string;
  offset: number;
  limit: number;
}

export interface Page<T> {
  items: T[];
  total: number;
}

/** The value for `LIKE :contains ESCAPE '!'`. */
export function containing(text: string): string {
  return `%${text.replace(/[!%_]/g, '!$&')}%`;
}

export type Range = Pick<PageRequest, 'offset' | 'limit'>;

export interface Selection {
  columns: string;
  /** The most that a row takes up in an answer: a number, or an expression that the server computes for each row. */
  rowBytes: number | string;
}

/** A column that holds a number takes up to 40 bytes of the Data API's JSON, and escaping a byte of text up to 6. */
export const bytesOf = (columnCount: number, ...texts: string[]): string =>
  [40 * columnCount, ...texts.map((text) => `6 * COALESCE(LENGTH(${text}), 0)`)].join(' + ');

/** The bytes of a row that holds only the size of another row. */
const SIZE_BYTES = 25;

/** How many of these rows go in each page. */
function pageLengths(sizes: readonly { bytes: number }[], maxBytes: number): number[] {
  const pages: { length: number; bytes: number }[] = [];
  for (const size of sizes) {
    const bytes = Number(size.bytes);
    const page = pages.at(-1);
    if (page && page.bytes + bytes <= maxBytes) {
      page.length++;
      page.bytes += bytes;
    } else pages.push({ length: 1, bytes });
  }
  return pages.map(({ length }) => length);
}

/** `next` gives the rest of the statement that reads `count` rows after those that have been read. */
async function readInPages<Row>(
  sql: Sql,
  { columns, rowBytes }: Selection,
  next: (read: readonly Row[], count: number) => string,
  params?: Params,
  limit = Number.POSITIVE_INFINITY,
): Promise<Row[]> {
  let rows: Row[] = [];
  const read = <T>(what: string, count: number): Promise<T[]> =>
    sql.query<T>(`SELECT ${what} ${next(rows, count)}`, params);
  const isMeasured = typeof rowBytes === 'string';
  const most = Math.max(1, Math.floor(sql.maxResponseBytes / (isMeasured ? SIZE_BYTES : rowBytes)));
  while (rows.length < limit) {
    const wanted = Math.min(most, limit - rows.length);
    const end = rows.length + wanted;
    const lengths =
      isMeasured && wanted > 1
        ? pageLengths(await read(`${rowBytes} AS bytes`, wanted), sql.maxResponseBytes)
        : [wanted];
    for (const length of lengths) rows = rows.concat(await read<Row>(columns, length));
    if (rows.length < end) break;
  }
  return rows;
}

/** A range of a query's rows. `from` has to order them. Text that a column cannot hold matches no row. */
export function queryRange<Row>(
  sql: Sql,
  selection: Selection,
  from: string,
  params: Params,
  { offset, limit }: Range = { offset: 0, limit: Number.POSITIVE_INFINITY },
): Promise<Row[]> {
  const next = (read: readonly Row[], count: number): string =>
    `FROM ${from} LIMIT ${count} OFFSET ${offset + read.length}`;
  return readInPages(sql, selection, next, params, limit).catch(onFailure('unstorable', []));
}

export const FIRST: Range = { offset: 0, limit: 1 };

/** The rows for all of `ids`. `from` has `IN (…)` where they go, and has to order the rows. */
export async function queryIn<Row>(sql: Sql, selection: Selection, from: string, ids: readonly Id[]): Promise<Row[]> {
  const pages: Row[][] = [];
  for (const batch of batches(ids)) {
    const [marks, values] = list(batch.map(BigInt));
    const next = (read: readonly Row[], count: number): string =>
      `FROM ${from.replace('IN (…)', `IN ${marks}`)} LIMIT ${count} OFFSET ${read.length}`;
    pages.push(await readInPages(sql, selection, next, values));
  }
  return pages.flat();
}

/** The id and these columns of a whole table, by id. */
export async function readTable<Row extends { id: Id }>(
  sql: Sql,
  table: string,
  columns: readonly string[],
  rowBytes: Selection['rowBytes'],
): Promise<Row[]> {
  const next = (read: readonly Row[], count: number): string => {
    const last = read.at(-1);
    return `FROM ${quoted(table)} t ${last ? `WHERE t.id > ${toId(last.id as string)}` : ''} ORDER BY t.id LIMIT ${count}`;
  };
  const rows = await readInPages(sql, { columns: [asText('t.id'), ...columns].join(', '), rowBytes }, next);
  for (const row of rows) row.id = toId(row.id as string);
  return rows;
}

export async function count(sql: Sql, from: string, params: Params): Promise<number> {
  const rows = await sql
    .query<{ total: number }>(`SELECT COUNT(*) AS total FROM ${from}`, params)
    .catch(onFailure('unstorable', []));
  return Number(rows[0]?.total ?? 0);
}
