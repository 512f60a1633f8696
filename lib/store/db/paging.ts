import type { Params, Sql } from './database';
import { onFailure } from './errors';
import { inHalves } from './sql-helpers';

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

const ROWS_A_READ = 2000;

/** A range of a query's rows, or its first. Text that a column cannot hold matches none. */
export async function queryRange<Row>(
  sql: Sql,
  select: string,
  params: Params,
  { offset, limit }: Range = { offset: 0, limit: 1 },
): Promise<Row[]> {
  const read = (start: number, count: number): Promise<Row[]> =>
    sql.query<Row>(`${select} LIMIT ${count} OFFSET ${start}`, params).catch(onFailure('unstorable', []));
  const rows: Row[] = [];
  for (let done = 0; done < limit && rows.length === done; done += ROWS_A_READ)
    rows.push(...(await inHalves(offset + done, Math.min(ROWS_A_READ, limit - done), read)));
  return rows;
}

export async function count(sql: Sql, from: string, params: Params): Promise<number> {
  const rows = await sql
    .query<{ total: number }>(`SELECT COUNT(*) AS total FROM ${from}`, params)
    .catch(onFailure('unstorable', []));
  return Number(rows[0]?.total ?? 0);
}
