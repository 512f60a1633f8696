import { type SettingValues, settingNamesIn, settingsFor } from '../../deploy/functions';
import { withStandIns } from '../../deploy/references';
import type { Environment, Settings } from '../../settings/settings';
import type { Service } from '../service';
import type { PluginState, ServiceFunctions } from '../state';
import { describeSettings } from './resolve';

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
  const rivals = settingNamesIn(env).filter(
    (name) => name !== 'PORT' && (shared.includes(name) || (absent === '' && name in process.env)),
  );
  for (const [part, name] of parts) {
    const definition = service.functions[name] as Service['functions'][string];
    const hidden = absent === undefined && prebuilt.has(part) ? shared : rivals;
    definition.environment = {
      ...Object.fromEntries(hidden.map((variable) => [variable, absent])),
      ...definition.environment,
      ...settingsFor(part, env, options),
    };
  }
}
