import { type Id, toId } from '../../base/id';
import { subjectIdOf } from '../../base/subject';
import type { Sql } from '../db/database';
import { bytesOf, containing, FIRST, type ListRequest, type Page, queryIn, readAll, readList } from '../db/paging';
import { asText } from '../db/sql-helpers';
import { isoTime } from './api-keys';
import { isSameUser, OWNER_COLUMNS, type OwnerRow } from './id-reuse-check';

export interface StoredSubject {
  issuer: string;
  subject: string;
  userId: Id | null;
  username: string | null;
  blocked: boolean;
  /** ISO 8601. Tokens that were issued until then are ended. */
  signedOutAt: string | null;
}

const FROM = 'rolegate_subject s LEFT JOIN `user` u ON u.id = s.uid LEFT JOIN rolegate_owner o ON o.uid = u.id';

type Row = Pick<StoredSubject, 'issuer' | 'subject'> &
  OwnerRow & { uid: string | null; blocked: number; signed_out_at: number | null };

const SUBJECTS = {
  columns: `s.issuer, s.subject, ${asText('s.uid')}, u.username, s.blocked, s.signed_out_at, ${OWNER_COLUMNS}`,
  rowBytes: bytesOf(8, 's.issuer', 's.subject', 'u.username', 'o.username'),
  from: FROM,
  orderBy: [{ text: 's.subject' }, { text: 's.id' }],
};

function toSubject(row: Row): StoredSubject {
  // A link whose user is gone, or may be someone else, blocks its subject.
  const isLinked = row.uid !== null && isSameUser(row);
  return {
    issuer: row.issuer,
    subject: row.subject,
    username: isLinked ? row.username : null,
    userId: isLinked ? toId(row.uid as string) : null,
    blocked: Number(row.blocked) !== 0 || (row.uid !== null && !isLinked),
    signedOutAt: isoTime(row.signed_out_at),
  };
}

/** A subject that has no row is neither linked nor blocked. */
export async function readSubject(sql: Sql, issuer: string, subject: string): Promise<StoredSubject> {
  const [stored] = (
    await readAll<Row>(sql, { ...SUBJECTS, where: 's.id = :id', params: { id: subjectIdOf(issuer, subject) } }, FIRST)
  ).map(toSubject);
  return stored ?? { issuer, subject, userId: null, username: null, blocked: false, signedOutAt: null };
}

export const findSubjectsOf = async (sql: Sql, userIds: readonly Id[]): Promise<StoredSubject[]> =>
  (await queryIn<Row>(sql, SUBJECTS, `${FROM} WHERE s.uid IN (…) ORDER BY s.id`, userIds)).map(toSubject);

export async function pageOfSubjects(
  sql: Sql,
  { q, ...range }: ListRequest<StoredSubject>,
  { userId, issuer }: { userId?: Id | undefined; issuer?: string | undefined },
): Promise<Page<StoredSubject>> {
  const ofUser = userId === undefined ? '' : 's.uid = :userId AND';
  const ofIssuer = issuer ? 's.issuer = :issuer AND' : '';
  const where = `${ofUser} ${ofIssuer} (LOWER(s.subject) LIKE LOWER(:contains) ESCAPE '!' OR u.username LIKE :contains ESCAPE '!')`;
  const params = { contains: containing(q), userId: BigInt(userId ?? 0), issuer: issuer ?? '' };
  return readList(sql, { ...SUBJECTS, where, params }, range, (rows: Row[]) => rows.map(toSubject));
}

const UNLESS_THERE = { mysql: 'ON DUPLICATE KEY UPDATE id = id', sqlite: 'ON CONFLICT (id) DO NOTHING' };

/** Changes to one subject run one at a time. This makes its row if there is none, since a search would lock a gap. */
export async function lockSubject(sql: Sql, issuer: string, subject: string): Promise<void> {
  await sql.execute(
    `INSERT INTO rolegate_subject (id, issuer, subject) VALUES (:id, :issuer, :subject) ${UNLESS_THERE[sql.dialect]}`,
    { id: subjectIdOf(issuer, subject), issuer, subject },
  );
}

/** Call it after `lockSubject`. */
export async function writeSubject(
  sql: Sql,
  { issuer, subject, userId, blocked, signedOutAt }: StoredSubject,
): Promise<void> {
  const isBlank = userId === null && !blocked && signedOutAt === null;
  const change = isBlank
    ? 'DELETE FROM rolegate_subject'
    : 'UPDATE rolegate_subject SET uid = :uid, blocked = :blocked, signed_out_at = :signedOutAt';
  await sql.execute(`${change} WHERE id = :id`, {
    id: subjectIdOf(issuer, subject),
    uid: userId === null ? null : BigInt(userId),
    blocked: Number(blocked),
    signedOutAt: signedOutAt === null ? null : Date.parse(signedOutAt),
  });
}
