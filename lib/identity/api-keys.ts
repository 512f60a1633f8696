import { createHash, randomBytes } from 'node:crypto';

/** People and secret scanners recognize an API key by this prefix. */
const PREFIX = 'rolegate_';
const KEY = new RegExp(`^${PREFIX}[0-9a-f]{64}$`);

/** A credential that has the form of an API key. Only the database can say whether that key exists. */
export interface ApiKeyHash {
  kind: 'api-key';
  hash: string;
}

/** A key is 256 random bits, so a fast hash is as good as a slow one. */
const hashOf = (key: string): string => createHash('sha256').update(key).digest('hex');

export function newKey(): { key: string; hash: string; hint: string } {
  const key = PREFIX + randomBytes(32).toString('hex');
  return { key, hash: hashOf(key), hint: key.slice(0, PREFIX.length + 4) };
}

export function readKey(unverified: string): ApiKeyHash | undefined {
  return KEY.test(unverified) ? { kind: 'api-key', hash: hashOf(unverified) } : undefined;
}
