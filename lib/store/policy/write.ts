import { isDeepStrictEqual } from 'node:util';
import { compareIds, type Id } from '../../base/id';
import { addTo } from '../../base/multimap';
import type { Draft, DraftRule } from '../../rules/draft';
import { CHOICES, DEFAULT_SETTINGS } from '../../rules/policy-settings';
import type { Sql } from '../db/database';
import { readTable } from '../db/paging';
import { batches, executeIn, insertRows } from '../db/sql-helpers';
import type { StoredPolicy, StoredRule } from './read';
import { advanceRevision } from './revision';
import { linkTo, readGrants, writeRoles } from './write-roles';

const without = (names: readonly string[], others: readonly string[] = []): string[] =>
  names.filter((name) => !others.includes(name));

/** Turns `before` into `after`, touching only what differs, so rows keep their ids and any columns of their own. */
export async function writePolicy(sql: Sql, before: StoredPolicy, after: Draft): Promise<void> {
  const idsOf = await writeRoles(sql, before, after);
  const stored = new Map(before.rules.map((rule) => [rule.id, rule]));
  const ids = await writeRules(sql, stored, after.rules);

  const revoked = new Map<Id, Id[]>();
  const granted: bigint[][] = [];
  for (const [index, rule] of after.rules.entries()) {
    const had = stored.get(rule.id)?.roles ?? [];
    for (const rid of without(had, rule.roles).flatMap(idsOf)) addTo(revoked, rule.id, rid);
    for (const rid of without(rule.roles, had).flatMap((name) => linkTo(idsOf, name))) {
      granted.push([BigInt(ids[index] as Id), rid]);
    }
  }
  const ended = (await readGrants(sql, [...revoked.keys()])).filter(({ mid, rid }) => revoked.get(mid)?.includes(rid));
  await executeIn(
    sql,
    'DELETE FROM menu_role WHERE id IN',
    ended.map(({ id }) => id),
  );
  await insertRows(sql, 'menu_role (mid, rid)', granted);
  await writeSettingsAndGuarantees(sql, before, after);
  await advanceRevision(sql);
}

/** Resolves to the id of each rule, the new ones included. */
async function writeRules(sql: Sql, stored: ReadonlyMap<Id, StoredRule>, rules: readonly DraftRule[]): Promise<Id[]> {
  const kept = new Set(rules.map((rule) => rule.id));
  const removed = [...stored.keys()].filter((id) => !kept.has(id));
  await executeIn(sql, 'DELETE FROM menu_role WHERE mid IN', removed);
  await executeIn(sql, 'DELETE FROM menu WHERE id IN', removed);

  const priorities = prioritiesFor(rules, stored);
  const moved: [Id, number][] = [];
  const added: [string, string | null, number][] = [];
  for (const [index, { id, pattern, methods }] of rules.entries()) {
    const priority = priorities[index] as number;
    const listed = methods.join(',') || null;
    const old = stored.get(id);
    if (!old) added.push([pattern, listed, priority]);
    if (old && old.priority !== priority) moved.push([id, priority]);
    if (old && (old.pattern !== pattern || String(old.methods) !== String(methods))) {
      await sql.execute('UPDATE menu SET pattern = :pattern, methods = :listed WHERE id = :id', {
        pattern,
        listed,
        id: BigInt(id),
      });
    }
  }
  for (const batch of batches(moved)) {
    const cases = batch.map(([id, priority]) => `WHEN ${BigInt(id)} THEN ${priority}`).join(' ');
    await executeIn(
      sql,
      `UPDATE menu SET priority = CASE id ${cases} END WHERE id IN`,
      batch.map(([id]) => id),
    );
  }
  await insertRows(sql, 'menu (pattern, methods, priority)', added);

  const rows = added.length === 0 ? [] : await readTable(sql, 'menu', [], 60);
  const newIds = rows.map(({ id }) => id).filter((id) => !(stored.has(id) && kept.has(id)));
  // An adopted table may have links left from an earlier row with the same id.
  await executeIn(sql, 'DELETE FROM menu_role WHERE mid IN', newIds);
  newIds.reverse();
  return rules.map(({ id }) => (stored.has(id) ? id : (newIds.pop() as Id)));
}

/**
 * Priorities that put the rules in this order. It works from the last rule up and only ever lowers a number, so that a
 * row which someone adds in plain SQL, with the default of 0, still comes last.
 */
function prioritiesFor(rules: readonly DraftRule[], stored: ReadonlyMap<Id, StoredRule>): number[] {
  const highest = [...stored.values()].reduce((most, rule) => Math.max(most, rule.priority), 0);
  const priorities: number[] = [];
  let next: { priority: number; id: Id | undefined } = { priority: highest, id: undefined };
  for (let index = rules.length - 1; index >= 0; index--) {
    const old = stored.get((rules[index] as DraftRule).id);
    // New rows get ids above all others, in the order of insertion.
    const winsTie = next.id === undefined || (old !== undefined && compareIds(old.id, next.id) < 0);
    next = { id: old?.id, priority: Math.min(old?.priority ?? highest, winsTie ? next.priority : next.priority - 1) };
    priorities.push(next.priority);
  }
  return priorities.reverse();
}

/** By id, since `sql_safe_updates` refuses a DELETE with no condition. */
async function deleteAll(sql: Sql, table: string): Promise<void> {
  const ids = (await readTable(sql, table, [], 60)).map(({ id }) => id);
  await executeIn(sql, `DELETE FROM ${table} WHERE id IN`, ids);
}

/** These tables are rolegate's own and small, so they are written whole. */
async function writeSettingsAndGuarantees(sql: Sql, before: Draft, { settings, guarantees }: Draft): Promise<void> {
  if (!isDeepStrictEqual(before.settings, settings)) {
    await deleteAll(sql, 'rolegate_setting');
    const unusual = (Object.keys(CHOICES) as (keyof typeof CHOICES)[])
      .filter((name) => String(settings[name]) !== String(DEFAULT_SETTINGS[name]))
      .map((name) => [name, String(settings[name])]);
    await insertRows(sql, 'rolegate_setting (name, value)', unusual);
    await deleteAll(sql, 'rolegate_tenant_path');
    await insertRows(sql, 'rolegate_tenant_path (prefix)', settings.tenantPaths?.map((prefix) => [prefix]) ?? []);
  }
  if (!isDeepStrictEqual(before.guarantees, guarantees)) {
    await deleteAll(sql, 'rolegate_guarantee');
    const rows = guarantees.map(({ pattern, methods, only, always }) => [
      pattern,
      methods.join() || null,
      only?.join() ?? null,
      always?.join() ?? null,
    ]);
    await insertRows(sql, 'rolegate_guarantee (pattern, methods, only_roles, always_roles)', rows);
  }
}
