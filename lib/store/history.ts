import { gunzipSync, gzipSync } from 'node:zlib';
import { insertRows } from './batches';
import { containing, count, type Page, type PageRequest } from './paging';
import type { Sql } from './port';

/** A Data API row holds 64 KB. */
const PART_LENGTH = 60_000;
const PARTS_A_READ = 15;

export interface HistoryEntry {
  id: number;
  /** ISO 8601. */
  at: string;
  actor: string;
  via: 'api' | 'cli';
  action: 'edit' | 'apply' | 'rollback' | 'user';
  /** The rule revision after the change. */
  revision: number;
  summary: string;
}

type Row = Omit<HistoryEntry, 'at'> & { changed_at: number };

const SELECT = 'SELECT id, changed_at, actor, via, action, revision, summary FROM rolegate_history';

function toEntry({ id, changed_at, actor, via, action, revision, summary }: Row): HistoryEntry {
  return {
    id,
    at: new Date(Number(changed_at)).toISOString(),
    actor,
    via,
    action,
    revision: Number(revision),
    summary,
  };
}

/** Call it in a transaction. Resolves to the entry's id. */
export async function insertEntry(sql: Sql, row: Omit<Row, 'id'>, details: unknown): Promise<number> {
  await insertRows(sql, `rolegate_history (${Object.keys(row).join(', ')})`, [Object.values(row)]);
  const inserted = sql.dialect === 'mysql' ? 'LAST_INSERT_ID()' : 'LAST_INSERT_ROWID()';
  const id = Number((await sql.query<{ id: number }>(`SELECT ${inserted} AS id`))[0]?.id);
  const packed = gzipSync(JSON.stringify(details)).toString('base64');
  for (let part = 0; part * PART_LENGTH < packed.length; part++) {
    const content = packed.slice(part * PART_LENGTH, (part + 1) * PART_LENGTH);
    await insertRows(sql, 'rolegate_history_part (history_id, part, content)', [[id, part, content]]);
  }
  return id;
}

export async function pageOfEntries(sql: Sql, { q, offset, limit }: PageRequest): Promise<Page<HistoryEntry>> {
  const where = "WHERE summary LIKE :contains ESCAPE '!' OR actor LIKE :contains ESCAPE '!'";
  const params = { contains: containing(q), offset, limit };
  const rows = await sql.query<Row>(`${SELECT} ${where} ORDER BY id DESC LIMIT :limit OFFSET :offset`, params);
  return { items: rows.map(toEntry), total: await count(sql, `rolegate_history ${where}`, params) };
}

/** The ids of the latest changes to the policy, newest first. */
export async function policyEntryIds(sql: Sql, limit: number): Promise<number[]> {
  const select = "SELECT id FROM rolegate_history WHERE action <> 'user' ORDER BY id DESC LIMIT :limit";
  return (await sql.query<{ id: number }>(select, { limit })).map(({ id }) => id);
}

export async function findEntry(sql: Sql, id: number): Promise<{ entry: HistoryEntry; details: unknown } | undefined> {
  const [row] = await sql.query<Row>(`${SELECT} WHERE id = :id`, { id });
  if (!row) return undefined;
  const parts: string[] = [];
  for (let first = 0; parts.length === first; first += PARTS_A_READ) {
    const rows = await sql.query<{ content: string }>(
      `SELECT content FROM rolegate_history_part WHERE history_id = :id AND part >= :first ORDER BY part LIMIT ${PARTS_A_READ}`,
      { id, first },
    );
    parts.push(...rows.map(({ content }) => content));
  }
  return { entry: toEntry(row), details: JSON.parse(gunzipSync(Buffer.from(parts.join(''), 'base64')).toString()) };
}
