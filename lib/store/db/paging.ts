// Reads rows in pages that each fit in one answer. The Data API fails a larger answer, and may end the transaction too.

import { fieldsOf } from '../../base/fields';
import { type Id, toId } from '../../base/id';
import type { Params, Sql } from './database';
import { isFailure, onFailure } from './errors';
import { asText, batches, list, quoted } from './sql-helpers';

export interface PageRequest {
  /** Text to look for, in any letter case. */
  q: string;
  offset: number;
  limit: number;
}

/** With `onPage`, a long list is handed over a page at a time, and is never in memory whole. */
export type ListRequest<Item> = PageRequest & { onPage?: ((items: Item[]) => Promise<void>) | undefined };

export interface Page<T> {
  items: T[];
  total: number;
}

/** The value for `LIKE :contains ESCAPE '!'`. */
export function containing(text: string): string {
  return `%${text.replace(/[!%_]/g, '!$&')}%`;
}

export type Range = Pick<PageRequest, 'offset' | 'limit'>;
const ALL: Range = { offset: 0, limit: Number.POSITIVE_INFINITY };
export const FIRST: Range = { offset: 0, limit: 1 };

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

/** Gives the rest of the statement that reads `count` rows, after the `done` rows of which `last` was the last. */
type Next<Row> = (count: number, done: number, last: Row | undefined) => [statement: string, params: Params];

async function* inPages<Row>(
  sql: Sql,
  { columns, rowBytes }: Selection,
  next: Next<Row>,
  limit = ALL.limit,
): AsyncGenerator<Row[]> {
  let done = 0;
  let last: Row | undefined;
  function read<T>(what: string, count: number): Promise<T[]> {
    const [rest, params] = next(count, done, last);
    return sql.query<T>(`SELECT ${what} ${rest}`, params);
  }
  const isMeasured = typeof rowBytes === 'string';
  const most = Math.max(1, Math.floor(sql.maxResponseBytes / (isMeasured ? SIZE_BYTES : rowBytes)));
  while (done < limit) {
    const wanted = Math.min(most, limit - done);
    const end = done + wanted;
    const lengths =
      isMeasured && wanted > 1
        ? pageLengths(await read(`${rowBytes} AS bytes`, wanted), sql.maxResponseBytes)
        : [wanted];
    for (const length of lengths) {
      const rows = await read<Row>(columns, length);
      [done, last] = [done + rows.length, rows.at(-1) ?? last];
      if (rows.length > 0) yield rows;
    }
    if (done < end) return;
  }
}

async function collect<Row>(pages: AsyncIterable<Row[]>): Promise<Row[]> {
  const all: Row[][] = [];
  for await (const rows of pages) all.push(rows);
  return all.flat();
}

/** A column to order by. It is never NULL. */
type Key = { text: string } | { number: string };

export interface Query extends Selection {
  from: string;
  where?: string;
  params?: Params;
  /** Together these are unique, and an index has them in this order. */
  orderBy: readonly Key[];
  descending?: boolean;
}

const columnOf = (key: Key): string => ('text' in key ? key.text : key.number);

/** The condition that a row comes after the one whose keys are `:key0`, `:key1` and so on. */
function after([key, ...others]: readonly Key[], sign: string, index = 0): string {
  const [column, mark] = [columnOf(key as Key), `:key${index}`];
  if (others.length === 0) return `${column} ${sign} ${mark}`;
  return `${column} ${sign}= ${mark} AND (${column} ${sign} ${mark} OR ${after(others, sign, index + 1)})`;
}

/**
 * Each page starts at the key where the last one ended. With OFFSET, the server would read all earlier rows again.
 * The rows also have their keys, as `key0` and so on. Text that a column cannot hold matches no row.
 */
export async function* readPages<Row>(sql: Sql, query: Query, { offset, limit }: Range = ALL): AsyncGenerator<Row[]> {
  const { from, where = '1 = 1', params = {}, orderBy, descending } = query;
  const keys = orderBy.map((key, index) =>
    'text' in key ? `${key.text} AS key${index}` : asText(key.number, `key${index}`),
  );
  const keyBytes = bytesOf(orderBy.length, ...orderBy.flatMap((key) => ('text' in key ? key.text : [])));
  const rowBytes =
    typeof query.rowBytes === 'number' ? query.rowBytes + Number(keyBytes) : `${query.rowBytes} + ${keyBytes}`;
  const order = `ORDER BY ${orderBy.map((key) => columnOf(key) + (descending ? ' DESC' : ''))}`;
  const next: Next<Row> = (count, _, last) => {
    if (!last) return [`FROM ${from} WHERE ${where} ${order} LIMIT ${count} OFFSET ${offset}`, params];
    const values = orderBy.map((key, index) => {
      const value = String(fieldsOf(last)[`key${index}`]);
      return [`key${index}`, 'text' in key ? value : BigInt(value)];
    });
    const rest = after(orderBy, descending ? '<' : '>');
    return [
      `FROM ${from} WHERE (${where}) AND ${rest} ${order} LIMIT ${count}`,
      { ...params, ...Object.fromEntries(values) },
    ];
  };
  try {
    yield* inPages(sql, { columns: [query.columns, ...keys].join(', '), rowBytes }, next, limit);
  } catch (error) {
    if (!isFailure(error, 'unstorable')) throw error;
  }
}

export const readAll = <Row>(sql: Sql, query: Query, range?: Range): Promise<Row[]> =>
  collect(readPages<Row>(sql, query, range));

/** A range of a list, and the list's length. With `onPage`, the items go there instead. */
export async function readList<Row, Item>(
  sql: Sql,
  query: Query,
  { onPage, ...range }: Omit<ListRequest<Item>, 'q'>,
  toItems: (rows: Row[]) => Item[] | Promise<Item[]>,
): Promise<Page<Item>> {
  const pages: Item[][] = [];
  for await (const rows of readPages<Row>(sql, query, range))
    await (onPage ?? ((items) => pages.push(items)))(await toItems(rows));
  const [row] = await sql
    .query<{ total: number }>(`SELECT COUNT(*) AS total FROM ${query.from} WHERE ${query.where}`, query.params)
    .catch(onFailure('unstorable', []));
  return { items: pages.flat(), total: Number(row?.total ?? 0) };
}

/** The rows for all of `ids`, of which each has few. `from` has `IN (…)` where they go, and has to order the rows. */
export async function queryIn<Row>(sql: Sql, selection: Selection, from: string, ids: readonly Id[]): Promise<Row[]> {
  const pages: Row[][] = [];
  for (const batch of batches(ids)) {
    const [marks, values] = list(batch.map(BigInt));
    const next: Next<Row> = (count, done) => [
      `FROM ${from.replace('IN (…)', `IN ${marks}`)} LIMIT ${count} OFFSET ${done}`,
      values,
    ];
    pages.push(await collect(inPages(sql, selection, next)));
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
  const next: Next<Row> = (count, _, last) => [
    `FROM ${quoted(table)} t ${last ? `WHERE t.id > ${toId(last.id as string)}` : ''} ORDER BY t.id LIMIT ${count}`,
    {},
  ];
  const rows = await collect(inPages(sql, { columns: [asText('t.id'), ...columns].join(', '), rowBytes }, next));
  for (const row of rows) row.id = toId(row.id as string);
  return rows;
}
