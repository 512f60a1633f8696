import { type Id, toId } from '../base/id';
import { subjectIdOf } from '../base/subject';
import { asText, insertRows } from './batches';
import { onFailure } from './errors';
import { isoTime } from './keys';
import { containing, count, type Page, type PageRequest } from './paging';
import type { Params, Sql } from './port';

export interface StoredSubject {
  issuer: string;
  subject: string;
  userId: Id | null;
  username: string | null;
  blocked: boolean;
  /** ISO 8601. Tokens that were issued until then are ended. */
  signedOutAt: string | null;
}

const FROM = 'rolegate_subject s LEFT JOIN `user` u ON u.id = s.uid';

async function selectSubjects(sql: Sql, clauses: string, params: Params): Promise<StoredSubject[]> {
  type Row = Pick<StoredSubject, 'issuer' | 'subject' | 'username'> & {
    uid: string | null;
    blocked: number;
    signed_out_at: number | null;
  };
  const select = `SELECT s.issuer, s.subject, ${asText('s.uid')}, u.username, s.blocked, s.signed_out_at FROM ${FROM}`;
  const rows = await sql.query<Row>(`${select} ${clauses}`, params).catch(onFailure('unstorable', []));
  return rows.map(({ uid, blocked, signed_out_at, ...names }) => ({
    ...names,
    userId: uid === null ? null : toId(uid),
    blocked: Number(blocked) !== 0,
    signedOutAt: isoTime(signed_out_at),
  }));
}

/** One that has no row is unlinked, and not shut out. */
export async function readSubject(sql: Sql, issuer: string, subject: string): Promise<StoredSubject> {
  const [stored] = await selectSubjects(sql, 'WHERE s.id = :id', { id: subjectIdOf(issuer, subject) });
  return stored ?? { issuer, subject, userId: null, username: null, blocked: false, signedOutAt: null };
}

export async function pageOfSubjects(
  sql: Sql,
  { q, offset, limit }: PageRequest,
  userId?: Id,
): Promise<Page<StoredSubject>> {
  const ofUser = userId === undefined ? '' : 's.uid = :userId AND';
  const where = `WHERE ${ofUser} (LOWER(s.subject) LIKE LOWER(:contains) ESCAPE '!' OR u.username LIKE :contains ESCAPE '!')`;
  const params = { contains: containing(q), offset, limit, userId: BigInt(userId ?? 0) };
  return {
    items: await selectSubjects(sql, `${where} ORDER BY s.subject, s.id LIMIT :limit OFFSET :offset`, params),
    total: await count(sql, `${FROM} ${where}`, params),
  };
}

/** Call it in a transaction. */
export async function writeSubject(
  sql: Sql,
  { issuer, subject, userId, blocked, signedOutAt }: StoredSubject,
): Promise<void> {
  const id = subjectIdOf(issuer, subject);
  await sql.execute('DELETE FROM rolegate_subject WHERE id = :id', { id });
  if (userId === null && !blocked && signedOutAt === null) return;
  const row = [
    id,
    issuer,
    subject,
    userId === null ? null : BigInt(userId),
    Number(blocked),
    signedOutAt === null ? null : Date.parse(signedOutAt),
  ];
  await insertRows(sql, 'rolegate_subject (id, issuer, subject, uid, blocked, signed_out_at)', [row]);
}
