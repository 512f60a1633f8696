import { ClientError } from '../../base/client-error';
import { hashPassword } from '../../identity/passwords';
import { findLogin, hasBareHashes, replacePassword } from '../../store/accounts/logins';
import { record } from '../history';
import type { Operator } from '../operator';
import { inTransaction } from '../preconditions';

const MIN_LENGTH = 8;

export function checkNewPassword(password: string): void {
  if ([...password].length < MIN_LENGTH)
    throw new ClientError('invalid-input', `A new password needs at least ${MIN_LENGTH} characters`);
  if (!password.isWellFormed() || password.includes('\0'))
    throw new ClientError('invalid-input', 'The new password has a character that cannot be stored');
}

/** In the form that the host application reads. */
export const hashForHost = async ({ db }: Operator, password: string): Promise<string> =>
  hashPassword(password, { bare: await hasBareHashes(db) });

/** `confirmed` is the stored password that the user has just matched. It must not overwrite one that was set since. */
export async function changeOwnPassword(
  operator: Operator,
  username: string,
  confirmed: string,
  password: string,
): Promise<void> {
  const hash = await hashForHost(operator, password);
  await inTransaction(operator, async (sql) => {
    const login = await findLogin(sql, username);
    if (login?.password === confirmed) await replacePassword(sql, login, hash);
    if ((await findLogin(sql, username))?.password !== hash)
      throw new ClientError('outdated-revision', 'The password has just been changed by someone else');
    await record(operator, sql, 'user', {
      differences: [{ kind: 'user', name: username, before: {}, after: { password: 'set' } }],
    });
  });
}
