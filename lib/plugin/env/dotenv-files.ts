// Which of a service's `.env` files count for a stage. Where the framework or a plugin chooses, that choice stands.

import { join } from 'node:path';
import { type Entry, isEnvFile, readEnvFile } from '../../settings/env-file';

export interface EnvFile {
  name: string;
  entries: Entry[];
  /** `framework` has put it in the environment already, and `plugin` may have. */
  readBy: 'rolegate' | 'framework' | 'plugin' | 'nobody';
}

export interface Loaders {
  useDotenv: boolean;
  hasDotenvPlugin: boolean;
}

/** The files that could hold this stage's settings, the most specific first. */
export function envFilesOf(folder: string, stage: string, { useDotenv, hasDotenvPlugin }: Loaders): EnvFile[] {
  const usual = [`.env.${stage}`, '.env'];
  const names = (hasDotenvPlugin ? [`.env.${stage}.local`, `.env.${stage}`, '.env.local', '.env'] : usual).filter(
    (name) => isEnvFile(join(folder, name)),
  );
  function readerOf(name: string): EnvFile['readBy'] {
    // The framework reads the stage's file in place of `.env`.
    if (useDotenv && name === names.find((one) => usual.includes(one))) return 'framework';
    if (hasDotenvPlugin) return 'plugin';
    return !useDotenv && name === '.env' ? 'rolegate' : 'nobody';
  }
  return names.map((name) => ({ name, entries: readEnvFile(join(folder, name)), readBy: readerOf(name) }));
}
