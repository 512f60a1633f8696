// rolegate's functions have artifacts of their own. The service's need of it only what its own code imports.

import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { Entry } from '../../settings/env-file';
import { whyNotOurs } from '../../settings/environment';
import { dependenciesOf, rolegateFolder } from '../dependency-tree';
import type { PluginState } from '../state';

/** In the service's own node_modules, at any depth. A subfolder's node_modules is not ours to trim. */
const installed = (path: string): string[] => [`node_modules/${path}`, `node_modules/**/node_modules/${path}`];

const NEVER_NEEDED = [
  '.rolegate/**',
  ...installed('rolegate/{aws,docs,examples,sql,dist/libraries,dist/types}/**'),
  ...installed('rolegate/*.{md,txt}'),
  ...installed('rolegate/dist/{cli,serverless}.js'),
  ...installed('.bin/rolegate*'),
  // An artifact has a copy for each of pnpm's links, and the one at the top is enough.
  'node_modules/.pnpm/**/rolegate/**',
];

/** All that `require('rolegate')` does not load. */
const SUBPATHS = ['build/*', 'build/libraries/!(minimatch|re2js).js', 'dist/testing.js'].flatMap((path) =>
  installed(`rolegate/${path}`),
);

const NOT_DEPLOYED = /^(\.|node_modules$|(__)?tests?(__)?$)|\.(test|spec)\.\w+$/;

/** The service's own files, without its tests. */
function filesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (NOT_DEPLOYED.test(entry.name)) return [];
    return entry.isDirectory() ? filesIn(path) : entry.isFile() ? path : [];
  });
}

/** Whether a file is code that names something like `rolegate/login`. */
const importsSubpath = (path: string): boolean =>
  /\.[cm]?[jt]sx?$/.test(path) && /['"`]rolegate\/(?!serverless)/.test(readFileSync(path, 'utf8'));

const isSecret = ({ name, value, fault }: Entry): boolean =>
  /^(DATABASE_URL|JWT_SECRET(_PREVIOUS)?|AWS_SECRET_ACCESS_KEY)$/.test(name) &&
  !!(value || fault) &&
  !whyNotOurs(name, value);

/** The framework's own plugin that makes the artifacts. */
interface Packager {
  resolveFilePathsLayer(name: string): Promise<string[]>;
}

/** The framework applies a service's patterns to its layers too, from each layer's folder. It reads them at once. */
function spareLayers({ service, folder }: PluginState, plugins: readonly object[], ours: readonly string[]): void {
  const packager = plugins.find((plugin): plugin is Packager => 'resolveFilePathsLayer' in plugin);
  if (!packager) return;
  const filesOf = packager.resolveFilePathsLayer.bind(packager);
  packager.resolveFilePathsLayer = (name) => {
    const { patterns = [] } = service.package;
    if (relative(folder, resolve(folder, service.layers?.[name]?.path ?? '')) !== '')
      service.package.patterns = patterns.filter((pattern) => !ours.includes(pattern));
    const files = filesOf(name);
    service.package.patterns = patterns;
    return files;
  };
}

/** Keeps what rolegate alone needs out of the artifacts of the service's own functions. */
export function trimArtifacts(state: PluginState, plugins: readonly object[]): void {
  const { service, folder, envFiles, warn } = state;
  const withSecrets = envFiles.filter(({ entries }) => entries.some(isSecret)).map(({ name }) => name);
  for (const name of withSecrets)
    warn(`${name} is left out of your functions' artifacts, since it holds rolegate's database or key.`);
  const files = filesIn(folder);
  // A subfolder with a package.json of its own may find its packages at the top, as a workspace does.
  const packages = files.filter((path) => basename(path) === 'package.json').map((path) => dirname(path));
  const theirs = new Set(packages.flatMap((one) => [...dependenciesOf(one, 'rolegate')]));
  const onlyOurs = [...dependenciesOf(rolegateFolder(folder))].filter((name) => !theirs.has(name));
  const excluded = [
    ...withSecrets,
    ...NEVER_NEEDED,
    ...(theirs.has('rolegate') || files.some(importsSubpath) ? [] : SUBPATHS),
    ...onlyOurs.flatMap((name) => installed(`${name}/**`)),
  ];
  const own = service.package.patterns ?? [];
  const added = excluded.map((pattern) => `!${pattern}`).filter((pattern) => !own.includes(pattern));
  service.package.patterns = [...own, ...added];
  spareLayers(state, plugins, added);
  // A function's own patterns come later, and could bring those files back. They are made distinct, hence the ./
  for (const definition of Object.values(service.functions))
    definition.package?.patterns?.push(...excluded.map((pattern) => `!./${pattern}`));
}
