import { existsSync, mkdirSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { newFolder } from './cleanup';
import { ROOT } from './machine';
import { mustRun } from './run';

/** The newest release. */
const COMMIT = '413d282';

/** The folder of that release, taken from git's history and built with today's libraries. */
export async function releasedBuild() {
  const built = join(process.env.TEST_FOLDER, COMMIT);
  if (existsSync(built)) return built;
  const cwd = join(newFolder(), 'release');
  mkdirSync(cwd);
  await mustRun('sh', ['-c', `git archive ${COMMIT} | tar -x -C '${cwd}'`]);
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  await mustRun(process.execPath, ['--import', 'tsx', 'scripts/build.ts'], { cwd });
  // Another test file may have built it meanwhile.
  if (!existsSync(built)) renameSync(cwd, built);
  return built;
}
