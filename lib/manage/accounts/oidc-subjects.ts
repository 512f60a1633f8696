import { ClientError } from '../../base/client-error';
import { isSubject } from '../../base/subject';
import {
  lockSubject,
  pageOfSubjects,
  readSubject,
  type StoredSubject,
  writeSubject,
} from '../../store/accounts/oidc-subjects';
import type { ListRequest, Page } from '../../store/db/paging';
import { difference } from '../diff';
import { record } from '../history';
import type { SubjectChange } from '../input-schemas';
import type { Operator } from '../operator';
import { inTransaction } from '../preconditions';
import { getUser, takeOwner } from './users';

export function issuerOf({ settings }: Operator): string {
  if (settings.provider) return settings.provider.issuer;
  throw new ClientError(
    'invalid-input',
    'OIDC_ISSUER is not set, and a subject belongs to an issuer. Set OIDC_ISSUER and OIDC_AUDIENCE to the values that the authorizer has.',
  );
}

export async function listSubjects(
  operator: Operator,
  { user, ...request }: ListRequest<StoredSubject> & { user?: string },
): Promise<Page<StoredSubject> & { issuer: string | null }> {
  const { db, settings } = operator;
  const page = await pageOfSubjects(
    db,
    request,
    user === undefined ? undefined : (await getUser(db, { username: user })).id,
  );
  return { ...page, issuer: settings.provider?.issuer ?? null };
}

/** Links, unlinks, blocks, unblocks or signs out a subject of the provider, which need not have called yet. */
export function changeSubject(
  operator: Operator,
  { subject, user, blocked, signOut }: SubjectChange,
): Promise<StoredSubject> {
  const issuer = issuerOf(operator);
  if (!isSubject(subject) || subject !== subject.trim())
    throw new ClientError(
      'invalid-input',
      "A subject is a token's sub claim: 1 to 255 characters, with no white space at either end",
    );
  return inTransaction(operator, async (sql) => {
    await lockSubject(sql, issuer, subject);
    const linked = typeof user === 'string' ? await takeOwner(sql, user) : undefined;
    const before = await readSubject(sql, issuer, subject);
    if (user === null && before.userId === null)
      throw new ClientError('not-found', `The subject ${JSON.stringify(subject)} is linked to no user`);
    const after = {
      ...before,
      ...(user !== undefined && { userId: linked?.id ?? null, username: linked?.username ?? null }),
      blocked: blocked ?? before.blocked,
      signedOutAt: signOut ? new Date(operator.now()).toISOString() : before.signedOutAt,
    };
    await writeSubject(sql, after);
    const [was, is] = [before, after].map((state) => ({
      user: state.username,
      blocked: state.blocked,
      signedOutAt: state.signedOutAt,
    }));
    const differences = difference('subject', subject, was, is);
    if (differences.length > 0) await record(operator, sql, 'user', { differences });
    return after;
  });
}
