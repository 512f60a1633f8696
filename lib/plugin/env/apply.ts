import type { HandlerName } from '../../route-files/detect-handler';
import { type Environment, listSettings, type Settings } from '../../settings/settings';
import { prefixOf, SERVING } from '../add-functions';
import type { Service } from '../service';
import type { PluginState, ServiceFunctions } from '../state';
import { withStandIns } from './references';
import { describeSettings } from './resolve';

export const usesDatabase = (part: HandlerName): boolean => part !== 'console' && part !== 'preflight';

/** Each is text, or a CloudFormation value. */
type SettingValues = Readonly<Record<string, unknown>>;

/** The console signs in at the default provider. */
const FOR_THE_CONSOLE = /^OIDC_(ISSUER|AUDIENCE|GROUPS_CLAIM|JWKS_URL|REQUIRED_CLAIMS|CLIENT_ID|SCOPE)$/;

const needs = (part: HandlerName, setting: string, env: SettingValues): boolean =>
  usesDatabase(part) ||
  setting === 'CORS_ORIGINS' ||
  (part === 'preflight' && setting === 'SESSION_COOKIE') ||
  (part === 'console' && !!env.OIDC_CLIENT_ID && FOR_THE_CONSOLE.test(setting));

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
  const names = [...listSettings(env.OIDC_PROVIDERS as string | undefined).keys()];
  // serverless-offline can pass its own environment on too.
  const rivals = names.filter(
    (name) => name !== 'PORT' && (shared.includes(name) || (absent === '' && name in process.env)),
  );
  const prefixes = SERVING.map((part) => [`ROLEGATE_${part.toUpperCase()}_PREFIX`, prefixOf(options, part)]).filter(
    ([, prefix]) => prefix,
  );
  for (const [part, name] of parts) {
    const definition = service.functions[name] as Service['functions'][string];
    const needed = names.filter((setting) => env[setting] && needs(part, setting, env));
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
