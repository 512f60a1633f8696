import { type Id, toId } from '../../base/id';
import { addTo } from '../../base/multimap';
import type { Guarantee } from '../../rules/guarantee';
import { methodNames } from '../../rules/methods';
import { RESERVED_ROLES, type Role, roleOf, uniqueSorted } from '../../rules/roles';
import { byPrecedence } from '../../rules/rule';
import type { Sql } from '../db/database';
import { guaranteesIn, type StoredSettings, settingsIn } from './parse-rows';
import { POLICY_TABLES, readSnapshot, type Snapshot } from './snapshot';

export interface StoredRule {
  id: Id;
  pattern: string;
  methods: readonly string[];
  priority: number;
  roles: readonly string[];
}

export interface StoredRoles {
  revision: number;
  roles: Role[];
  /** The names of these rows of the table `role`, sorted. */
  namesOf(ids?: readonly Id[]): readonly string[];
}

export interface StoredPolicy extends StoredRoles, StoredSettings {
  guarantees: Guarantee[];
  checksum: string;
  /** In order of precedence. */
  rules: StoredRule[];
}

/** Most rules and users share their lists with many others. One copy of each saves time and memory. */
function remembering<Key, T>(make: (key: Key) => T): (key: Key) => T {
  const known = new Map<string, T>();
  return (key) => {
    const text = String(key ?? '');
    if (!known.has(text)) known.set(text, make(key));
    return known.get(text) as T;
  };
}

/** The ids that each id is linked to. An adopted table may have a NULL on either side. */
function linksIn<Column extends string>(
  rows: readonly Record<Column, string | null>[],
  from: Column,
  to: Column,
): Map<Id, Id[]> {
  const links = new Map<Id, Id[]>();
  for (const { [from]: owner, [to]: target } of rows)
    if (owner !== null && target !== null) addTo(links, toId(owner), toId(target));
  return links;
}

const ROLE_TABLES = ['role', 'rolegate_role_inheritance', 'rolegate_role_group', 'rolegate_provider_group'] as const;

/** A role is known by its name, as in Spring: rows that share a name are one role. */
function rolesIn({ revision, rows }: Snapshot<(typeof ROLE_TABLES)[number]>): StoredRoles {
  const names = new Map(rows.role.map((row) => [row.id, row.name]));
  const namesOf = remembering((ids: readonly Id[] = []) => uniqueSorted(ids.flatMap((id) => names.get(id) ?? [])));
  const inherited = linksIn(rows.rolegate_role_inheritance, 'rid', 'inherited_rid');
  const groups = new Map<Id, string[]>();
  for (const { rid, name } of rows.rolegate_role_group) addTo(groups, toId(rid as string), name as string);
  const named = new Map<string | null | undefined, Map<string, string[]>>();
  for (const { rid, provider, name } of rows.rolegate_provider_group) {
    const role = names.get(toId(rid as string));
    const byProvider = named.get(role) ?? new Map();
    named.set(role, byProvider);
    addTo(byProvider, provider, name);
  }

  const roles = new Map<string, Role>();
  for (const { id, name, nameZh } of rows.role) {
    if (name === null || RESERVED_ROLES.has(name)) continue;
    const twin = roles.get(name);
    const role = roleOf(name, {
      label: twin ? twin.label : nameZh,
      inherits: [...(twin?.inherits ?? []), ...namesOf(inherited.get(id))],
      groups: [...(twin?.groups ?? []), ...(groups.get(id) ?? [])],
      providerGroups: Object.fromEntries(named.get(name) ?? []),
    });
    roles.set(name, role);
  }
  return { revision, roles: [...roles.values()], namesOf };
}

export const readRoles = async (sql: Sql): Promise<StoredRoles> => rolesIn(await readSnapshot(sql, ROLE_TABLES));

export async function readPolicy(sql: Sql): Promise<StoredPolicy> {
  const snapshot = await readSnapshot(sql, POLICY_TABLES);
  const { rows, checksum } = snapshot;
  const roles = rolesIn(snapshot);
  const grants = linksIn(rows.menu_role, 'mid', 'rid');
  const methodsOf = remembering(methodNames);
  const rules = rows.menu.map(({ id, pattern, methods, priority }) => ({
    id,
    pattern: pattern ?? '',
    methods: methodsOf(methods),
    priority: Number(priority),
    roles: roles.namesOf(grants.get(id)),
  }));
  return {
    ...roles,
    ...settingsIn(snapshot),
    guarantees: guaranteesIn(rows.rolegate_guarantee),
    rules: rules.sort(byPrecedence),
    checksum,
  };
}
