import { cpSync, existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { newFolder } from './cleanup';
import { ROOT } from './machine';
import { mustRun } from './run';

const BUILT = ['build', 'dist', 'THIRD-PARTY-NOTICES.txt'];

/** The project's files as a clone would have them, with the installed dependencies and the last build unless `bare`. */
export async function copyOfCheckout({ bare = false } = {}) {
  const folder = newFolder();
  const files = (await mustRun('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'])).split('\0');
  for (const file of files.filter((name) => name && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(folder, file));
  if (bare) return folder;
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  for (const built of BUILT) cpSync(join(ROOT, built), join(folder, built), { recursive: true });
  return folder;
}

/** The path of the file that `npm pack` makes. */
export async function tarball() {
  const cwd = await copyOfCheckout();
  for (const built of BUILT) rmSync(join(cwd, built), { recursive: true });
  return join(cwd, (await mustRun('npm', ['pack', '--silent'], { cwd })).trim());
}

export const QUIET_NPM = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' };
