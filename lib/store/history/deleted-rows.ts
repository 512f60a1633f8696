import { type Id, toId } from '../../base/id';
import type { Draft } from '../../rules/draft';
import { ruleTitle } from '../../rules/rule';
import type { Sql } from '../db/database';
import { executeIn } from '../db/sql-helpers';
import { readGrants, readRoleIds, unlinkRoles } from '../policy/write-roles';
import { cascadeReader, type Deleted, restoreRows } from './cascades';

/** A row that a change deletes: a role, a rule, or one role's grant on a rule. */
export interface Removal extends Deleted {
  /** The same for the same thing in any version of the policy. */
  key: string;
  title: string;
}

/** Each thing that has a row, by its key. */
interface PolicyRow {
  table: 'role' | 'menu' | 'menu_role';
  title: string;
  rule?: Id;
  role?: string;
}

function* thingsOf({ roles, rules }: Draft, withGrants: boolean): Generator<[string, PolicyRow]> {
  for (const { name } of roles) yield [`role ${name}`, { table: 'role', title: `role ${name}`, role: name }];
  for (const rule of rules) {
    const title = `rule ${ruleTitle(rule)}`;
    yield [`rule ${rule.id}`, { table: 'menu', title, rule: rule.id }];
    for (const role of withGrants ? rule.roles : []) {
      yield [`grant ${rule.id} ${role}`, { table: 'menu_role', title: `${role} on ${title}`, rule: rule.id, role }];
    }
  }
}

function onlyIn(one: Draft, other: Draft, withGrants: boolean): Map<string, PolicyRow> {
  const things = new Map(thingsOf(one, withGrants));
  for (const [key] of thingsOf(other, withGrants)) things.delete(key);
  return things;
}

/** The rows that going from `before` to `after` deletes. A grant's is of interest only if the host has data in it. */
export async function readRemovals(sql: Sql, before: Draft, after: Draft): Promise<Removal[]> {
  const things = [...onlyIn(before, after, true)];
  if (things.length === 0) return [];
  const host = await cascadeReader(sql);
  const idsOf = await readRoleIds(sql);
  const of = (table: PolicyRow['table']): [string, PolicyRow][] => things.filter(([, thing]) => thing.table === table);

  const grants = (await host.hasAny('menu_role')) ? of('menu_role') : [];
  const links = await readGrants(sql, [...new Set(grants.map(([, { rule }]) => rule as Id))]);
  const linkIds = new Map(links.map(({ id, mid, rid }) => [`${mid} ${rid}`, id]));
  const rowsOf = ({ table, rule, role = '' }: PolicyRow): Id[] => {
    if (table === 'menu_role') return idsOf(role).flatMap((rid) => linkIds.get(`${rule} ${rid}`) ?? []);
    return table === 'role' ? idsOf(role) : [rule as Id];
  };

  const removals: Removal[] = [];
  for (const table of ['role', 'menu', 'menu_role'] as const) {
    const found = await host.deleting(
      table,
      of(table).flatMap(([, thing]) => rowsOf(thing)),
    );
    for (const [key, thing] of of(table)) {
      for (const deleted of rowsOf(thing).flatMap((id) => found.get(id) ?? []))
        removals.push({ key, title: thing.title, ...deleted });
    }
  }
  return removals;
}

/**
 * Puts back the rows that `after` has again, with their ids and the host's data. `earlier` gives what past changes
 * removed, newest first. Resolves to the titles of those that held something which could not be put back.
 */
export async function restoreRemovals(
  sql: Sql,
  before: Draft,
  after: Draft,
  earlier: AsyncIterable<readonly Removal[]>,
  refused: Set<string>,
): Promise<string[]> {
  const wanted = onlyIn(after, before, await (await cascadeReader(sql)).hasAny('menu_role'));
  const found: [Removal, PolicyRow][] = [];
  for await (const removals of wanted.size > 0 ? earlier : []) {
    for (const removal of removals)
      if (wanted.has(removal.key)) found.push([removal, wanted.get(removal.key) as PolicyRow]);
    for (const { key } of removals) wanted.delete(key);
    if (wanted.size === 0) break;
  }

  const incomplete: string[] = [];
  const present = new Set(before.rules.map(({ id }) => id));
  const idIn = ({ row }: Deleted, column = 'id'): Id => toId(row.values[column] as string);
  for (const table of ['role', 'menu', 'menu_role']) {
    const idsOf = await readRoleIds(sql);
    const due = found.filter(([, thing]) => thing.table === table);
    // A grant goes back only between the very rows that it joined.
    const fitting = due.filter(
      ([removal, { rule, role = '' }]) =>
        table !== 'menu_role' || (present.has(rule as Id) && idsOf(role).includes(idIn(removal, 'rid'))),
    );
    const back = await restoreRows(
      sql,
      fitting.map(([removal]) => removal),
      refused,
    );
    const ids = [...back.keys()].map((removal) => idIn(removal));
    if (table === 'role') await unlinkRoles(sql, ids);
    if (table === 'menu') {
      await executeIn(sql, 'DELETE FROM menu_role WHERE mid IN', ids);
      for (const id of ids) present.add(id);
    }
    for (const [removal] of due) if (holdsHostData(removal) && back.get(removal) !== 0) incomplete.push(removal.title);
  }
  return incomplete;
}

export const holdsHostData = ({ columns, dependents }: Deleted): boolean => columns.length + dependents.length > 0;
