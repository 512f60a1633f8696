import { ClientError } from '../base/client-error';
import type { Id } from '../base/id';
import type { Sql } from '../store/db/database';
import { findEntry, type HistoryEntry, insertEntry } from '../store/history/entries';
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

export async function record(
  { actor, via, now }: Operator,
  sql: Sql,
  action: HistoryEntry['action'],
  details: Details,
): Promise<number> {
  const lines = details.differences.slice(0, 3).map((change) => shorten(describeDifference(change), 300));
  const more = details.differences.length - lines.length;
  const summary = [...lines, ...(more > 0 ? [`and ${more} more`] : [])].join('\n');
  const revision = await readRevision(sql);
  return insertEntry(sql, { changed_at: now(), actor: shorten(actor, 255), via, action, revision, summary }, details);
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
