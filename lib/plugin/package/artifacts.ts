import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isAbsolute, join, posix } from 'node:path';
import { zipSync } from 'fflate';
import { fieldsOf } from '../../base/fields';
import type { HandlerName } from '../../route-files/detect-handler';
import type { Settings } from '../../settings/settings';
import { bundleFolder, capitalized } from '../add-functions';
import { giveSettings, reportSettings, usesDatabase } from '../env/apply';
import { forAws } from '../env/references';
import { deployableSettings, networkOf } from '../env/validate-for-aws';
import { compiledResources, type LambdaFunction, lambdaIdOf, resourcesOf } from '../service';
import type { PluginState } from '../state';
import { databaseStatements, roleFor } from './iam-roles';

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

function zipOf(part: HandlerName, folder: string, { database }: Settings): Uint8Array {
  const names = [
    ...withLibraries(`${part}.js`, bundleFolder(folder)),
    ...(part === 'authorizer' ? ['authorizer-preloaded.mjs'] : []),
  ];
  const files = Object.fromEntries(
    names.map((name) => [`build/${name}`, readFileSync(join(bundleFolder(folder), name))]),
  );
  const caFile = database.driver === 'mysql' && usesDatabase(part) ? database.caFile : undefined;
  if (caFile && !isAbsolute(caFile)) files[posix.normalize(caFile)] = readFileSync(join(folder, caFile));
  // With a fixed time, the same code makes the same file, and is not deployed again. The mode lets Lambda read it.
  return zipSync(files, { mtime: new Date(2000, 0), os: 3, attrs: 0o100644 << 16 });
}

export interface Packaging {
  writeArtifacts(): void;
  /** Only once the service's own role is made, which would otherwise get the rights for a VPC too. */
  attachVpc(): void;
  /** Once the functions are compiled, since a role follows its function. */
  addRoles(): void;
  /** `deploy function` cannot make a role, nor work out the name that CloudFormation has given one. */
  stayAsDeployed(): void;
}

/** Checks the settings, and gives each part its own, with a role and an artifact. */
export function preparePackaging(state: PluginState): Packaging {
  const setup = { ...state, ...forAws(state, state.options.stack) };
  const { service, folder, options, parts, prebuilt, env, warn } = setup;
  const settings = reportSettings(setup, (values) => deployableSettings(values, folder));
  const { provider } = service;
  const isMysql = settings.database.driver === 'mysql';
  const network = networkOf(options, env) ?? (isMysql ? provider.vpc : undefined);
  if (isMysql && !network) warn('VPC_SUBNET_IDS is not set, so the database has to be public.');
  giveSettings(setup, { ...env, ...setup.references }, undefined);

  const own = [...parts].map(([part, name]) => {
    const definition = service.functions[name] as LambdaFunction;
    const roleId = definition.role === undefined ? `Rolegate${capitalized(part)}Role` : undefined;
    return {
      part,
      name,
      definition,
      roleId,
      vpc:
        definition.vpc ?? (usesDatabase(part) ? network : undefined) ?? (prebuilt.has(part) ? undefined : provider.vpc),
    };
  });
  const caFile = settings.database.driver === 'mysql' ? settings.database.caFile : undefined;
  for (const { part, name, definition, roleId } of own) {
    if (caFile?.startsWith('/opt/') && usesDatabase(part) && String(definition.layers ?? provider.layers ?? '') === '')
      throw new Error(`DATABASE_URL has sslCa=${caFile}, which only a layer can provide, and ${name} has no layer.`);
    definition.role ??= roleId;
    if (!prebuilt.has(part)) continue;
    definition.handler = `build/${part === 'authorizer' ? 'authorizer-preloaded' : part}.handler`;
    definition.package = { individually: true, artifact: `.serverless/${name}.zip` };
  }

  return {
    writeArtifacts() {
      mkdirSync(join(folder, '.serverless'), { recursive: true });
      for (const [part, name] of prebuilt)
        writeFileSync(join(folder, '.serverless', `${name}.zip`), zipOf(part, folder, settings));
    },
    attachVpc() {
      for (const { definition, vpc } of own) definition.vpc = vpc ?? null;
    },
    addRoles() {
      for (const { part, name, roleId } of own) {
        const lambda = compiledResources(service)[lambdaIdOf(service, name) ?? ''];
        if (roleId && lambda)
          resourcesOf(service)[roleId] = roleFor(
            service,
            lambda,
            usesDatabase(part) ? databaseStatements(setup, settings) : [],
          );
      }
    },
    stayAsDeployed() {
      for (const { definition, roleId, vpc } of own) {
        if (roleId) definition.role = fieldsOf(provider.remoteFunctionData?.Configuration).Role;
        // Here null would mean the provider's.
        definition.vpc = vpc || {};
      }
    },
  };
}
