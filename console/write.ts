// Every change that the console saves goes through `write`. While its promise is pending, the write is still running.
// It then resolves if the change was saved, and rejects if it was refused or if its outcome is unknown.

import { ApiError, type Call, call, hasCode, signIn } from './api';

const RETRY_MS = 1000;

/** The Idempotency-Key of each write whose outcome is not known yet, by all that the write sends. */
const keys = new Map<string, string>();

const isUnanswered = (error: unknown): boolean => error instanceof ApiError && !error.isRefusal;

const unknownOutcome = (error: Error, advice: string): Error =>
  new Error(`${error.message} It is not known whether this was saved. ${advice}`);

/** Resolves to the server's answer, or to undefined if the change was saved and that answer was lost. */
export async function write<T>(request: string, options: Call = {}): Promise<T | undefined> {
  const sent = JSON.stringify([request, options]);
  // A page on plain HTTP has no `randomUUID`.
  const key = keys.get(sent) ?? crypto.getRandomValues(new Uint32Array(4)).join('-');
  keys.set(sent, key);
  const attempt = (): Promise<T> => call<T>(request, { ...options, headers: { 'Idempotency-Key': key } });
  try {
    // The second attempt finds out: it saves the change, or is told that the first has done so.
    const answer = await attempt().catch(async (error: unknown) => {
      if (!isUnanswered(error)) throw error;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      return attempt();
    });
    keys.delete(sent);
    return answer;
  } catch (error) {
    if (isUnanswered(error)) throw unknownOutcome(error as Error, 'It is safe to try again: nothing is saved twice.');
    keys.delete(sent);
    if (hasCode(error, 'already-saved')) return undefined;
    throw error;
  }
}

/** For a change to users. It asks before it leaves only the identity provider's groups as administrators. */
export function writeToUsers<T>(request: string, options: Call): Promise<T | undefined> {
  return write<T>(request, { ...options, query: { ...options.query, keepsPasswordAdministrator: true } }).catch(
    (error: Error) => {
      if (hasCode(error, 'last-password-administrator') && confirm(`${error.message} Save anyway?`))
        return write<T>(request, options);
      throw error;
    },
  );
}

/** The change ends every token of the user, so this signs in again. That also finds out whether a lost change was saved. */
export async function changePassword(username: string, currentPassword: string, newPassword: string): Promise<void> {
  let lost: Error | undefined;
  await call('POST /me/password', { body: { currentPassword, newPassword } }).catch((error: Error) => {
    if (!isUnanswered(error)) throw error;
    lost = error;
  });
  await signIn(username, newPassword).catch((error: unknown) => {
    throw lost ? unknownOutcome(lost, 'If your old password no longer works, use the new one.') : error;
  });
}
