import { isDeepStrictEqual } from 'node:util';
import type { Finding } from '../../analysis/lint/finding';
import { newFindings } from '../../analysis/lint/lint';
import { notesOnPatterns } from '../../analysis/lint/own-routes';
import { notesOnGuarantees } from '../../analysis/preview/guarantee-notes';
import { type Placement, placeLastRule } from '../../analysis/preview/placement';
import { type Preview, preview } from '../../analysis/preview/preview';
import { ClientError } from '../../base/client-error';
import type { Id } from '../../base/id';
import { compileDraft, type Draft, idsOf } from '../../rules/draft';
import { guaranteeTitle } from '../../rules/guarantee';
import type { Policy } from '../../rules/policy';
import { ruleTitle } from '../../rules/rule';
import { countHolders } from '../../store/accounts/users';
import type { Sql } from '../../store/db/database';
import { readRemovals, restoreRemovals } from '../../store/history/deleted-rows';
import {
  type HistoryEntry,
  holdEntry,
  insertRemovals,
  lastPolicyEntry,
  removalsSince,
  separateRemovals,
} from '../../store/history/entries';
import { latest, takeLock } from '../../store/policy/locks';
import { readPolicy, type StoredPolicy } from '../../store/policy/read';
import { readConsistentSnapshot } from '../../store/policy/revision';
import { writePolicy } from '../../store/policy/write';
import { type Difference, differences } from '../diff';
import { readEntry, record } from '../history';
import type { Edit, RulesFile } from '../input-schemas';
import type { Operator } from '../operator';
import { checkRevision, doesNotFit, hasAdministrator, inTransaction, lastAdministrator } from '../preconditions';
import { previewTenantPaths } from '../tenant-grants';
import { applyEdits } from './apply-edits';
import { keepGuarantees, weakened } from './check-guarantees';
import { describeLostHostData } from './describe-cascades';
import { replaceWith, toRulesFile } from './import-export';
import { validate } from './validate';

/** A change to the rules and roles, which can be planned and then saved. */
export interface Change {
  action: Exclude<HistoryEntry['action'], 'user'>;
  transform(current: Draft): Draft;
  /** For a rollback: the entry that it goes back to. */
  entry?: number;
  /** Whether it may weaken a guarantee and, at once, do what that guarantee forbade. */
  allowsWeakerGuarantees?: boolean | undefined;
}

export interface Plan {
  /** What it is based on. Saving with this revision does exactly what was planned, or nothing. */
  revision: number;
  differences: Difference[];
  /** The guarantees that it removes or weakens. */
  weakened: string[];
  preview: Preview;
  /** For a change to `tenantPaths`: whose grants start or stop counting. */
  tenantGrants: string[];
  /** What lint would find afterwards, and does not now. */
  findings: Finding[];
  /** The host application's data in the rows that would be deleted. */
  losses: string[];
  /** On the new or changed rules and guarantees that name one of rolegate's own routes. */
  notes: string[];
}

export interface Saved {
  revision: number;
  differences: Difference[];
  /** Null if nothing differed. */
  historyId: number | null;
  /** What a rollback has brought back without all the host application's data that it once had. */
  unrestored: string[];
}

export function currentPolicy({ db }: Operator): Promise<StoredPolicy> {
  return readPolicy(db);
}

export function editing(edits: readonly Edit[]): Change {
  return { action: 'edit', transform: (current) => applyEdits(current, edits) };
}

export function applying(file: RulesFile): Change {
  return { action: 'apply', transform: (current) => replaceWith(current, file) };
}

/** Goes back to the rules and roles on one side of an entry. With no id, the entry is the last that changed them. */
export async function restoring(operator: Operator, id: number | undefined, side: 'before' | 'after'): Promise<Change> {
  const entryId = id ?? (await lastPolicyEntry(operator.db));
  if (entryId === undefined) throw new ClientError('not-found', 'The history has no change to rules or roles');
  const { details } = await readEntry(operator, entryId);
  const file = details[side];
  if (!file)
    throw new ClientError('invalid-input', `Entry ${entryId} changed a user. Only rules and roles can be rolled back.`);
  return {
    action: 'rollback',
    entry: entryId,
    transform: (current) => replaceWith(current, file, details.ruleIds?.[side]),
  };
}

async function prepare(sql: Sql, change: Change, basedOn: number | undefined): Promise<[StoredPolicy, Draft]> {
  const before = await readPolicy(sql);
  checkRevision('the rules or roles', basedOn, before.revision);
  const after = change.transform(before);
  // What is restored was in force once, faults and all.
  if (change.action !== 'rollback') validate(before, after);
  return [before, after];
}

/** Refuses a change to the roles that takes a role, or the last administrator, from under the users. */
async function guardUsers(
  { db, settings }: Operator,
  sql: Sql,
  before: Draft,
  after: Draft,
  saving: boolean,
): Promise<void> {
  if (isDeepStrictEqual(before.roles, after.roles)) return;
  if (saving) await takeLock(sql, 'administrators');
  const users = saving ? latest(db, sql) : sql;
  if (
    !(await hasAdministrator(users, after.roles, settings)) &&
    (await hasAdministrator(users, before.roles, settings))
  ) {
    throw lastAdministrator(settings.adminRole);
  }
  const kept = new Set(after.roles.map((role) => role.name));
  const [held] = await countHolders(
    users,
    before.roles.map(({ name }) => name).filter((name) => !kept.has(name)),
  );
  if (held) {
    throw new ClientError(
      'role-in-use',
      `The role ${held.name} would be removed, but ${held.holders} user(s) have it. Revoke the role from those users first.`,
      { facts: { role: held.name } },
    );
  }
}

export async function plan(operator: Operator, change: Change, basedOn?: number): Promise<Plan> {
  return (await planWithPolicies(operator, change, basedOn))[0];
}

export async function planWithPolicies(
  operator: Operator,
  change: Change,
  basedOn?: number,
): Promise<[Plan, before: Policy, after: Policy]> {
  const [before, after, removals] = await readConsistentSnapshot(operator.db, async (sql) => {
    const versions = await prepare(sql, change, basedOn);
    await guardUsers(operator, sql, ...versions, false);
    return [...versions, await readRemovals(sql, ...versions)] as const;
  });
  const changed = differences(before, after);
  if (changed.length > 0) keepGuarantees(before, after, changed, operator.settings, change.allowsWeakerGuarantees);
  const titles = new Set(changed.flatMap(({ name, after: state }) => (state ? name : [])));
  const rules = after.rules.filter((rule) => titles.has(ruleTitle(rule)));
  const guarantees = after.guarantees.filter((guarantee) => titles.has(guaranteeTitle(guarantee)));
  const changesEncoded = String(before.settings.allowEncoded) !== String(after.settings.allowEncoded);
  const policies = [compileDraft(before, operator.settings), compileDraft(after, operator.settings)] as const;
  const planned = {
    revision: before.revision,
    differences: changed,
    weakened: weakened(before, after).map(guaranteeTitle),
    preview: preview(...policies),
    tenantGrants: await previewTenantPaths(operator, before.settings, after.settings),
    findings: changed.length > 0 ? newFindings(...policies) : [],
    losses: describeLostHostData(removals),
    notes: [
      ...notesOnPatterns([...rules, ...guarantees], operator.settings.adminRole),
      ...notesOnGuarantees(policies[1], changesEncoded ? after.guarantees : guarantees),
    ],
  };
  return [planned, ...policies];
}

/** Says where the new rule that these edits put last belongs, and which id it has in the draft. */
export async function placeNewRule(
  operator: Operator,
  edits: readonly Edit[],
  basedOn?: number,
): Promise<Placement & { id: Id }> {
  const [, after] = await prepare(operator.db, editing(edits), basedOn);
  return { id: idsOf(after).at(-1) as Id, ...placeLastRule(compileDraft(after, operator.settings)) };
}

export async function save(operator: Operator, change: Change, basedOn: number): Promise<Saved> {
  if (change.entry !== undefined) await separateRemovals(operator.db, change.entry);
  // A rollback starts again without a row that the database has refused, if that error has cost the transaction.
  for (const refused = new Set<string>(); ; ) {
    const known = refused.size;
    try {
      return await trySaving(operator, change, basedOn, refused);
    } catch (error) {
      if (refused.size === known) throw error;
    }
  }
}

function trySaving(operator: Operator, change: Change, basedOn: number, refused: Set<string>): Promise<Saved> {
  return inTransaction(operator, async (sql) => {
    await takeLock(sql, 'rules');
    const { entry } = change;
    // The application's rows that a rollback brings back are stored with the entries.
    if (entry !== undefined && !(await holdEntry(sql, entry)))
      throw new ClientError('not-found', `History entry ${entry} has been pruned meanwhile. Nothing was changed.`);
    const [before, after] = await prepare(sql, change, basedOn);
    const changed = differences(before, after);
    if (changed.length === 0)
      return { revision: before.revision, differences: changed, historyId: null, unrestored: [] };
    keepGuarantees(before, after, changed, operator.settings, change.allowsWeakerGuarantees);
    await guardUsers(operator, sql, before, after, true);

    const removals = await readRemovals(sql, before, after);
    const unrestored =
      entry === undefined ? [] : await restoreRemovals(sql, before, after, removalsSince(sql, entry), refused);
    await writePolicy(sql, entry === undefined ? before : await readPolicy(sql), after);
    const stored = await readPolicy(sql);
    if (!isDeepStrictEqual(toRulesFile(stored), toRulesFile(after))) throw doesNotFit();

    const historyId = await record(operator, sql, change.action, {
      differences: changed,
      before: toRulesFile(before),
      after: toRulesFile(after),
      ruleIds: { before: idsOf(before), after: idsOf(stored) },
    });
    await insertRemovals(sql, historyId, removals);
    return { revision: stored.revision, differences: changed, historyId, unrestored };
  });
}
