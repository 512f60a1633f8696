import { type Id, toId } from '../../base/id';
import type { Params, Sql } from '../db/database';
import { DatabaseError } from '../db/errors';
import { list } from '../db/sql-helpers';
import { revisionOf } from '../policy/revision';
import { checksumSql } from '../policy/snapshot';
import { isSameUser, type OwnerRow } from './id-reuse-check';
import { type FlagRow, stateOf, type UserState } from './read-status';

export interface Account extends UserState {
  id: Id;
  username: string;
  /** The password hash, as stored. */
  password: string | null;
  /** The assigned roles, without inherited roles. Their names come from the cached policy, which saves a join. */
  roleIds: Id[];
  /** The grants with an end and no tenant, and the grants in the tenants that were asked for. */
  grants: { roleId: Id; tenant: string; end: number | null }[];
}

/** How the database is asked about each kind of caller. */
export type Lookup =
  | { kind: 'local-token'; userId: Id; tokenId?: string }
  | { kind: 'api-key'; hash: string }
  | { kind: 'oidc-token'; subjectId: string; tokenId?: string };

export interface CallerState {
  revision: number;
  /** The policy's checksum, if it was asked for. */
  checksum?: string | undefined;
  /** Whether the server takes no writes, and so may no longer be the one that others write to. */
  isReadOnly: boolean;
  /** The user, if there is one. */
  account?: Account | undefined;
  isRevoked: boolean;
  isBlocked: boolean;
  /** Whether the key or the link names a user, who may be gone. */
  namesUser: boolean;
  /** Whether the user of a key or a link may be another person than the one to whom it was given. */
  mayBeReusedId?: boolean;
  /** When the API key expires. */
  expiresAt?: number | undefined;
  /** How often the user of one of our tokens has been signed out. */
  signOuts: number;
  /** When a subject was last signed out. */
  signedOutAt?: number | undefined;
  keyId?: number | undefined;
}

interface CallerRow extends FlagRow, OwnerRow {
  revision: number;
  checksum?: string;
  read_only?: string;
  uid?: string | null;
  password?: string | null;
  sign_outs?: number | null;
  revoked?: number;
  blocked?: number | null;
  has_grants?: number | null;
  key_id?: number | null;
  expires_at?: number | null;
  signed_out_at?: number | null;
}

/** As many as there may be roles. Their rows then fill at most two thirds of an answer of the Data API. */
const MAX_ASSIGNED_ROLES = 10_000;

/** The caller's one row, and how to find its user's id without the other joins. */
interface CallerQuery {
  fields: Record<string, string>;
  joins: string[];
  userId?: string;
  params: Params;
}

const REVOKED = 'LEFT JOIN rolegate_revoked_token t ON t.id = :tokenId';
const OWNER = 'LEFT JOIN rolegate_owner o ON o.uid = u.id';
const text = (column: string): string => `CAST(${column} AS CHAR)`;
const userWithId = (id: string): string => `LEFT JOIN \`user\` u ON u.id = ${id}`;

const ACCOUNT = {
  username: text('u.username'),
  enabled: text('u.enabled'),
  locked: text('u.locked'),
  noted: text('o.username'),
  has_grants: 'o.has_grants',
};
const NOTE = { is_noted: 'o.uid IS NOT NULL' };

function callerQuery(lookup: Lookup | undefined): CallerQuery {
  switch (lookup?.kind) {
    case undefined:
      return { fields: {}, joins: [], params: {} };
    case 'local-token':
      return {
        fields: {
          ...ACCOUNT,
          uid: text('u.id'),
          password: text('u.password'),
          sign_outs: 'x.times',
          revoked: 't.id IS NOT NULL',
        },
        joins: [REVOKED, userWithId(':userId'), 'LEFT JOIN rolegate_sign_out x ON x.uid = u.id', OWNER],
        userId: ':userId',
        params: { tokenId: lookup.tokenId ?? null, userId: BigInt(lookup.userId) },
      };
    case 'api-key':
      return {
        fields: { ...ACCOUNT, ...NOTE, uid: text('k.uid'), key_id: 'k.id', expires_at: 'k.expires_at' },
        joins: ['LEFT JOIN rolegate_api_key k ON k.hash = :hash', userWithId('k.uid'), OWNER],
        userId: '(SELECT uid FROM rolegate_api_key WHERE hash = :hash)',
        params: { hash: lookup.hash },
      };
    case 'oidc-token':
      return {
        fields: {
          ...ACCOUNT,
          ...NOTE,
          uid: text('s.uid'),
          revoked: 't.id IS NOT NULL',
          blocked: 's.blocked',
          signed_out_at: 's.signed_out_at',
        },
        joins: [REVOKED, 'LEFT JOIN rolegate_subject s ON s.id = :subjectId', userWithId('s.uid'), OWNER],
        userId: '(SELECT uid FROM rolegate_subject WHERE id = :subjectId)',
        params: { tokenId: lookup.tokenId ?? null, subjectId: lookup.subjectId },
      };
  }
}

/** A row of `user_role` has only its role. A row of `rolegate_grant` has its tenant and its end too. */
const grantsQuery = (userId: string, tenants: string): string =>
  `SELECT NULL, ${text('rid')} FROM user_role WHERE uid = ${userId} AND rid IS NOT NULL UNION ALL
   SELECT ${text('JSON_ARRAY(tenant, expires_at)')}, ${text('rid')} FROM rolegate_grant WHERE uid = ${userId} AND tenant IN ${tenants}`;

/**
 * The one query of a request: have the rules changed, and who is this caller now? The caller is one JSON value, so that
 * the row of each of its roles has just two columns.
 */
export async function readCallerState(
  sql: Sql,
  lookup: Lookup | undefined,
  withChecksum = false,
  tenants: readonly string[] = [],
): Promise<CallerState> {
  const { fields, joins, userId, params } = callerQuery(lookup);
  // Aurora marks a reader with `innodb_read_only`, and MySQL with `read_only`.
  if (sql.dialect === 'mysql') fields.read_only = 'CONCAT(@@read_only, @@innodb_read_only)';
  if (withChecksum) fields.checksum = checksumSql(sql);
  const pairs = Object.entries({ revision: 'v.revision', ...fields }).map(([name, value]) => `'${name}', ${value}`);
  const caller = `SELECT ${text(`JSON_OBJECT(${pairs.join(', ')})`)} AS fields, NULL AS assigned FROM rolegate_revision v ${joins.join(' ')} WHERE v.id = 1`;
  const [marks, tenantParams] = list(['', ...tenants], 'tenant');
  const rows = await sql.query<Record<'fields' | 'assigned', string | null>>(
    userId ? `${caller} UNION ALL ${grantsQuery(userId, marks)} LIMIT ${MAX_ASSIGNED_ROLES + 2}` : caller,
    userId ? { ...params, ...tenantParams } : params,
  );
  if (rows.length > MAX_ASSIGNED_ROLES + 1)
    throw new DatabaseError(
      'other',
      `The caller has over ${MAX_ASSIGNED_ROLES} assigned roles. Revoke some, or let one role inherit them`,
    );
  const row: CallerRow = JSON.parse(rows.find((one) => !one.assigned)?.fields ?? '{}');
  const revision = revisionOf(row.revision);
  const { uid, username, password = null } = row;
  const roleIds = rows.flatMap((one) => (one.assigned && !one.fields ? toId(one.assigned) : []));
  // The same test as in `countingGrants`, whose two more joins would slow every request.
  const ownsGrants = row.has_grants === 1 && row.noted === username;
  const grants = rows.flatMap((one) => {
    if (!ownsGrants || !one.assigned || !one.fields) return [];
    const [tenant, end] = JSON.parse(one.fields);
    return { roleId: toId(one.assigned), tenant, end };
  });
  const account =
    uid && username !== null ? { id: toId(uid), username, password, ...stateOf(row), roleIds, grants } : undefined;
  return {
    revision,
    checksum: row.checksum,
    isReadOnly: !/^(0|OFF)*$/.test(row.read_only ?? ''),
    account,
    isRevoked: Number(row.revoked) === 1,
    isBlocked: !!row.blocked,
    namesUser: !!uid,
    mayBeReusedId: !!account && !isSameUser(row),
    keyId: row.key_id ?? undefined,
    expiresAt: row.expires_at ?? undefined,
    signOuts: row.sign_outs ?? 0,
    signedOutAt: row.signed_out_at ?? undefined,
  };
}
