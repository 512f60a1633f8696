// Who holds which role. A full grant is a row of the host's `user_role`, and any other a row of `rolegate_grant`.

import { type Id, toId } from '../../base/id';
import { addTo } from '../../base/multimap';
import { endOf, type Grant, grantsOnlyIn, type Holder, sortedGrants } from '../../rules/grants';
import type { Sql } from '../db/database';
import { bytesOf, queryIn } from '../db/paging';
import { asText, batches, executeIn, insertRows } from '../db/sql-helpers';
import { linkTo, readRoleIds } from '../policy/write-roles';
import { countingGrants, grantIn } from './counting-grants';
import { recordGrantHolders } from './id-reuse-records';

type GrantRow = Record<'uid' | 'name' | 'tenant', string> & { expires_at: number | null };

const COLUMNS = `${asText('g.uid')}, r.name, g.tenant, g.expires_at`;
const withNames = (sql: Sql): string => `${countingGrants(sql)} JOIN \`role\` r ON r.id = g.rid AND r.name IS NOT NULL`;
const toGrant = ({ name, tenant, expires_at }: GrantRow): Grant => grantIn(name, tenant, expires_at);

/** Returns the function that gives each of these users' grants with a tenant or an end, even those that have ended. */
export async function readUserGrants(sql: Sql, userIds: readonly Id[]): Promise<(id: Id) => Grant[]> {
  const rows = await queryIn<GrantRow>(
    sql,
    { columns: COLUMNS, rowBytes: bytesOf(4, 'r.name', 'g.tenant') },
    `${withNames(sql)} WHERE g.uid IN (…) ORDER BY g.uid, g.tenant, g.rid`,
    userIds,
  );
  const grants = new Map<Id, Grant[]>();
  for (const row of rows) addTo(grants, toId(row.uid), toGrant(row));
  return (id) => sortedGrants(grants.get(id) ?? []);
}

/** The same for one caller, who may have no user. */
export async function readAllGrants(sql: Sql, { id }: { id?: Id | undefined }): Promise<Grant[]> {
  return id === undefined ? [] : (await readUserGrants(sql, [id]))(id);
}

export interface TenantGrants {
  total: number;
  users: number;
  examples: (Grant & { username: string })[];
}

/** The grants in any tenant that have not ended. */
export async function summarizeTenantGrants(sql: Sql, now: number): Promise<TenantGrants> {
  const from = `FROM ${withNames(sql)} WHERE g.tenant <> '' AND (g.expires_at IS NULL OR g.expires_at > :now)`;
  const [counts] = await sql.query<TenantGrants>(`SELECT COUNT(*) AS total, COUNT(DISTINCT g.uid) AS users ${from}`, {
    now,
  });
  const rows = await sql.query<GrantRow & { username: string }>(
    `SELECT ${COLUMNS}, u.username ${from} ORDER BY g.id LIMIT 10`,
    { now },
  );
  const examples = rows.map((row) => ({ ...toGrant(row), username: row.username }));
  return { total: Number(counts?.total), users: Number(counts?.users), examples };
}

type User = Holder & { id: Id; username: string };

const rolesOnlyIn = (one: Holder, other: Holder): string[] => one.roles.filter((name) => !other.roles.includes(name));

/** Writes what differs between each user before and after. Lock the users first if any gets a narrow grant. */
export async function writeGrants(sql: Sql, pairs: readonly (readonly [before: User, after: User])[]): Promise<void> {
  const idsOf = await readRoleIds(sql);
  // Users who lose the same thing lose it in one statement.
  const losers = new Map<string, Id[]>();
  const lose = (id: Id, roles: readonly string[], tenant?: string): void => {
    for (const rids of batches(roles.flatMap(idsOf))) addTo(losers, JSON.stringify([rids, tenant]), id);
  };
  for (const [before, after] of pairs) {
    lose(before.id, rolesOnlyIn(before, after));
    for (const { role, tenant } of grantsOnlyIn(before, after)) lose(before.id, [role], tenant ?? '');
  }
  for (const [lost, userIds] of losers) {
    const [rids, tenant]: [Id[], string | null] = JSON.parse(lost);
    const [rows, params] =
      tenant === null ? ['user_role WHERE', {}] : ['rolegate_grant WHERE tenant = :tenant AND', { tenant }];
    await executeIn(sql, `DELETE FROM ${rows} rid IN (${rids.map(BigInt)}) AND uid IN`, userIds, params);
  }

  const newHolders = pairs.filter(([before, after]) => before.grants.length === 0 && after.grants.length > 0);
  await recordGrantHolders(
    sql,
    newHolders.map(([user]) => user),
  );
  const row = ({ id }: User, role: string, ...rest: (string | number | null)[]) =>
    linkTo(idsOf, role).map((rid) => [BigInt(id), rid, ...rest]);
  const full = pairs.flatMap(([before, after]) => rolesOnlyIn(after, before).flatMap((role) => row(after, role)));
  await insertRows(sql, 'user_role (uid, rid)', full);
  const narrow = pairs.flatMap(([before, after]) =>
    grantsOnlyIn(after, before).flatMap((one) => row(after, one.role, one.tenant ?? '', one.expiresAt && endOf(one))),
  );
  await insertRows(sql, 'rolegate_grant (uid, rid, tenant, expires_at)', narrow);
}
