import type { Part } from '../gateway/declared/own-functions';
import { type Environment, SETTING_NAMES, type Settings } from '../settings/settings';
import { type Parts, prefixOf, SERVING } from './own-parts';
import type { Options, Service } from './service';
import { describeSettings } from './settings';
import type { Setup } from './setup';

export const usesDatabase = (part: Part): boolean => part !== 'console' && part !== 'preflight';

/** Checks the settings, and says where each came from. */
export function reportSettings(setup: Setup, check: (env: Environment) => Settings): Settings {
  for (const line of setup.warnings) setup.warn(line);
  const settings = check(setup.env);
  for (const line of describeSettings(setup)) setup.tell(line);
  return settings;
}

/** Gives each part the settings that it needs. `absent` is the value that hides one of the service's own variables from it. */
export function giveSettings(
  service: Service,
  options: Options,
  parts: Parts,
  env: Environment,
  absent: '' | undefined,
): void {
  const { environment: shared = {} } = service.provider;
  // serverless-offline can pass its own environment on too.
  const hidden =
    absent === undefined
      ? Object.keys(shared)
      : SETTING_NAMES.filter((name) => name !== 'PORT' && (name in shared || name in process.env));
  const prefixes = SERVING.map((part) => [`ROLEGATE_${part.toUpperCase()}_PREFIX`, prefixOf(options, part)]).filter(
    ([, prefix]) => prefix,
  );
  for (const [part, name] of parts) {
    const definition = service.functions[name] as Service['functions'][string];
    const needed = SETTING_NAMES.filter(
      (setting) => env[setting] && (usesDatabase(part) || setting === 'CORS_ORIGINS'),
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
