import { addTo } from '../base/groups';
import type { Draft, DraftRule } from '../rules/draft';
import { RESERVED_ROLES } from '../rules/roles';
import { executeIn, insertRows, readPages } from './batches';
import type { Database, Sql } from './port';
import { readRoleRows, type StoredPolicy, type StoredRule } from './read-policy';

/** A transaction that no other change runs beside. The triggers take the same lock, so plain SQL waits too. */
export function withRevisionLocked<T>(db: Database, work: (sql: Sql) => Promise<T>): Promise<T> {
  return db.transaction(async (sql) => {
    await sql.execute('UPDATE rolegate_revision SET revision = revision WHERE id = 1');
    return work(sql);
  });
}

/** The rows that have a role's name. There are several only in an adopted table. */
export type RoleIds = (name: string) => number[];

export async function readRoleIds(sql: Sql): Promise<RoleIds> {
  const rows = new Map<string | null, number[]>();
  for (const { id, name } of await readRoleRows(sql)) addTo(rows, name, id);
  return (name) => rows.get(name) ?? [];
}

const without = (names: readonly string[], others: readonly string[] = []): string[] =>
  names.filter((name) => !others.includes(name));

/** Turns `before` into `after`, touching only what differs, so rows keep their ids and any columns of their own. */
export async function writePolicy(sql: Sql, before: StoredPolicy, after: Draft): Promise<void> {
  const idsOf = await writeRoles(sql, before, after);
  const stored = new Map(before.rules.map((rule) => [rule.id, rule]));
  const ids = await writeRules(sql, stored, after.rules);

  const revoked = new Map<number, number[]>();
  const granted: number[][] = [];
  for (const [index, rule] of after.rules.entries()) {
    const had = stored.get(rule.id)?.roles ?? [];
    for (const rid of without(had, rule.roles).flatMap(idsOf)) addTo(revoked, rid, rule.id);
    for (const name of without(rule.roles, had)) granted.push([ids[index] as number, idsOf(name)[0] as number]);
  }
  for (const [rid, mids] of revoked)
    await executeIn(sql, 'DELETE FROM menu_role WHERE rid = :rid AND mid IN', mids, { rid });
  await insertRows(sql, 'menu_role (mid, rid)', granted);
}

async function writeRoles(sql: Sql, before: StoredPolicy, after: Draft): Promise<RoleIds> {
  const oldIdsOf = await readRoleIds(sql);
  const kept = new Set(after.roles.map((role) => role.name));
  const removed = before.roles.flatMap(({ name }) => (kept.has(name) ? [] : oldIdsOf(name)));
  for (const from of ['menu_role WHERE rid', 'user_role WHERE rid', '`role` WHERE id']) {
    await executeIn(sql, `DELETE FROM ${from} IN`, removed);
  }

  // A reserved name needs a row too, once a rule uses it.
  const reserved = [...RESERVED_ROLES.keys()].filter((name) => after.rules.some((rule) => rule.roles.includes(name)));
  const wanted = [...after.roles, ...reserved.map((name) => ({ name, label: null }))];
  const added = wanted.filter(({ name }) => oldIdsOf(name).length === 0);
  await insertRows(
    sql,
    '`role` (name, nameZh)',
    added.map(({ name, label }) => [name, label]),
  );

  const idsOf = await readRoleIds(sql);
  const old = new Map(before.roles.map((role) => [role.name, role]));
  for (const { name, label, inherits } of after.roles) {
    const was = old.get(name);
    if (was && was.label !== label)
      await executeIn(sql, 'UPDATE `role` SET nameZh = :label WHERE id IN', idsOf(name), { label });
    if (String(was?.inherits ?? []) === String(inherits)) continue;
    await executeIn(sql, 'DELETE FROM rolegate_role_inheritance WHERE rid IN', idsOf(name));
    const links = inherits.map((other) => [idsOf(name)[0] ?? null, idsOf(other)[0] ?? null]);
    await insertRows(sql, 'rolegate_role_inheritance (rid, inherited_rid)', links);
  }
  return idsOf;
}

/** Resolves to the id of each rule, the new ones included. */
async function writeRules(
  sql: Sql,
  stored: ReadonlyMap<number, StoredRule>,
  rules: readonly DraftRule[],
): Promise<number[]> {
  const kept = new Set(rules.map((rule) => rule.id));
  const removed = [...stored.keys()].filter((id) => !kept.has(id));
  await executeIn(sql, 'DELETE FROM menu_role WHERE mid IN', removed);
  await executeIn(sql, 'DELETE FROM menu WHERE id IN', removed);

  const priorities = prioritiesFor(rules, stored);
  const moved = new Map<number, number[]>();
  const added: [string, string | null, number][] = [];
  for (const [index, { id, pattern, methods }] of rules.entries()) {
    const priority = priorities[index] as number;
    const listed = methods.join(',') || null;
    const old = stored.get(id);
    if (!old) added.push([pattern, listed, priority]);
    if (old && old.priority !== priority) addTo(moved, priority, id);
    if (old && (old.pattern !== pattern || String(old.methods) !== String(methods))) {
      await sql.execute('UPDATE menu SET pattern = :pattern, methods = :listed WHERE id = :id', {
        pattern,
        listed,
        id,
      });
    }
  }
  for (const [priority, ids] of moved)
    await executeIn(sql, 'UPDATE menu SET priority = :priority WHERE id IN', ids, { priority });
  await insertRows(sql, 'menu (pattern, methods, priority)', added);

  const rows = added.length === 0 ? [] : await readPages<{ id: number }>(sql, 'SELECT id FROM menu', 40);
  const newIds = rows.filter(({ id }) => !(stored.has(id) && kept.has(id))).reverse();
  return rules.map(({ id }) => (stored.has(id) ? id : (newIds.pop()?.id as number)));
}

/**
 * Priorities that put the rules in this order. It works from the last rule up and only ever lowers a number, so that a
 * row which someone adds in plain SQL, with the default of 0, still comes last.
 */
function prioritiesFor(rules: readonly DraftRule[], stored: ReadonlyMap<number, StoredRule>): number[] {
  const highest = [...stored.values()].reduce((most, rule) => Math.max(most, rule.priority), 0);
  const priorities: number[] = [];
  let next = { priority: highest, id: Number.POSITIVE_INFINITY };
  for (let index = rules.length - 1; index >= 0; index--) {
    const old = stored.get((rules[index] as DraftRule).id);
    // New rows get ids above all others, in the order of insertion.
    const id = old?.id ?? 2 ** 52 + index;
    next = { id, priority: Math.min(old?.priority ?? highest, id < next.id ? next.priority : next.priority - 1) };
    priorities.push(next.priority);
  }
  return priorities.reverse();
}
