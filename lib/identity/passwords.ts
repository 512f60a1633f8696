import { createHash, randomUUID, timingSafeEqual } from 'node:crypto';
import bcrypt from 'bcryptjs';
import { ClientError } from '../base/client-error';

/** bcrypt ignores whatever follows. */
const MAX_PASSWORD_BYTES = 72;
const COST = 10;
const NOOP = '{noop}';
const NONE = '{none}';

/** A cost over 16 would outlast the function. */
const BCRYPT = /^(?:\{bcrypt\})?(\$2[aby]\$(0[4-9]|1[0-6])\$[./A-Za-z0-9]{53})$/;

/** Spring's other encoders. Anything else between braces may be part of a password, and is not repeated. */
const SPRING_SCHEME = /^\{(?:ldap|MD4|MD5|SHA-1|SHA-256|sha256|pbkdf2|scrypt|argon2)(?:@\w{1,30})?\}/i;

/** For a user who is to have none. It is random, in case the host's application compares plain text. */
export const noPassword = (): string => NONE + randomUUID();

/** `bcrypt`, `noop`, `none`, or the name of a scheme that cannot be checked. */
export function schemeOf(stored: string | null): string {
  if (!stored || stored === NOOP) return 'no password';
  if (BCRYPT.test(stored)) return 'bcrypt';
  if (stored.startsWith(NOOP)) return 'noop';
  if (stored.startsWith(NONE)) return 'none';
  if (/^(\{bcrypt\}|\$2)/.test(stored)) return 'malformed or too costly bcrypt';
  return SPRING_SCHEME.exec(stored)?.[0] ?? 'unknown scheme';
}

export function isSupported(scheme: string): boolean {
  return scheme === 'bcrypt' || scheme === 'noop';
}

export function fitsBcrypt(password: string): boolean {
  return Buffer.byteLength(password) <= MAX_PASSWORD_BYTES;
}

export function checkHashable(password: string): void {
  if (password === '') throw new ClientError('invalid-input', 'The password is empty');
  if (!fitsBcrypt(password)) {
    throw new ClientError(
      'invalid-input',
      `The password has ${Buffer.byteLength(password)} bytes, and bcrypt takes at most ${MAX_PASSWORD_BYTES}`,
    );
  }
}

/** In the form that every Spring Security since 5.0 reads, which is why it says `$2a$`. */
export async function hashPassword(password: string, { bare = false } = {}): Promise<string> {
  checkHashable(password);
  const salt = (await bcrypt.genSalt(COST)).replace('$2b$', () => '$2a$');
  return (bare ? '' : '{bcrypt}') + (await bcrypt.hash(password, salt));
}

/**
 * Always does one bcrypt comparison. Where `stored` is not a hash, it is against a decoy as costly as `sample`, so that
 * the time taken does not tell whether the user exists.
 */
export async function checkPassword(password: string, stored: string | null, sample?: string): Promise<boolean> {
  const hash = BCRYPT.exec(stored ?? '')?.[1];
  const decoy = `$2a$${BCRYPT.exec(sample ?? '')?.[2] ?? COST}$${'.'.repeat(53)}`;
  const matches = await bcrypt.compare(password, hash ?? decoy);
  if (hash) return matches && fitsBcrypt(password);
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return password !== '' && timingSafeEqual(digest(NOOP + password), digest(stored ?? ''));
}
