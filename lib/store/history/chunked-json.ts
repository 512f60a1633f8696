// A value of any size that belongs to a history entry: JSON, gzipped, in base64, and cut into parts.

import { gunzipSync, gzipSync } from 'node:zlib';
import type { Sql } from '../db/database';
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
  const from = `FROM ${table} WHERE history_id BETWEEN :first AND :last AND history_id IN (SELECT id FROM rolegate_history)`;
  const [size] = await sql.query<{ longest: number | null }>(`SELECT MAX(LENGTH(content)) AS longest ${from}`, {
    first,
    last,
  });
  const limit = Math.floor(sql.maxResponseBytes / (Number(size?.longest ?? 0) + ROW_BYTES));
  let packed = '';
  for (let offset = 0, isFull = true; isFull; offset += limit) {
    const rows = await sql.query<{ part: number; content: string }>(
      `SELECT part, content ${from} ORDER BY history_id DESC, part DESC LIMIT :limit OFFSET :offset`,
      { first, last, limit, offset },
    );
    for (const { part, content } of rows) {
      packed = content + packed;
      if (part > 0) continue;
      yield JSON.parse(gunzipSync(Buffer.from(packed, 'base64')).toString());
      packed = '';
    }
    isFull = rows.length === limit;
  }
}
