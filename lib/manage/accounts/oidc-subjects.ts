import { ClientError } from '../../base/client-error';
import { settingOf, splitSubject, subjectAt } from '../../base/provider';
import { isSubject } from '../../base/subject';
import { providersIn, type Role } from '../../rules/roles';
import {
  lockSubject,
  pageOfSubjects,
  readSubject,
  type StoredSubject,
  writeSubject,
} from '../../store/accounts/oidc-subjects';
import type { ListRequest, Page } from '../../store/db/paging';
import { readRoles } from '../../store/policy/read';
import { difference } from '../diff';
import { record } from '../history';
import type { SubjectChange } from '../input-schemas';
import type { Operator } from '../operator';
import { inTransaction } from '../preconditions';
import { getUser, takeOwner } from './users';

/** Finds whose subject this is. A provider that only the roles name is refused, and not taken for the default one. */
export function locateSubject(
  { settings: { providers } }: Operator,
  roles: readonly Role[],
  subject: string,
): { provider: string | undefined; issuer: string; sub: string } {
  const { provider, sub } = splitSubject(subject, [...providers, ...providersIn(roles)]);
  const issuer = providers.find(({ name }) => name === provider)?.issuer;
  if (issuer) return { provider, issuer, sub };
  const [issuerSetting, audienceSetting] = ['OIDC_ISSUER', 'OIDC_AUDIENCE'].map((name) => settingOf(name, provider));
  throw new ClientError(
    'invalid-input',
    `${issuerSetting} is not set, and a subject belongs to an issuer. Set ${provider ? 'OIDC_PROVIDERS, ' : ''}${issuerSetting} and ${audienceSetting} to the values that the authorizer has.`,
  );
}

/** The database has the issuer and the plain `sub`, so a link or a block outlasts a change of the provider's name. */
const withProviderName = ({ settings }: Operator, stored: StoredSubject): StoredSubject => ({
  ...stored,
  subject: subjectAt(settings.providers.find(({ issuer }) => issuer === stored.issuer)?.name, stored.subject),
});

export async function listSubjects(
  operator: Operator,
  { user, q, onPage, ...request }: ListRequest<StoredSubject> & { user?: string },
): Promise<Page<StoredSubject> & { issuer: string | null; issuers: string[] }> {
  const {
    db,
    settings: { providers },
  } = operator;
  const { provider, sub } = splitSubject(q, providers);
  const named = (items: StoredSubject[]): StoredSubject[] => items.map((item) => withProviderName(operator, item));
  const issuerOf = (name: string | undefined): string | undefined => providers.find((one) => one.name === name)?.issuer;
  const page = await pageOfSubjects(
    db,
    { ...request, q: sub, onPage: onPage && ((items) => onPage(named(items))) },
    {
      userId: user === undefined ? undefined : (await getUser(db, { username: user })).id,
      issuer: provider && issuerOf(provider),
    },
  );
  const issuers = providers.map(({ issuer }) => issuer);
  return { ...page, items: named(page.items), issuer: issuerOf(undefined) ?? null, issuers };
}

/** Links, unlinks, blocks, unblocks or signs out a subject of the provider, which need not have called yet. */
export async function changeSubject(
  operator: Operator,
  { subject, user, blocked, signOut }: SubjectChange,
): Promise<StoredSubject> {
  const { issuer, sub } = locateSubject(operator, (await readRoles(operator.db)).roles, subject);
  if (!isSubject(sub) || sub !== sub.trim())
    throw new ClientError(
      'invalid-input',
      "A subject is a token's sub claim: 1 to 255 characters, with no white space at either end",
    );
  return inTransaction(operator, async (sql) => {
    await lockSubject(sql, issuer, sub);
    const linked = typeof user === 'string' ? await takeOwner(sql, user) : undefined;
    const before = await readSubject(sql, issuer, sub);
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
    return { ...after, subject };
  });
}
