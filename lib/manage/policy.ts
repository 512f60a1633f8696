import { isDeepStrictEqual } from 'node:util';
import { type Preview, preview } from '../analysis/preview';
import { Refusal } from '../base/refusal';
import { compileDraft, type Draft } from '../rules/draft';
import { type HistoryEntry, lastPolicyEntryId } from '../store/history';
import type { Sql } from '../store/port';
import { consistently, readPolicy, type StoredPolicy } from '../store/read-policy';
import { countHolders } from '../store/users';
import { writePolicy } from '../store/write-policy';
import type { Context } from './context';
import { type Difference, differences } from './differences';
import { applyEdits } from './edits';
import { checkRevision, doesNotFit, hasAdministrator, inChange, lastAdministrator } from './guards';
import { readEntry, record } from './history';
import { replaceWith, toRulesFile } from './replace';
import type { Edit, RulesFile } from './schemas';
import { validate } from './validate';

/** A change to the rules and roles, which can be planned and then saved. */
export interface Change {
  action: Exclude<HistoryEntry['action'], 'user'>;
  transform(current: Draft): Draft;
}

export interface Plan {
  /** What it is based on. Saving with this revision does exactly what was planned, or nothing. */
  revision: number;
  differences: Difference[];
  preview: Preview;
}

export interface Saved {
  revision: number;
  differences: Difference[];
  /** Null if nothing differed. */
  historyId: number | null;
}

export function currentPolicy({ db }: Context): Promise<StoredPolicy> {
  return consistently(db, readPolicy);
}

export function editing(edits: readonly Edit[]): Change {
  return { action: 'edit', transform: (current) => applyEdits(current, edits) };
}

export function applying(file: RulesFile): Change {
  return { action: 'apply', transform: (current) => replaceWith(current, file) };
}

/** Goes back to the rules and roles on one side of an entry. With no id, the entry is the last that changed them. */
export async function restoring(context: Context, id: number | undefined, side: 'before' | 'after'): Promise<Change> {
  const entryId = id ?? (await lastPolicyEntryId(context.db));
  if (entryId === undefined) throw new Refusal('not-found', 'The history has no change to rules or roles');
  const file = (await readEntry(context, entryId)).details[side];
  if (!file)
    throw new Refusal('invalid-input', `Entry ${entryId} changed a user. Only rules and roles can be rolled back.`);
  return { ...applying(file), action: 'rollback' };
}

async function prepare(
  { settings }: Context,
  sql: Sql,
  change: Change,
  basedOn: number | undefined,
): Promise<[StoredPolicy, Draft]> {
  const before = await readPolicy(sql);
  checkRevision('the rules or roles', basedOn, before.revision);
  const after = change.transform(before);
  // What is restored was in force once, faults and all.
  if (change.action !== 'rollback') validate(before, after);

  const { adminRole } = settings;
  if (
    !(await hasAdministrator(sql, after.roles, adminRole)) &&
    (await hasAdministrator(sql, before.roles, adminRole))
  ) {
    throw lastAdministrator(adminRole);
  }
  const kept = new Set(after.roles.map((role) => role.name));
  for (const { name } of before.roles.filter((role) => !kept.has(role.name))) {
    const holders = await countHolders(sql, name);
    if (holders > 0) {
      throw new Refusal(
        'role-in-use',
        `The role ${name} would be removed, but ${holders} user(s) have it. Take it from them first.`,
      );
    }
  }
  return [before, after];
}

export async function plan(context: Context, change: Change, basedOn?: number): Promise<Plan> {
  const [before, after] = await consistently(context.db, (sql) => prepare(context, sql, change, basedOn));
  return {
    revision: before.revision,
    differences: differences(before, after),
    preview: preview(compileDraft(before, context.settings), compileDraft(after, context.settings)),
  };
}

export function save(context: Context, change: Change, basedOn: number): Promise<Saved> {
  return inChange(context, async (sql) => {
    const [before, after] = await prepare(context, sql, change, basedOn);
    const changed = differences(before, after);
    if (changed.length === 0) return { revision: before.revision, differences: changed, historyId: null };

    await writePolicy(sql, before, after);
    const stored = await readPolicy(sql);
    const details = { differences: changed, before: toRulesFile(before), after: toRulesFile(after) };
    if (!isDeepStrictEqual(toRulesFile(stored), details.after)) throw doesNotFit();
    return {
      revision: stored.revision,
      differences: changed,
      historyId: await record(context, sql, change.action, details),
    };
  });
}
