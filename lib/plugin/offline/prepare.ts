import { existsSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { forOffline } from '../../deploy/references';
import { readSetting, readSettings } from '../../settings/settings';
import { bundleFolder } from '../add-functions';
import { findPackage } from '../dependency-tree';
import { giveSettings, reportSettings } from '../env/apply';
import type { LambdaFunction, Service } from '../service';
import type { PluginState } from '../state';
import { localEnvironment, prepareDatabase } from './local-database';

/** serverless-offline looks for all handlers in one place, which a bundler has moved to its own output. */
function pointAtBundles({ service, folder, prebuilt }: PluginState, codeFolder: string): void {
  // Otherwise that place would be the unpacked artifact, for ours too.
  const { artifact } = service.package;
  delete service.package.artifact;
  for (const [name, definition] of Object.entries(service.functions)) {
    const part = [...prebuilt].find(([, own]) => own === name)?.[0];
    if (part) {
      definition.handler = `${relative(codeFolder, join(bundleFolder(folder), part)).replaceAll('\\', '/')}.handler`;
      definition.package = {};
    } else if (artifact) definition.package = { artifact, ...definition.package };
  }
}

/**
 * serverless-offline runs each Node function on its own Node, but answers 401 if it does not know the authorizer's
 * runtime. Some of its versions do not know ours, and export no list.
 */
function useKnownRuntime({ service, folder, prebuilt }: PluginState): void {
  const list = join(findPackage('serverless-offline', folder) ?? folder, 'src/config/supportedRuntimes.js');
  const known: string[] = (existsSync(list) && readFileSync(list, 'utf8').match(/nodejs\d+\.x/g)) || [];
  for (const name of prebuilt.values()) {
    const definition = service.functions[name] as LambdaFunction;
    if (!known.includes(String(definition.runtime))) definition.runtime = known.at(-1) ?? definition.runtime;
  }
}

/** What serverless-offline puts before a REST route. */
export function rootOffline(service: Service, flags: Record<string, unknown>): string {
  const { stage, noPrependStageInUrl } = { ...service.custom?.['serverless-offline'], ...flags };
  return noPrependStageInUrl ? '' : `/${stage || service.provider.stage}`;
}

/** Gives rolegate's functions a database, a key and their settings. `serviceDir` is where the framework now has it. */
export async function prepareOffline(
  state: PluginState,
  flags: Record<string, unknown>,
  serviceDir: string,
): Promise<void> {
  const setup = { ...state, ...forOffline(state) };
  const { service, folder, env, warn } = setup;
  const { prefix, noAuth, corsAllowOrigin, location } = {
    ...service.custom?.['serverless-offline'],
    ...flags,
  };
  if (prefix)
    throw new Error(
      'With a prefix, serverless-offline gives your functions a different path from the one in the request. Remove --prefix, or custom.serverless-offline.prefix.',
    );
  if (noAuth) warn('noAuth turns the authorizer off, so every route is open.');
  const local = localEnvironment({ ...env, ROLEGATE_OFFLINE_ROOT: rootOffline(service, flags) || '/' }, folder);
  reportSettings(setup, () => readSettings(local));
  for (const line of (await prepareDatabase(local, false)).advice) warn(line);
  giveSettings(setup, local, '');
  pointAtBundles(setup, resolve(serviceDir, String(location ?? '')));
  useKnownRuntime(setup);
  // Cookies ignore ports, so another local program's would make every request a 400.
  if (readSetting('SESSION_COOKIE', env))
    service.custom = {
      ...service.custom,
      'serverless-offline': { disableCookieValidation: true, ...service.custom?.['serverless-offline'] },
    };
  // Otherwise serverless-offline lets every web page call it, whatever its own setting says.
  if (corsAllowOrigin)
    service.provider.httpApi = {
      cors: { allowedOrigins: String(corsAllowOrigin).split(/\s*,\s*/) },
      ...service.provider.httpApi,
    };
}
