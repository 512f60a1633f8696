// A value of any size that belongs to a history entry: JSON, gzipped, in base64, and cut into parts.

import { gunzipSync, gzipSync } from 'node:zlib';
import type { Sql } from '../db/database';
import { readPages } from '../db/paging';
import { insertRows } from '../db/sql-helpers';

type Table = 'rolegate_history_part' | 'rolegate_history_removal';

/** A Data API row holds 64 KB. */
const PART_LENGTH = 60_000;
const ROW_BYTES = 100;

export async function insertPacked(sql: Sql, table: Table, id: number, value: unknown): Promise<void> {
  const packed = gzipSync(JSON.stringify(value)).toString('base64');
  for (let part = 0; part * PART_LENGTH < packed.length; part++) {
    const content = packed.slice(part * PART_LENGTH, (part + 1) * PART_LENGTH);
    await insertRows(sql, `${table} (history_id, part, content)`, [[id, part, content]]);
  }
}

/** The values of the entries from `first` to `last`, newest first. They are read only as far as they are asked for. */
export async function* readPacked<T>(sql: Sql, table: Table, first: number, last: number): AsyncGenerator<T> {
  // Rows can outlive their entry, if someone has deleted that by hand.
  const where = 'history_id BETWEEN :first AND :last AND history_id IN (SELECT id FROM rolegate_history)';
  const params = { first, last };
  const [size] = await sql.query<{ longest: number | null }>(
    `SELECT MAX(LENGTH(content)) AS longest FROM ${table} WHERE ${where}`,
    params,
  );
  const rowBytes = Number(size?.longest ?? 0) + ROW_BYTES;
  const orderBy = [{ number: 'history_id' }, { number: 'part' }];
  const query = { columns: 'part, content', rowBytes, from: table, where, params, orderBy, descending: true };
  let packed = '';
  for await (const rows of readPages<{ part: number; content: string }>(sql, query)) {
    for (const { part, content } of rows) {
      packed = content + packed;
      if (part > 0) continue;
      yield JSON.parse(gunzipSync(Buffer.from(packed, 'base64')).toString());
      packed = '';
    }
  }
}
