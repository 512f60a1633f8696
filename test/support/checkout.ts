import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { newFolder } from './cleanup';
import { ROOT } from './machine';
import { mustRun } from './run';

/** The project's files as a clone would have them, with the installed dependencies linked in unless `bare`. */
export async function copyOfCheckout({ bare = false } = {}) {
  const folder = newFolder();
  const files = (await mustRun('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'])).split('\0');
  for (const file of files.filter((name) => name && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(folder, file));
  if (!bare) symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  return folder;
}
