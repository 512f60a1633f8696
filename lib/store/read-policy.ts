import { addTo } from '../base/groups';
import { methodNames } from '../rules/methods';
import { MAX_PATTERN_LENGTH } from '../rules/pattern';
import { RESERVED_ROLES, type Role, tidy } from '../rules/roles';
import { byPrecedence } from '../rules/rule';
import { readPages } from './batches';
import { DatabaseError, notMigrated, unavailable } from './errors';
import type { Database, Sql } from './port';

export const MAX_RULES = 200_000;
const READ_ATTEMPTS = 5;

export interface StoredRule {
  id: number;
  pattern: string;
  methods: readonly string[];
  priority: number;
  roles: readonly string[];
}

export interface StoredRoles {
  roles: Role[];
  /** The names of these rows of the table `role`, sorted. */
  namesOf(ids?: readonly number[]): readonly string[];
}

export interface StoredPolicy extends StoredRoles {
  revision: number;
  /** In order of precedence. */
  rules: StoredRule[];
}

export interface RoleRow {
  id: number;
  name: string | null;
  label: string | null;
}

interface RuleRow {
  id: number;
  pattern: string | null;
  methods: string | null;
  priority: number;
}

interface Link {
  id: number;
  owner: number;
  rid: number;
}

/** The last step of a migration adds this row, so nothing is served until every trigger is in place. */
export function revisionOf(row: { revision: number } | undefined): number {
  if (!row) throw notMigrated('it has no rule revision');
  return Number(row.revision);
}

export async function readRevision(sql: Sql): Promise<number> {
  return revisionOf((await sql.query<{ revision: number }>('SELECT revision FROM rolegate_revision WHERE id = 1'))[0]);
}

/** Runs `read` on one state of the rules, whatever the server's isolation level. */
export function consistently<T>(db: Database, read: (sql: Sql) => Promise<T>): Promise<T> {
  const attempts = async (sql: Sql): Promise<T> => {
    for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
      const revision = await readRevision(sql);
      const result = await read(sql);
      if (revision === (await readRevision(sql))) return result;
    }
    throw unavailable('the rules change faster than they can be read; use the isolation level REPEATABLE READ');
  };
  return db.transaction(attempts, { readOnly: true });
}

export function readRoleRows(sql: Sql): Promise<RoleRow[]> {
  return readPages(sql, 'SELECT id, name, nameZh AS label FROM `role`', 2000);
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
  const namesOf = remembering((ids: readonly number[] = []) => tidy(ids.flatMap((id) => names.get(id) ?? [])));
  const inherited = await readLinks(
    sql,
    'SELECT id, rid AS owner, inherited_rid AS rid FROM rolegate_role_inheritance',
  );

  const roles = new Map<string, Role>();
  for (const { id, name, label } of rows) {
    if (name === null || RESERVED_ROLES.has(name)) continue;
    const twin = roles.get(name);
    const inherits = tidy([...(twin?.inherits ?? []), ...namesOf(inherited.get(id))]);
    roles.set(name, { name, label: twin ? twin.label : label, inherits });
  }
  return { roles: [...roles.values()], namesOf };
}

async function readLinks(sql: Sql, select: string): Promise<Map<number, number[]>> {
  const links = new Map<number, number[]>();
  for (const { owner, rid } of await readPages<Link>(sql, select, 120)) addTo(links, owner, rid);
  return links;
}

/** Call it through `consistently`, or with the revision locked. */
export async function readPolicy(sql: Sql): Promise<StoredPolicy> {
  const revision = await readRevision(sql);
  const [size] = await sql.query<{ rules: number; longest: number | null }>(
    'SELECT COUNT(*) AS rules, MAX(LENGTH(pattern) + LENGTH(COALESCE(methods, 0))) AS longest FROM menu',
  );
  if (Number(size?.rules) > MAX_RULES) {
    throw new DatabaseError('other', `The table menu has ${size?.rules} rules, and the limit is ${MAX_RULES}`);
  }
  // JSON takes up to six bytes to escape one.
  const rowBytes = 150 + 6 * Math.min(Number(size?.longest ?? 0), 8 * MAX_PATTERN_LENGTH);
  const rows = await readPages<RuleRow>(sql, 'SELECT id, pattern, methods, priority FROM menu', rowBytes);
  const grants = await readLinks(sql, 'SELECT id, mid AS owner, rid FROM menu_role');
  const { roles, namesOf } = await readRoles(sql);
  const methodsOf = remembering(methodNames);
  const rules = rows.map(({ id, pattern, methods, priority }) => ({
    id,
    pattern: pattern ?? '',
    methods: methodsOf(methods),
    priority,
    roles: namesOf(grants.get(id)),
  }));
  return { revision, rules: rules.sort(byPrecedence), roles, namesOf };
}

const FINGERPRINTED = {
  menu: 'id, QUOTE(pattern), QUOTE(methods), priority',
  menu_role: 'id, mid, rid',
  role: 'id, QUOTE(name)',
  rolegate_role_inheritance: 'id, rid, inherited_rid',
};

/** Changes when the rules do, triggers or not. The server computes it, so the rules need not be sent. */
export async function readFingerprint(sql: Sql): Promise<string> {
  const digests = Object.entries(FINGERPRINTED).map(([table, columns]) => {
    const row = `CONCAT_WS(',', ${columns})`;
    return `(SELECT ${sql.dialect === 'mysql' ? `SUM(CRC32(${row}))` : `GROUP_CONCAT(${row})`} FROM \`${table}\`) AS \`${table}\``;
  });
  return JSON.stringify(await sql.query(`SELECT ${digests.join(', ')}`));
}
