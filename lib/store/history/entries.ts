import type { Database, Sql } from '../db/database';
import { onFailure } from '../db/errors';
import { bytesOf, containing, FIRST, type ListRequest, type Page, readAll, readList } from '../db/paging';
import { batches, executeIn, insertRows } from '../db/sql-helpers';
import { insertPacked, readPacked } from './chunked-json';
import type { Removal } from './deleted-rows';

/** As far back as an earlier release looked for the rows that a rollback brings back. */
const SEARCHED_ENTRIES = 500;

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
  /** Only if one was given. */
  reason?: string;
}

type Row = Omit<HistoryEntry, 'at' | 'reason'> & { changed_at: number; reason: string | null };

const ENTRIES = {
  columns: 'id, changed_at, actor, via, action, revision, summary, reason',
  rowBytes: bytesOf(8, 'actor', 'summary', 'reason'),
  from: 'rolegate_history h',
  orderBy: [{ number: 'h.id' }],
};

function toEntry({ id, changed_at, actor, via, action, revision, summary, reason }: Row): HistoryEntry {
  return {
    id,
    at: new Date(Number(changed_at)).toISOString(),
    actor,
    via,
    action,
    revision: Number(revision),
    summary,
    ...(reason !== null && { reason }),
  };
}

const PARTS = ['rolegate_history_part', 'rolegate_history_removal'];

async function deleteParts(sql: Sql, ids: readonly number[]): Promise<void> {
  for (const table of PARTS) await executeIn(sql, `DELETE FROM ${table} WHERE history_id IN`, ids);
}

/** All but the newest `keep`, or all from before a time. */
export type OldEntries = { keep: number } | { before: number };

/** Their ids, oldest first. */
export async function findOldEntries(sql: Sql, old: OldEntries): Promise<number[]> {
  const where = 'before' in old ? 'changed_at < :before' : undefined;
  const rows = await readAll<{ id: number }>(sql, { ...ENTRIES, columns: 'id', rowBytes: 40, where, params: old });
  return rows.slice(0, Math.max(0, rows.length - ('keep' in old ? old.keep : 0))).map(({ id }) => id);
}

/** A few at a time, since one can have megabytes. A run that is interrupted leaves each entry whole or gone. */
export async function deleteEntries(db: Database, ids: readonly number[]): Promise<void> {
  for (const batch of batches(ids, 20)) {
    await db.transaction(async (sql) => {
      await executeIn(sql, 'DELETE FROM rolegate_history WHERE id IN', batch);
      await deleteParts(sql, batch);
    });
  }
}

/** Call it in a transaction. Resolves to the entry's id. */
export async function insertEntry(sql: Sql, row: Omit<Row, 'id'>, details: unknown): Promise<number> {
  await insertRows(sql, `rolegate_history (${Object.keys(row).join(', ')})`, [Object.values(row)]);
  const inserted = sql.dialect === 'mysql' ? 'LAST_INSERT_ID()' : 'LAST_INSERT_ROWID()';
  const id = Number((await sql.query<{ id: number }>(`SELECT ${inserted} AS id`))[0]?.id);
  // After a TRUNCATE an id is used again, and the rows of its first entry may still be there.
  const leftOver = PARTS.map((table) => `SELECT 1 FROM ${table} WHERE history_id = :id`).join(' UNION ');
  if ((await sql.query(leftOver, { id })).length > 0) await deleteParts(sql, [id]);
  await insertPacked(sql, 'rolegate_history_part', id, details);
  return id;
}

/** The entries whose summary, actor or reason has the text, and those in `alsoIds`. */
export function pageOfEntries(
  sql: Sql,
  { q, ...range }: ListRequest<HistoryEntry>,
  alsoIds: readonly number[] = [],
): Promise<Page<HistoryEntry>> {
  const texts = ['summary', 'actor', 'reason'].map((column) => `${column} LIKE :contains ESCAPE '!'`);
  const where = [...texts, `id IN (${[0, ...alsoIds.map(Number)]})`].join(' OR ');
  const query = { ...ENTRIES, where, params: { contains: containing(q) }, descending: true };
  return readList(sql, query, range, (rows: Row[]) => rows.map(toEntry));
}

/** The ids of the changes to more users than a summary names. */
export async function findBulkEntries(sql: Sql): Promise<number[]> {
  const where = "action = 'user' AND summary LIKE '%and % more'";
  return (await readAll<{ id: number }>(sql, { ...ENTRIES, columns: 'id', rowBytes: 40, where })).map(({ id }) => id);
}

/** The id of the latest change to the policy. */
export async function lastPolicyEntry(sql: Sql): Promise<number | undefined> {
  return (
    await sql.query<{ id: number }>("SELECT id FROM rolegate_history WHERE action <> 'user' ORDER BY id DESC LIMIT 1")
  )[0]?.id;
}

/** Undefined if the entry has been pruned. A migration may call this, since it needs no column that a later one adds. */
export const readDetails = async (sql: Sql, id: number): Promise<unknown> =>
  (await readPacked(sql, 'rolegate_history_part', id, id).next()).value;

export async function findEntry(sql: Sql, id: number): Promise<{ entry: HistoryEntry; details: unknown } | undefined> {
  const [row] = await readAll<Row>(sql, { ...ENTRIES, where: 'id = :id', params: { id } }, FIRST);
  if (!row) return undefined;
  const details = await readDetails(sql, id);
  return details === undefined ? undefined : { entry: toEntry(row), details };
}

/** Whether the entry is still there. It then stays until the transaction ends, and so do the later ones: pruning goes in order. */
export async function holdEntry(sql: Sql, id: number): Promise<boolean> {
  const lock = sql.dialect === 'mysql' ? ' FOR UPDATE' : '';
  return (await sql.query(`SELECT id FROM rolegate_history WHERE id = :id${lock}`, { id })).length > 0;
}

export const insertRemovals = (sql: Sql, id: number, removals: readonly Removal[]): Promise<void> =>
  insertPacked(sql, 'rolegate_history_removal', id, removals);

/** What the changes from entry `since` on have removed, newest first. */
export const removalsSince = (sql: Sql, since: number): AsyncGenerator<Removal[]> =>
  readPacked(sql, 'rolegate_history_removal', since, Number.MAX_SAFE_INTEGER);

/** An earlier release keeps an entry's removals among its details. This copies them out, once, and under no lock. */
export async function separateRemovals(db: Database, since = 0): Promise<void> {
  const rows = await db.query<{ id: number }>(
    `SELECT id FROM (SELECT id FROM rolegate_history WHERE action <> 'user' ORDER BY id DESC LIMIT ${SEARCHED_ENTRIES}) recent
     WHERE id >= :since AND NOT EXISTS (SELECT 1 FROM rolegate_history_removal WHERE history_id = recent.id)`,
    { since },
  );
  for (const { id } of rows) {
    const { removals = [] }: { removals?: Removal[] } = Object(await readDetails(db, id));
    await db.transaction((sql) => insertRemovals(sql, id, removals)).catch(onFailure('duplicate', undefined));
  }
}
