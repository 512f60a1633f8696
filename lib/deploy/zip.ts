import { readdirSync, readFileSync } from 'node:fs';
import { isAbsolute, join, posix } from 'node:path';
import { zipSync } from 'fflate';
import type { HandlerName } from '../route-files/detect-handler';
import type { Settings } from '../settings/settings';
import { usesDatabase } from './functions';

/** A handler's bundle, with the libraries that it loads, and the libraries that those load. */
function withLibraries(bundle: string, folder: string): string[] {
  const libraries = readdirSync(join(folder, 'libraries')).map((file) => `libraries/${file}`);
  // A Set visits what is added during the loop.
  const needed = new Set([bundle]);
  for (const file of needed) {
    const code = readFileSync(join(folder, file), 'utf8');
    for (const library of libraries)
      if (code.includes(`"./${posix.relative(posix.dirname(file), library)}"`)) needed.add(library);
  }
  return [...needed];
}

/** `bundles` is the package's `build` folder, and `folder` is where the path of a CA file starts. */
export function zipOf(part: HandlerName, bundles: string, folder: string, { database }: Settings): Uint8Array {
  const names = [
    ...withLibraries(`${part}.js`, bundles),
    ...(part === 'authorizer' ? ['authorizer-preloaded.mjs'] : []),
  ];
  const files = Object.fromEntries(names.map((name) => [`build/${name}`, readFileSync(join(bundles, name))]));
  const caFile = database.driver === 'mysql' && usesDatabase(part) ? database.caFile : undefined;
  if (caFile && !isAbsolute(caFile)) files[posix.normalize(caFile)] = readFileSync(join(folder, caFile));
  // With a fixed time, the same code makes the same file, and is not deployed again. The mode lets Lambda read it.
  return zipSync(files, { mtime: new Date(2000, 0), os: 3, attrs: 0o100644 << 16 });
}
