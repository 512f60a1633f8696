import { createHash, randomUUID, timingSafeEqual } from 'node:crypto';
import bcrypt from 'bcryptjs';
import { ClientError } from '../base/client-error';
import { fitsBcrypt, type Hash, MAX_PASSWORD_BYTES, readHash } from './hashes';

const COST = 10;
const NOOP = '{noop}';
const NONE = '{none}';

/** Spring's weak encoders. Anything else between braces may be part of a password, and is not repeated. */
const WEAK_SCHEME = /^\{(?:ldap|MD4|MD5|SHA-1|SHA-256|sha256)\}/i;

/** For a user who is to have none. It is random, in case the host's application compares plain text. */
export const noPassword = (): string => NONE + randomUUID();

/** A hash's scheme, `noop`, `none`, or words for a value that cannot be checked. */
export function schemeOf(stored: string | null): string {
  if (!stored || stored === NOOP) return 'no password';
  const hash = readHash(stored);
  if (hash) return hash.scheme;
  if (stored.startsWith(NOOP)) return 'noop';
  if (stored.startsWith(NONE)) return 'none';
  const strong = stored.startsWith('$2') ? 'bcrypt' : /^\{(bcrypt|pbkdf2|scrypt|argon2)[@}]/.exec(stored)?.[1];
  return strong ? `malformed or too costly ${strong}` : (WEAK_SCHEME.exec(stored)?.[0] ?? 'unknown scheme');
}

export const isSupported = (scheme: string): boolean =>
  ['bcrypt', 'pbkdf2', 'scrypt', 'argon2', 'noop'].includes(scheme);
export const isWeak = (scheme: string): boolean => WEAK_SCHEME.test(scheme);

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

export async function checkPassword(password: string, stored: string | null): Promise<boolean> {
  const hash = readHash(stored ?? '');
  if (hash) return hash.matches(password);
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return password !== '' && timingSafeEqual(digest(NOOP + password), digest(stored ?? ''));
}

const DECOY = `$2a$${COST}$${'.'.repeat(53)}`;
const MAX_KINDS = 8;

/**
 * Call this before a refusal. It checks the password against one hash of each scheme and cost in `sample`, apart from that
 * of `checked`. So every refusal has done the same work, whatever the user's scheme, and whether or not the user exists.
 */
export async function evenOutWork(password: string, checked: string | null, sample: readonly string[]): Promise<void> {
  const kindOf = (hash: Hash | undefined): string => `${hash?.scheme} ${hash?.cost}`;
  const hashes = sample.flatMap((stored) => readHash(stored) ?? []);
  const kinds = new Map((hashes.length > 0 ? hashes : [readHash(DECOY)]).map((hash) => [kindOf(hash), hash]));
  const done = kindOf(readHash(checked ?? ''));
  for (const [kind, hash] of [...kinds].slice(0, MAX_KINDS)) if (kind !== done) await hash?.matches(password);
}
