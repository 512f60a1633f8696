import { type Id, toId } from '../../base/id';
import { addTo } from '../../base/multimap';
import type { Draft } from '../../rules/draft';
import { RESERVED_ROLES, type Role } from '../../rules/roles';
import type { Sql } from '../db/database';
import { queryIn, readTable } from '../db/paging';
import { asText, executeIn, insertRows } from '../db/sql-helpers';

/** The rows that have a role's name. There are several only in an adopted table. */
export type RoleIds = (name: string) => Id[];

export async function readRoleIds(sql: Sql): Promise<RoleIds> {
  const rows = new Map<string | null, Id[]>();
  for (const { id, name } of await readTable<{ id: Id; name: string | null }>(sql, 'role', ['name'], 2000))
    addTo(rows, name, id);
  return (name) => rows.get(name) ?? [];
}

/** The row by which a new link names a role. A name that the column has cut has none, and the read-back tells. */
export const linkTo = (idsOf: RoleIds, name: string): bigint[] => idsOf(name).slice(0, 1).map(BigInt);

const ROLE_LINKS = [
  'menu_role WHERE rid',
  'user_role WHERE rid',
  'rolegate_grant WHERE rid',
  'rolegate_role_inheritance WHERE rid',
  'rolegate_role_inheritance WHERE inherited_rid',
  'rolegate_role_group WHERE rid',
  'rolegate_provider_group WHERE rid',
];

/** For a role that goes, and for a new one: an adopted table may have links left from an earlier row with its id. */
export async function unlinkRoles(sql: Sql, ids: readonly Id[]): Promise<void> {
  for (const from of ROLE_LINKS) await executeIn(sql, `DELETE FROM ${from} IN`, ids);
}

export async function insertRoles(sql: Sql, roles: readonly Pick<Role, 'name' | 'label'>[]): Promise<RoleIds> {
  await insertRows(
    sql,
    '`role` (name, nameZh)',
    roles.map(({ name, label }) => [name, label]),
  );
  const idsOf = await readRoleIds(sql);
  await unlinkRoles(
    sql,
    roles.flatMap(({ name }) => idsOf(name)),
  );
  return idsOf;
}

export async function writeRoles(sql: Sql, before: Draft, after: Draft): Promise<RoleIds> {
  const oldIdsOf = await readRoleIds(sql);
  const kept = new Set(after.roles.map((role) => role.name));
  const removed = before.roles.flatMap(({ name }) => (kept.has(name) ? [] : oldIdsOf(name)));
  await unlinkRoles(sql, removed);
  await executeIn(sql, 'DELETE FROM `role` WHERE id IN', removed);

  // A reserved name needs a row too, once a rule uses it.
  const reserved = [...RESERVED_ROLES.keys()].filter((name) => after.rules.some((rule) => rule.roles.includes(name)));
  const wanted = [...after.roles, ...reserved.map((name) => ({ name, label: null }))];
  const idsOf = await insertRoles(
    sql,
    wanted.filter(({ name }) => oldIdsOf(name).length === 0),
  );

  const old = new Map(before.roles.map((role) => [role.name, role]));
  for (const { name, label } of after.roles) {
    if (!old.has(name) || old.get(name)?.label === label) continue;
    await executeIn(sql, 'UPDATE `role` SET nameZh = :label WHERE id IN', idsOf(name), { label });
  }
  /** `rowsOf` gives a role's rows in the table, without the role's own id. */
  async function writeLinks(
    field: keyof Role,
    table: string,
    columns: string,
    rowsOf: (role: Role) => (string | bigint)[][],
  ): Promise<void> {
    const listed = (role: Role | undefined): string => JSON.stringify(role?.[field] ?? []);
    const changed = after.roles.filter((role) => listed(old.get(role.name)) !== listed(role));
    await executeIn(
      sql,
      `DELETE FROM ${table} WHERE rid IN`,
      changed.flatMap(({ name }) => idsOf(name)),
    );
    const links = changed.flatMap((role) =>
      linkTo(idsOf, role.name).flatMap((rid) => rowsOf(role).map((row) => [rid, ...row])),
    );
    await insertRows(sql, `${table} (rid, ${columns})`, links);
  }
  await writeLinks('inherits', 'rolegate_role_inheritance', 'inherited_rid', ({ inherits }) =>
    inherits.flatMap((other) => linkTo(idsOf, other)).map((id) => [id]),
  );
  await writeLinks('groups', 'rolegate_role_group', 'name', ({ groups = [] }) => groups.map((group) => [group]));
  await writeLinks('providerGroups', 'rolegate_provider_group', 'provider, name', ({ providerGroups = {} }) =>
    Object.entries(providerGroups).flatMap(([provider, groups]) => groups.map((group) => [provider, group])),
  );
  return idsOf;
}

/** The rows of `menu_role` that these rules have. */
export async function readGrants(sql: Sql, ruleIds: readonly Id[]): Promise<Record<'id' | 'mid' | 'rid', Id>[]> {
  const rows = await queryIn<Record<'id' | 'mid' | 'rid', string>>(
    sql,
    { columns: `${asText('id')}, ${asText('mid')}, ${asText('rid')}`, rowBytes: 120 },
    'menu_role t WHERE t.rid IS NOT NULL AND t.mid IN (…) ORDER BY t.id',
    ruleIds,
  );
  return rows.map(({ id, mid, rid }) => ({ id: toId(id), mid: toId(mid), rid: toId(rid) }));
}
