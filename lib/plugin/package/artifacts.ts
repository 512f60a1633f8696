import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fieldsOf } from '../../base/fields';
import { capitalized, handlerInZip, usesDatabase } from '../../deploy/functions';
import { databaseStatements } from '../../deploy/permissions';
import { forAws } from '../../deploy/references';
import { deployableSettings, NO_NETWORK, networkOf } from '../../deploy/validate-for-aws';
import { zipOf } from '../../deploy/zip';
import { bundleFolder } from '../add-functions';
import { giveSettings, reportSettings } from '../env/apply';
import { compiledResources, type LambdaFunction, lambdaIdOf, resourcesOf } from '../service';
import type { PluginState } from '../state';
import { roleFor } from './iam-roles';

export interface Packaging {
  writeArtifacts(): void;
  /** Only once the service's own role is made, which would otherwise get the IAM permissions for a VPC too. */
  attachVpc(): void;
  /** Once the functions are compiled, since a role follows its function. */
  addRoles(): void;
  /** `deploy function` cannot make a role, nor work out the name that CloudFormation has given one. */
  stayAsDeployed(): void;
}

/** Checks the settings, and gives each part its own, with a role and an artifact. */
export function preparePackaging(state: PluginState): Packaging {
  const setup = { ...state, ...forAws(state, state.options.stack, 'custom.rolegate.') };
  const { service, folder, options, parts, prebuilt, env, warn } = setup;
  const settings = reportSettings(setup, (values) => deployableSettings(values, folder));
  const { provider } = service;
  const isMysql = settings.database.driver === 'mysql';
  const network = networkOf(options, env) ?? (isMysql ? provider.vpc : undefined);
  if (isMysql && !network) warn(NO_NETWORK);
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
    definition.handler = handlerInZip(part);
    definition.package = { individually: true, artifact: `.serverless/${name}.zip` };
  }

  return {
    writeArtifacts() {
      mkdirSync(join(folder, '.serverless'), { recursive: true });
      for (const [part, name] of prebuilt)
        writeFileSync(join(folder, '.serverless', `${name}.zip`), zipOf(part, bundleFolder(folder), folder, settings));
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
