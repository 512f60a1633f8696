import type { Grant } from '../../rules/grants';
import type { Sql } from '../db/database';
import { hasNotedName } from './id-reuse-check';

/** The rows `g` of `rolegate_grant` whose user `u` is still the person to whom they were given. */
export const countingGrants = (sql: Sql): string =>
  `rolegate_grant g JOIN rolegate_owner o ON o.uid = g.uid AND o.has_grants = 1
   JOIN \`user\` u ON u.id = g.uid AND ${hasNotedName(sql)}`;

/** The end of the year 9999. Plain SQL can store a later time than a Date can hold. */
const LAST_TIME = 253_402_300_799_999;

export function grantIn(role: string, tenant: string, end: number | string | null): Grant {
  const expiresAt = end === null ? null : new Date(Math.max(0, Math.min(Number(end), LAST_TIME))).toISOString();
  return { role, tenant: tenant === '' ? null : tenant, expiresAt };
}
