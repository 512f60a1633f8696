import { ClientError } from '../../base/client-error';
import { newKey } from '../../identity/api-keys';
import { deleteKey, findKey, insertKey, pageOfKeys, type StoredKey } from '../../store/accounts/api-keys';
import type { Sql } from '../../store/db/database';
import type { ListRequest, Page } from '../../store/db/paging';
import { difference } from '../diff';
import { record } from '../history';
import type { NewKey } from '../input-schemas';
import type { Operator } from '../operator';
import { inTransaction, requireFutureEnd } from '../preconditions';
import { getUser, takeOwner } from './users';

function recordKey(
  operator: Operator,
  sql: Sql,
  { id, name, username, expiresAt }: StoredKey,
  added: boolean,
): Promise<number> {
  const state = { user: username, name, expiresAt };
  return record(operator, sql, 'user', {
    differences: difference('key', String(id), added ? undefined : state, added ? state : undefined),
  });
}

export async function listKeys(
  { db }: Operator,
  { user, ...request }: ListRequest<StoredKey> & { user?: string },
): Promise<Page<StoredKey>> {
  return pageOfKeys(db, request, user === undefined ? undefined : (await getUser(db, { username: user })).id);
}

/** The only time that the key itself is given out. */
export function addKey(
  operator: Operator,
  { user, name = '', expiresAt }: NewKey,
): Promise<StoredKey & { key: string }> {
  requireFutureEnd(operator, { expiresAt: expiresAt ?? null });
  const createdAt = operator.now();
  const expiry = expiresAt ? Date.parse(expiresAt) : null;
  const { key, hash, hint } = newKey();
  return inTransaction(operator, async (sql) => {
    const { id: userId } = await takeOwner(sql, user);
    await insertKey(sql, { hash, userId, name, hint, createdAt, expiresAt: expiry });
    const stored = (await findKey(sql, { hash })) as StoredKey;
    await recordKey(operator, sql, stored, true);
    return { ...stored, key };
  });
}

export function revokeKey(operator: Operator, id: number): Promise<void> {
  return inTransaction(operator, async (sql) => {
    const stored = await findKey(sql, { id });
    if (!stored) throw new ClientError('not-found', `There is no key with id ${id}`);
    await deleteKey(sql, id);
    await recordKey(operator, sql, stored, false);
  });
}
