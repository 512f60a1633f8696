import type { HandlerName } from '../../route-files/detect-handler';
import { type Environment, SETTING_NAMES, type Settings } from '../../settings/settings';
import { prefixOf, SERVING } from '../add-functions';
import type { Service } from '../service';
import type { PluginState, ServiceFunctions } from '../state';
import { withStandIns } from './references';
import { describeSettings } from './resolve';

export const usesDatabase = (part: HandlerName): boolean => part !== 'console' && part !== 'preflight';

/** Each is text, or a CloudFormation value. */
type SettingValues = Readonly<Record<string, unknown>>;

const needs = (part: HandlerName, setting: string, env: SettingValues): boolean =>
  usesDatabase(part) ||
  setting === 'CORS_ORIGINS' ||
  (part === 'preflight' && setting === 'SESSION_COOKIE') ||
  (part === 'console' && !!env.OIDC_CLIENT_ID && setting.startsWith('OIDC_'));

/** Checks the settings, and says where each came from. */
export function reportSettings(setup: PluginState, check: (env: Environment) => Settings): Settings {
  for (const line of setup.warnings) setup.warn(line);
  const settings = check(withStandIns(setup));
  for (const line of describeSettings(setup)) setup.tell(line);
  return settings;
}

/** Gives each part the settings that it needs. `absent` is the value that hides one of the service's own variables from it. */
export function giveSettings(
  { service, options, parts, prebuilt }: ServiceFunctions,
  env: SettingValues,
  absent: '' | undefined,
): void {
  const shared = Object.keys(service.provider.environment ?? {});
  // serverless-offline can pass its own environment on too.
  const rivals = SETTING_NAMES.filter(
    (name) => name !== 'PORT' && (shared.includes(name) || (absent === '' && name in process.env)),
  );
  const prefixes = SERVING.map((part) => [`ROLEGATE_${part.toUpperCase()}_PREFIX`, prefixOf(options, part)]).filter(
    ([, prefix]) => prefix,
  );
  for (const [part, name] of parts) {
    const definition = service.functions[name] as Service['functions'][string];
    const needed = SETTING_NAMES.filter((setting) => env[setting] && needs(part, setting, env));
    const hidden = absent === undefined && prebuilt.has(part) ? shared : rivals;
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
