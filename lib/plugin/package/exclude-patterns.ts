// rolegate's functions have artifacts of their own. The service's need of it only what its own code imports.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Entry } from '../../settings/env-file';
import { whyNotOurs } from '../../settings/environment';
import type { PluginContext } from '../context';
import { dependenciesOf, rolegateFolder } from './dependency-tree';

const PACKAGE = '**/node_modules/rolegate';

const NEVER_NEEDED = [
  '.rolegate/**',
  `${PACKAGE}/{aws,docs,sql,dist/libraries,dist/types}/**`,
  `${PACKAGE}/dist/{cli,serverless}.js`,
  '**/node_modules/.bin/rolegate*',
  // An artifact has a copy for each of pnpm's links, and the one at the top is enough.
  '**/node_modules/.pnpm/**/rolegate/**',
];

/** All that `require('rolegate')` does not load. */
const SUBPATHS = [
  `${PACKAGE}/build/*`,
  `${PACKAGE}/build/libraries/!(minimatch|re2js).js`,
  `${PACKAGE}/dist/testing.js`,
];

const NOT_DEPLOYED = /^(\.|node_modules$|(__)?tests?(__)?$)|\.(test|spec)\.\w+$/;

/** Whether any of the service's code names something like `rolegate/login`. */
function importsSubpath(folder: string): boolean {
  return readdirSync(folder, { withFileTypes: true }).some((entry) => {
    const path = join(folder, entry.name);
    if (NOT_DEPLOYED.test(entry.name)) return false;
    if (entry.isDirectory()) return importsSubpath(path);
    return (
      entry.isFile() && /\.[cm]?[jt]sx?$/.test(path) && /['"`]rolegate\/(?!serverless)/.test(readFileSync(path, 'utf8'))
    );
  });
}

const isSecret = ({ name, value }: Entry): boolean =>
  /^(DATABASE_URL|JWT_SECRET|AWS_SECRET)/.test(name) && !whyNotOurs(name, value);

/** Keeps what rolegate alone needs out of the artifacts of the service's own functions. */
export function trimArtifacts({ service, folder, envFiles, warn }: PluginContext): void {
  const withSecrets = envFiles.filter(({ entries }) => entries.some(isSecret)).map(({ name }) => name);
  for (const name of withSecrets)
    warn(`${name} is left out of your functions' artifacts, since it holds rolegate's database or key.`);
  const theirs = dependenciesOf(folder, 'rolegate');
  const onlyOurs = [...dependenciesOf(rolegateFolder(folder))].filter((name) => !theirs.has(name));
  const excluded = [
    ...withSecrets,
    ...NEVER_NEEDED,
    ...(theirs.has('rolegate') || importsSubpath(folder) ? [] : SUBPATHS),
    ...onlyOurs.map((name) => `**/node_modules/${name}/**`),
  ];
  service.package.patterns = [...(service.package.patterns ?? []), ...excluded.map((pattern) => `!${pattern}`)];
  // A function's own patterns come later, and could bring those files back. They are made distinct, hence the ./
  for (const definition of Object.values(service.functions))
    definition.package?.patterns?.push(...excluded.map((pattern) => `!./${pattern}`));
}
