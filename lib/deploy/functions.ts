// rolegate's Lambda functions, whichever tool deploys them.

import type { HandlerName } from '../route-files/detect-handler';
import { listSettings } from '../settings/settings';
import type { OptionPath, Options } from './options';

export const RUNTIME = 'nodejs24.x';

export const SIZES: Record<HandlerName, { timeout: number; memorySize: number }> = {
  authorizer: { timeout: 10, memorySize: 1024 },
  login: { timeout: 29, memorySize: 1024 },
  manage: { timeout: 29, memorySize: 2048 },
  console: { timeout: 6, memorySize: 256 },
  preflight: { timeout: 6, memorySize: 256 },
};

export const SERVING = ['login', 'manage', 'console'] as const;

export const prefixOf = (options: Options, part: (typeof SERVING)[number]): string =>
  typeof options[part] === 'string' ? options[part].replace(/\/$/, '') : '';

export const capitalized = (part: HandlerName): string => part.replace(/^./, (first) => first.toUpperCase());

export const handlerInZip = (part: HandlerName): string =>
  `build/${part === 'authorizer' ? 'authorizer-preloaded' : part}.handler`;

/** The functions with routes that the options ask for. */
export function servingParts(options: Options, path: OptionPath): (typeof SERVING)[number][] {
  // The console is nothing without the other two.
  const lacks = options.login === false || options.manage === false;
  if (lacks && options.console)
    throw new Error(`The console needs the login and manage functions. Set ${path}console: false too.`);
  return SERVING.filter((part) => options[part] !== false && !(part === 'console' && lacks));
}

export const usesDatabase = (part: HandlerName): boolean => part !== 'console' && part !== 'preflight';

/** Each is text, or a CloudFormation value. */
export type SettingValues = Readonly<Record<string, unknown>>;

/** The console signs in at the default provider. */
const FOR_THE_CONSOLE = /^OIDC_(ISSUER|AUDIENCE|GROUPS_CLAIM|JWKS_URL|REQUIRED_CLAIMS|CLIENT_ID|SCOPE)$/;

const needs = (part: HandlerName, setting: string, env: SettingValues): boolean =>
  usesDatabase(part) ||
  setting === 'CORS_ORIGINS' ||
  (part === 'preflight' && setting === 'SESSION_COOKIE') ||
  (part === 'console' && !!env.OIDC_CLIENT_ID && FOR_THE_CONSOLE.test(setting));

export const settingNamesIn = (env: SettingValues): string[] => [
  ...listSettings(env.OIDC_PROVIDERS as string | undefined).keys(),
];

/** The environment of one function. */
export function settingsFor(part: HandlerName, env: SettingValues, options: Options): Record<string, unknown> {
  const needed = settingNamesIn(env).filter((setting) => needs(part, setting, env));
  const prefixes = SERVING.map((other) => [`ROLEGATE_${other.toUpperCase()}_PREFIX`, prefixOf(options, other)]);
  const all = [...needed.map((setting) => [setting, env[setting]]), ...(part === 'console' ? prefixes : [])];
  return Object.fromEntries(all.filter(([, value]) => value));
}
