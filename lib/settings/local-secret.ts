import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { layered } from './environment';
import type { Environment } from './settings';

const FILE = '.rolegate/jwt-secret';

/** Made once and kept, so that tokens outlive a restart. */
export function localSecret(folder: string): string {
  const file = join(folder, FILE);
  const draft = `${file}.${process.pid}`;
  mkdirSync(join(folder, '.rolegate'), { recursive: true, mode: 0o700 });
  writeFileSync(join(folder, '.rolegate/.gitignore'), '*\n');
  writeFileSync(draft, randomBytes(32).toString('base64url'), { mode: 0o600 });
  try {
    // Unlike a write, this cannot be seen half done by a second server that is starting too.
    linkSync(draft, file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(draft);
  }
  return readFileSync(file, 'utf8').trim();
}

/** With the key that a local server in this folder signs with, if there is one and no other is set. */
export const withKeptSecret = (env: Environment, folder: string): Environment =>
  existsSync(join(folder, FILE)) ? layered(env, { JWT_SECRET: readFileSync(join(folder, FILE), 'utf8').trim() }) : env;
