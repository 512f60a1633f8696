import { foldName } from '../base/fold-name';
import { findLogin, type Login, replacePassword, samplePasswords } from '../store/accounts/logins';
import { removeExpired, revokeToken } from '../store/accounts/revocations';
import type { Sql } from '../store/db/database';
import { fitsBcrypt } from './hashes';
import { checkPassword, evenOutWork, hashPassword, isSupported, schemeOf } from './passwords';
import { admitAttempt } from './throttle';
import type { Channel, Tokens, VerifiedToken } from './tokens';

export interface LoginInput {
  username: string;
  password: string;
}

export interface SignInParts {
  db: Sql;
  tokens: Tokens;
  settings: { tokenTtlSeconds: number; sessionTtlSeconds: number };
  now: () => number;
}

/** A revocation outlives its token by this much, in case an instance's clock is behind. */
const CLOCK_SKEW_MS = 60_000;

/** `user` and `reason` are for the log. The caller must not learn them. */
export type SignIn =
  | { outcome: 'signed-in'; user: string; token: string /** As it is stored now. */; password: string }
  | { outcome: 'refused'; user?: string; reason: string; scheme?: string }
  | { outcome: 'throttled'; retryAfterSeconds: number };

export async function signIn(
  services: SignInParts,
  credentials: LoginInput,
  address: string,
  channel: Channel,
): Promise<SignIn> {
  const admission = await admitAttempt(services, credentials.username, address);
  if ('retryAfterSeconds' in admission) return { outcome: 'throttled', ...admission };
  const result = await authenticate(services, credentials, channel);
  await admission.settle(result.outcome === 'signed-in');
  await sweep(services);
  return result;
}

async function authenticate(
  services: SignInParts,
  { username, password }: LoginInput,
  channel: Channel,
): Promise<SignIn> {
  const { db, tokens, settings, now } = services;
  const found = await findLogin(db, username);
  // A spelling that only the database takes for this name is counted apart from it, so it must not be able to sign in.
  const login = found && foldName(found.username) === foldName(username) ? found : undefined;
  const matches = await checkPassword(password, login?.password ?? null);
  if (!matches || !login?.active) await evenOutWork(password, login?.password ?? null, await samplePasswords(db));

  if (!login) return { outcome: 'refused', reason: 'unknown-user' };
  const user = login.username;
  const scheme = schemeOf(login.password);
  if (!isSupported(scheme)) return { outcome: 'refused', user, reason: 'unsupported-password', scheme };
  if (!matches) return { outcome: 'refused', user, reason: 'wrong-password' };
  if (!login.active) return { outcome: 'refused', user, reason: 'disabled-or-locked' };

  const stored = scheme === 'noop' && fitsBcrypt(password) ? await upgrade(services, login, password) : login.password;
  if (stored === null) return { outcome: 'refused', user, reason: 'wrong-password' };
  return {
    outcome: 'signed-in',
    user,
    password: stored,
    token: tokens.issue(
      { ...login, password: stored },
      now(),
      channel === 'cookie' ? settings.sessionTtlSeconds : settings.tokenTtlSeconds,
      channel,
    ),
  };
}

/** Replaces a plain-text password by its hash. Resolves to what is stored afterwards, if that still fits `password`. */
async function upgrade({ db }: SignInParts, login: Login, password: string): Promise<string | null> {
  const hash = await hashPassword(password);
  await replacePassword(db, login, hash);
  // Another login may have won the race, or someone may have changed the password.
  const current = await findLogin(db, login.username);
  if (current?.id !== login.id) return null;
  return current.password === hash || (await checkPassword(password, current.password)) ? current.password : null;
}

export async function signOut(
  services: SignInParts,
  token: Pick<VerifiedToken, 'tokenId' | 'expiresAt'>,
): Promise<void> {
  await revokeToken(services.db, token.tokenId, Math.ceil(token.expiresAt) + CLOCK_SKEW_MS);
  await sweep(services);
}

async function sweep({ db, now }: SignInParts): Promise<void> {
  await removeExpired(db, 'rolegate_login_attempts', now());
  await removeExpired(db, 'rolegate_revoked_token', now());
}
