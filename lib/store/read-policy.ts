import { addTo } from '../base/groups';
import { type Id, toId } from '../base/id';
import type { Guarantee } from '../rules/guarantee';
import { methodNames } from '../rules/methods';
import { MAX_PATTERN_LENGTH } from '../rules/pattern';
import { RESERVED_ROLES, type Role, roleOf, uniqueSorted } from '../rules/roles';
import { byPrecedence } from '../rules/rule';
import { asText, readPages } from './batches';
import { DatabaseError } from './errors';
import type { Sql } from './port';
import { readRevision } from './revision';
import { readGuarantees, readSettingRows, type StoredSettings } from './settings-and-guarantees';

export const MAX_RULES = 200_000;

export interface StoredRule {
  id: Id;
  pattern: string;
  methods: readonly string[];
  priority: number;
  roles: readonly string[];
}

export interface StoredRoles {
  roles: Role[];
  /** The names of these rows of the table `role`, sorted. */
  namesOf(ids?: readonly Id[]): readonly string[];
}

export interface StoredPolicy extends StoredRoles, StoredSettings {
  guarantees: Guarantee[];
  revision: number;
  /** In order of precedence. */
  rules: StoredRule[];
}

export interface RoleRow {
  id: Id;
  name: string | null;
  label: string | null;
}

interface RuleRow {
  id: Id;
  pattern: string | null;
  methods: string | null;
  priority: number;
}

export function readRoleRows(sql: Sql): Promise<RoleRow[]> {
  return readPages(sql, 'role', ['name', 'nameZh AS label'], 2000);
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

/** A role is known by its name, as in Spring: rows that share a name are one role. */
export async function readRoles(sql: Sql): Promise<StoredRoles> {
  const rows = await readRoleRows(sql);
  const names = new Map(rows.map((row) => [row.id, row.name]));
  const namesOf = remembering((ids: readonly Id[] = []) => uniqueSorted(ids.flatMap((id) => names.get(id) ?? [])));
  const inherited = await readLinks(sql, 'rolegate_role_inheritance', 'rid', 'inherited_rid');

  const groups = new Map<Id, string[]>();
  for (const { rid, name } of await readPages<{ id: Id; rid: string; name: string }>(
    sql,
    'rolegate_role_group',
    [asText('rid'), 'name'],
    1700,
  )) {
    addTo(groups, toId(rid), name);
  }

  const roles = new Map<string, Role>();
  for (const { id, name, label } of rows) {
    if (name === null || RESERVED_ROLES.has(name)) continue;
    const twin = roles.get(name);
    const inherits = [...(twin?.inherits ?? []), ...namesOf(inherited.get(id))];
    roles.set(
      name,
      roleOf(name, {
        label: twin ? twin.label : label,
        inherits,
        groups: [...(twin?.groups ?? []), ...(groups.get(id) ?? [])],
      }),
    );
  }
  return { roles: [...roles.values()], namesOf };
}

async function readLinks(sql: Sql, table: string, from: string, to: string): Promise<Map<Id, Id[]>> {
  type Link = { id: Id; owner: string | null; target: string | null };
  const links = new Map<Id, Id[]>();
  for (const { owner, target } of await readPages<Link>(
    sql,
    table,
    [asText(from, 'owner'), asText(to, 'target')],
    160,
  )) {
    if (owner !== null && target !== null) addTo(links, toId(owner), toId(target));
  }
  return links;
}

/** Call it through `consistently`, or with the revision locked. */
export async function readPolicy(sql: Sql): Promise<StoredPolicy> {
  const revision = await readRevision(sql);
  const [size] = await sql.query<{ rules: number; longest: number | null }>(
    'SELECT COUNT(*) AS rules, MAX(LENGTH(pattern) + COALESCE(LENGTH(methods), 0)) AS longest FROM menu',
  );
  if (Number(size?.rules) > MAX_RULES) {
    throw new DatabaseError('other', `The table menu has ${size?.rules} rules, and the limit is ${MAX_RULES}`);
  }
  // JSON takes up to six bytes to escape one.
  const rowBytes = 150 + 6 * Math.min(Number(size?.longest ?? 0), 8 * MAX_PATTERN_LENGTH);
  const rows = await readPages<RuleRow>(sql, 'menu', ['pattern', 'methods', 'priority'], rowBytes);
  const grants = await readLinks(sql, 'menu_role', 'mid', 'rid');
  const { roles, namesOf } = await readRoles(sql);
  const methodsOf = remembering(methodNames);
  const rules = rows.map(({ id, pattern, methods, priority }) => ({
    id,
    pattern: pattern ?? '',
    methods: methodsOf(methods),
    priority,
    roles: namesOf(grants.get(id)),
  }));
  return {
    revision,
    rules: rules.sort(byPrecedence),
    roles,
    namesOf,
    ...(await readSettingRows(sql)),
    guarantees: await readGuarantees(sql),
  };
}

/** Those with a `$` hold text. */
const FINGERPRINTED = {
  menu: 'id, $pattern, $methods, priority',
  menu_role: 'id, mid, rid',
  role: 'id, $name',
  rolegate_role_inheritance: 'id, rid, inherited_rid',
  rolegate_role_group: 'id, rid, $name',
  rolegate_setting: '$name, $value',
  rolegate_guarantee: 'id, $pattern, $methods, $only_roles, $always_roles',
};

/** Changes when the rules do, triggers or not. The server computes it, so the rules need not be sent. */
export async function readFingerprint(sql: Sql): Promise<string> {
  const digests = Object.entries(FINGERPRINTED).map(([table, columns]) => {
    // In hexadecimal, since the columns' character sets may not mix, and MySQL 8 quotes only bytes that are UTF-8.
    const row = `CONCAT_WS(',', ${columns.replace(/\$(\w+)/g, sql.dialect === 'mysql' ? 'QUOTE(HEX($1))' : 'QUOTE($1)')})`;
    return `(SELECT ${sql.dialect === 'mysql' ? `SUM(CRC32(${row}))` : `GROUP_CONCAT(${row})`} FROM \`${table}\`) AS \`${table}\``;
  });
  return JSON.stringify(await sql.query(`SELECT ${digests.join(', ')}`));
}
