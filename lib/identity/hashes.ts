// Reads the password hashes that Spring Security's strong encoders write. A row says how much work it takes to check,
// so each scheme has a cap that keeps a sign-in well within the function's time and memory.

import { pbkdf2Sync, scryptSync, timingSafeEqual } from 'node:crypto';
import { argon2d, argon2i, argon2id } from '@noble/hashes/argon2.js';
import bcrypt from 'bcryptjs';

export interface Hash {
  scheme: 'bcrypt' | 'pbkdf2' | 'scrypt' | 'argon2';
  /** The same for two hashes of a scheme that take equally long to check. */
  cost: string;
  matches(password: string): Promise<boolean>;
}

/** bcrypt ignores whatever follows. */
export const MAX_PASSWORD_BYTES = 72;
export const fitsBcrypt = (password: string): boolean => Buffer.byteLength(password) <= MAX_PASSWORD_BYTES;

const MAX_MEMORY_KB = 128 * 1024;

function readBcrypt(stored: string): Hash | undefined {
  const [, hash, cost] = /^(?:\{bcrypt\})?(\$2[aby]\$(0[4-9]|1[0-6])\$[./A-Za-z0-9]{53})$/.exec(stored) ?? [];
  if (!hash || !cost) return undefined;
  const matches = async (password: string): Promise<boolean> =>
    (await bcrypt.compare(password, hash)) && fitsBcrypt(password);
  return { scheme: 'bcrypt', cost, matches };
}

function derivedKey(
  scheme: Hash['scheme'],
  cost: unknown[],
  key: Buffer,
  derive: (password: string) => Uint8Array,
): Hash {
  return { scheme, cost: String(cost), matches: async (password) => timingSafeEqual(derive(password), key) };
}

/** A row does not record these, so they are the defaults of Spring's encoder. */
const PBKDF2 = [
  { layout: /^\{pbkdf2\}([\da-fA-F]{16})([\da-fA-F]{64})$/, rounds: 185_000, digest: 'sha1' },
  { layout: /^\{pbkdf2@SpringSecurity_v5_8\}([\da-fA-F]{32})([\da-fA-F]{64})$/, rounds: 310_000, digest: 'sha256' },
];

function readPbkdf2(stored: string): Hash | undefined {
  for (const { layout, rounds, digest } of PBKDF2) {
    const [salt, key] =
      layout
        .exec(stored)
        ?.slice(1)
        .map((hex) => Buffer.from(hex, 'hex')) ?? [];
    if (salt && key)
      return derivedKey('pbkdf2', [digest], key, (password) => pbkdf2Sync(password, salt, rounds, key.length, digest));
  }
  return undefined;
}

/** Gives the parameters, the salt and the key. The salt has at least 8 bytes, and the key at least 16. */
function split(
  stored: string,
  scheme: string,
  parameters: RegExp,
): [(string | undefined)[], Buffer, Buffer] | undefined {
  const base64 = (least: number): string => `\\$([A-Za-z\\d+/]{${least},88})={0,2}`;
  const layout = `^\\{${scheme}(?:@SpringSecurity_v5_8)?\\}\\$${parameters.source}${base64(11)}${base64(22)}$`;
  const parts = new RegExp(layout).exec(stored)?.slice(1);
  const [salt, key] = parts?.splice(-2).map((text) => Buffer.from(text, 'base64')) ?? [];
  return parts && salt && key && [parts, salt, key];
}

function readScrypt(stored: string): Hash | undefined {
  const found = split(stored, 'scrypt', /([\da-f]{1,2})([\da-f]{2})([\da-f]{2})/);
  if (!found) return undefined;
  const [fields, salt, key] = found;
  const [logN = 0, r = 0, p = 0] = fields.map((hex) => Number.parseInt(String(hex), 16));
  const memoryKb = (2 ** logN * r) / 8;
  if (logN < 1 || logN >= 16 * r || p < 1 || memoryKb > MAX_MEMORY_KB || memoryKb * p > 4 * MAX_MEMORY_KB)
    return undefined;
  const options = { N: 2 ** logN, r, p, maxmem: 2 * MAX_MEMORY_KB * 1024 };
  return derivedKey('scrypt', fields, key, (password) => scryptSync(password, salt, key.length, options));
}

const ARGON2 = { argon2id, argon2i, argon2d };

function readArgon2(stored: string): Hash | undefined {
  const found = split(stored, 'argon2', /(argon2(?:id|i|d))\$(?:v=(16|19)\$)?m=(\d{1,9}),t=([1-9]\d?),p=([1-9]\d?)/);
  if (!found) return undefined;
  const [[variant, version = '16', ...costs], salt, key] = found;
  const [m = 0, t = 0, p = 0] = costs.map(Number);
  if (m < 8 * p || m > MAX_MEMORY_KB || m * t > 4 * MAX_MEMORY_KB) return undefined;
  const options = { m, t, p, version: Number(version), dkLen: key.length };
  return derivedKey('argon2', [variant, ...costs], key, (password) =>
    ARGON2[variant as keyof typeof ARGON2](password, salt, options),
  );
}

/** Undefined for any other scheme, and for a hash that is malformed or over its cap. */
export const readHash = (stored: string): Hash | undefined =>
  readBcrypt(stored) ?? readPbkdf2(stored) ?? readScrypt(stored) ?? readArgon2(stored);
