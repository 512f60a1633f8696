import { type Id, toId } from '../../base/id';
import type { Params, Sql } from '../db/database';
import { asText } from '../db/sql-helpers';
import { revisionOf } from '../policy/revision';
import { checksumSql } from '../policy/snapshot';
import { isSameUser, OWNER_COLUMNS, type OwnerRow } from './id-reuse-check';
import { FLAG_COLUMNS, type FlagRow, stateOf, type UserState } from './read-status';

export interface Account extends UserState {
  id: Id;
  username: string;
  /** The password hash, as stored. */
  password: string | null;
  /** The assigned roles, without inherited roles. Their names come from the cached policy, which saves a join. */
  roleIds: Id[];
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
  rid: string | null;
  password?: string | null;
  sign_outs?: number | null;
  revoked?: number;
  blocked?: number | null;
  key_id?: number | null;
  expires_at?: number | null;
  signed_out_at?: number | null;
}

interface Query {
  columns: string[];
  joins: string[];
  params: Params;
}

const REVOKED = 'LEFT JOIN rolegate_revoked_token t ON t.id = :tokenId';
const OWNER = 'LEFT JOIN rolegate_owner o ON o.uid = u.id';
const ACCOUNT = ['u.username', FLAG_COLUMNS, asText('ur.rid')];
const userWithId = (id: string): string =>
  `LEFT JOIN \`user\` u ON u.id = ${id} LEFT JOIN user_role ur ON ur.uid = u.id`;

function queryFor(lookup: Lookup | undefined): Query {
  switch (lookup?.kind) {
    case undefined:
      return { columns: [], joins: [], params: {} };
    case 'local-token':
      return {
        columns: [
          ...ACCOUNT,
          asText('u.id', 'uid'),
          'u.password',
          'x.times AS sign_outs',
          't.id IS NOT NULL AS revoked',
        ],
        joins: [REVOKED, userWithId(':userId'), 'LEFT JOIN rolegate_sign_out x ON x.uid = u.id'],
        params: { tokenId: lookup.tokenId ?? null, userId: BigInt(lookup.userId) },
      };
    case 'api-key':
      return {
        columns: [...ACCOUNT, OWNER_COLUMNS, asText('k.uid'), 'k.id AS key_id', 'k.expires_at'],
        joins: ['LEFT JOIN rolegate_api_key k ON k.hash = :hash', userWithId('k.uid'), OWNER],
        params: { hash: lookup.hash },
      };
    case 'oidc-token':
      return {
        columns: [
          ...ACCOUNT,
          OWNER_COLUMNS,
          asText('s.uid'),
          't.id IS NOT NULL AS revoked',
          's.blocked',
          's.signed_out_at',
        ],
        joins: [REVOKED, 'LEFT JOIN rolegate_subject s ON s.id = :subjectId', userWithId('s.uid'), OWNER],
        params: { tokenId: lookup.tokenId ?? null, subjectId: lookup.subjectId },
      };
  }
}

/** The one query of a request: have the rules changed, and who is this caller now? It gives a row for each role. */
export async function readCallerState(
  sql: Sql,
  lookup: Lookup | undefined,
  withChecksum = false,
): Promise<CallerState> {
  const { columns, joins, params } = queryFor(lookup);
  // Aurora marks a reader with `innodb_read_only`, and MySQL with `read_only`.
  if (sql.dialect === 'mysql') columns.push('CONCAT(@@read_only, @@innodb_read_only) AS read_only');
  if (withChecksum) columns.push(`${checksumSql(sql)} AS checksum`);
  const rows = await sql.query<CallerRow>(
    `SELECT ${['v.revision', ...columns].join(', ')} FROM rolegate_revision v ${joins.join(' ')} WHERE v.id = 1`,
    params,
  );
  const revision = revisionOf(rows[0]?.revision);
  const row = rows[0] as CallerRow;
  const { uid, username, password = null } = row;
  const roleIds = rows.flatMap(({ rid }) => (rid ? toId(rid) : []));
  const account =
    uid && username !== null ? { id: toId(uid), username, password, ...stateOf(row), roleIds } : undefined;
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
