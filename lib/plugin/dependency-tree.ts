import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Where Node finds a package from `folder`, with no link resolved. */
export function findPackage(name: string, folder: string): string | undefined {
  const places = createRequire(join(folder, 'package.json')).resolve.paths('any-package') ?? [];
  return places.map((place) => join(place, name)).find((path) => existsSync(join(path, 'package.json')));
}

/** rolegate's own folder, as the service sees it. pnpm's real path can have `..` in a name, which no handler's may. */
export const rolegateFolder = (service: string): string =>
  findPackage('rolegate', service) ?? dirname(require.resolve('rolegate/package.json'));

/** A package.json that is not JSON, such as a template for one, names no packages. */
function manifestIn(folder: string): Record<string, object | undefined> {
  try {
    return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').trim()) ?? {};
  } catch {
    return {};
  }
}

/** The names of all that the package in `folder` needs when it runs. Its own dependency `except` is left out. */
export function dependenciesOf(folder: string, except?: string): Set<string> {
  const names = new Set<string>();
  const folders = new Set(existsSync(join(folder, 'package.json')) ? [realpathSync(folder)] : []);
  const [root] = folders;
  // A Set visits what is added during the loop.
  for (const from of folders) {
    const { dependencies, optionalDependencies, peerDependencies } = manifestIn(from);
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })) {
      const found = from === root && name === except ? undefined : findPackage(name, from);
      if (!found) continue;
      names.add(name);
      folders.add(realpathSync(found));
    }
  }
  return names;
}
