import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Made by the encoders of Spring Security 6.5.11. Each is the encoder's id, a password, and what Spring stored for it. */
const VECTORS = readFileSync(join(__dirname, '../cases/spring-hashes.tsv'), 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split('\t'));

export const STRONG = VECTORS.filter(([id]) => /^(pbkdf2|scrypt|argon2)/.test(id));
export const WEAK = VECTORS.filter((vector) => !STRONG.includes(vector));
