import { ClientError } from '../base/client-error';
import type { Id } from '../base/id';
import type { Sql } from '../store/db/database';
import type { ListRequest, Page } from '../store/db/paging';
import { findBulkEntries, findEntry, type HistoryEntry, insertEntry, pageOfEntries } from '../store/history/entries';
import { readRevision } from '../store/policy/revision';
import { type Difference, describeDifference } from './diff';
import type { RulesFile } from './input-schemas';
import type { Operator } from './operator';

/** What is stored with an entry. The rules and roles are there whole, because plain SQL may change them between entries. */
export interface Details {
  differences: Difference[];
  before?: RulesFile;
  after?: RulesFile;
  /** The rows of those rules, in order. Entries of the first release do not have this. */
  ruleIds?: Record<'before' | 'after', Id[]>;
}

const shorten = (text: string, most: number): string =>
  text.length > most ? `${text.slice(0, most - 1).toWellFormed()}…` : text;

const firstLines = (differences: readonly Difference[]): string[] =>
  differences.slice(0, 3).map((change) => shorten(describeDifference(change), 300));

export async function record(
  { actor, via, reason, now }: Operator,
  sql: Sql,
  action: HistoryEntry['action'],
  details: Details,
): Promise<number> {
  const lines = firstLines(details.differences);
  const more = details.differences.length - lines.length;
  const summary = [...lines, ...(more > 0 ? [`and ${more} more`] : [])].join('\n');
  const revision = await readRevision(sql);
  const row = { changed_at: now(), actor: shorten(actor, 255), via, action, revision, summary, reason: reason || null };
  return insertEntry(sql, row, details);
}

export async function readEntry({ db }: Operator, id: number): Promise<{ entry: HistoryEntry; details: Details }> {
  const found = await findEntry(db, id);
  if (!found) throw new ClientError('not-found', `There is no history entry ${id}`);
  return { entry: found.entry, details: found.details as Details };
}

export async function showEntry(operator: Operator, id: number): Promise<HistoryEntry & { differences: Difference[] }> {
  const { entry, details } = await readEntry(operator, id);
  return { ...entry, differences: details.differences };
}

/** `found` has the first changes that match a search, if the entry is about more users than its summary names. */
export type ListedEntry = HistoryEntry & { found?: string[] };

/** A search also looks at each user of a bulk grant or an import. */
export async function listEntries(
  { db }: Operator,
  { onPage, ...request }: ListRequest<ListedEntry>,
): Promise<Page<ListedEntry>> {
  const text = request.q.toLowerCase();
  const found = new Map<number, string[]>();
  for (const id of text ? await findBulkEntries(db) : []) {
    const { differences = [] }: Partial<Details> = Object((await findEntry(db, id))?.details);
    const lines = firstLines(differences.filter(({ name }) => name.toLowerCase().includes(text)));
    if (lines.length > 0) found.set(id, lines);
  }
  const withFound = (entries: HistoryEntry[]): ListedEntry[] =>
    entries.map((entry) => ({ ...entry, found: found.get(entry.id) }));
  const pages = { ...request, onPage: onPage && ((entries: HistoryEntry[]) => onPage(withFound(entries))) };
  const { items, total } = await pageOfEntries(db, pages, [...found.keys()]);
  return { items: withFound(items), total };
}
