import { join } from 'node:path';
import type { Part } from '../gateway/declared/own-functions';
import { layered, readEnvFile } from '../settings/environment';
import { type Environment, SETTING_NAMES } from '../settings/settings';
import { type Parts, prefixOf, SERVING } from './own-parts';
import type { Options, Service } from './service';

export const usesDatabase = (part: Part): boolean => part !== 'console' && part !== 'preflight';

/** In `provider.environment` these may be the service's own, and every function there would get them. */
const PRIVATE = /^(DATABASE|JWT)_/;

function asText(values: Record<string, unknown> = {}): Environment {
  const ours = Object.entries(values).filter(([name]) => SETTING_NAMES.some((known) => known === name));
  const unread = ours.find(([, value]) => typeof value === 'object' && value !== null);
  if (unread) throw new Error(`${unread[0]} has to be plain text, so that it can be checked.`);
  return Object.fromEntries(ours.map(([name, value]) => [name, String(value ?? '')]));
}

/** A setting counts wherever it is given, so that none works locally and is lost on the way to AWS. */
export function settingsOf(service: Service, folder: string, options: Options, parts: Parts): Environment {
  const shared = Object.entries(service.provider.environment ?? {}).filter(([name]) => !PRIVATE.test(name));
  return layered(
    asText(options.environment),
    ...[...parts.values()].map((name) => asText(service.functions[name]?.environment)),
    process.env,
    readEnvFile(join(folder, '.env')),
    asText(Object.fromEntries(shared)),
  );
}

/** Gives each part the settings that it needs. `absent` is the value that hides one of the service's own variables from it. */
export function giveSettings(
  service: Service,
  options: Options,
  parts: Parts,
  env: Environment,
  absent: '' | undefined,
): void {
  const hidden = Object.keys(service.provider.environment ?? {}).filter(
    (name) => absent === undefined || SETTING_NAMES.some((known) => known === name),
  );
  const prefixes = SERVING.map((part) => [`ROLEGATE_${part.toUpperCase()}_PREFIX`, prefixOf(options, part)]).filter(
    ([, prefix]) => prefix,
  );
  for (const [part, name] of parts) {
    const definition = service.functions[name] as Service['functions'][string];
    const needed = SETTING_NAMES.filter(
      (setting) => env[setting] && (usesDatabase(part) ? setting !== 'PORT' : setting === 'CORS_ORIGINS'),
    );
    definition.environment = {
      ...Object.fromEntries(hidden.map((variable) => [variable, absent])),
      ...definition.environment,
      ...Object.fromEntries([
        ...needed.map((setting) => [setting, env[setting]]),
        ...(part === 'console' ? prefixes : []),
      ]),
    };
  }
}
