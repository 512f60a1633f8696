import { onFailure } from './errors';
import type { Params, Sql } from './port';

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

export async function count(sql: Sql, from: string, params: Params): Promise<number> {
  const rows = await sql
    .query<{ total: number }>(`SELECT COUNT(*) AS total FROM ${from}`, params)
    .catch(onFailure('unstorable', []));
  return Number(rows[0]?.total ?? 0);
}
