import { PROVIDER_NAME, PROVIDER_NAME_RULE, type ProviderScope, settingOf } from '../base/provider';
import { type DatabaseTarget, parseDatabaseUrl } from './database-url';

export type Environment = Readonly<Record<string, string | undefined>>;

export class SettingError extends Error {
  constructor(name: string, reason: string, options?: ErrorOptions) {
    super(`${name} ${reason}`, options);
  }
}

const whole = (min: number, max: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new Error(`must be a whole number from ${min} to ${max}, not "${text}"`);
};

function flag(text: string): boolean {
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  throw new Error(`must be true or false, not "${text}"`);
}

function arn(text: string): string {
  if (/^arn:[\w-]+:secretsmanager:[\w-]+:\d{12}:secret:[\w/+=.@!-]+$/.test(text)) return text;
  throw new Error('must be the full ARN of a secret in Secrets Manager');
}

function signingSecret(text: string): string {
  if (Buffer.byteLength(text) >= 32) return text;
  throw new Error('must be at least 32 bytes long');
}

function roleName(text: string): string {
  if (/^[^\s,]+$/.test(text) && !/^(IS_AUTHENTICATED_|IS_OWNER$|ROLE_ANONYMOUS$)/.test(text)) return text;
  throw new Error(`must name one role that users can hold, not "${text}"`);
}

function origins(text: string): string[] {
  return text.split(',').map((typed) => {
    const origin = typed.trim();
    if (origin === '*') return origin;
    if (origin.includes('*')) throw new Error(`cannot match a wildcard, as in "${origin}". List each origin in full`);
    const { origin: parsed } = URL.canParse(origin) ? new URL(origin) : { origin: undefined };
    // An app's own scheme, as in capacitor://localhost, has no origin to the URL standard.
    if (parsed === 'null' ? /^(?!file:)[a-z][a-z\d+.-]*:\/\/[\w.-]+(:\d+)?$/.test(origin) : parsed === origin)
      return origin;
    throw new Error(`must list origins such as https://app.example.com, with no path, not "${origin}"`);
  });
}

function prefix(text: string): string {
  if (/^(\/(?!\.\.?(\/|$))[\w.~-]+)*\/?$/.test(text)) return text.replace(/\/$/, '');
  throw new Error(`must be a path such as /auth, not "${text}"`);
}

/** Keys that came over plain HTTP could be anyone's. */
export function safeUrl(text: string): string {
  const { protocol, hostname, username } = URL.canParse(text)
    ? new URL(text)
    : { protocol: '', hostname: '', username: '' };
  const isSafe =
    protocol === 'https:' || (protocol === 'http:' && /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname));
  if (isSafe && !username && !/\s/.test(text) && text.length <= 512) return text;
  throw new Error('must be an https: URL, or an http: one on loopback');
}

function ofOneIssuer(text: string): string {
  if (/,|[\s;|]https?:/.test(text))
    throw new Error('lists several URLs. Give one URL, and name each further provider in OIDC_PROVIDERS');
  return safeUrl(text);
}

const listOf = (what: string) => (text: string) => {
  const names = text.split(',').map((name) => name.trim());
  if (names.includes('')) throw new Error(`must list ${what}, separated by commas`);
  return names;
};

function audiences(text: string): string[] {
  const names = listOf('audiences')(text);
  if (names.includes('account'))
    throw new Error('must not be "account", which Keycloak gives to every client of a realm. Add an audience mapper');
  return names;
}

function providerNames(text: string): string[] {
  const names = [...new Set(listOf('names')(text))];
  const bad = names.find((name) => !PROVIDER_NAME.test(name));
  if (bad) throw new Error(`must list names of ${PROVIDER_NAME_RULE}, not "${bad}"`);
  return names;
}

function claimPairs(text: string): { name: string; value: string }[] {
  return text.split(',').map((pair) => {
    const [, name, value] = /^\s*([^=]*[^=\s])\s*=\s*(\S.*?)\s*$/.exec(pair) ?? [];
    if (name && value) return { name, value };
    throw new Error(`must list pairs such as token_use=access, separated by commas, not "${pair}"`);
  });
}

/** Each provider has these. A named provider has its name in them, as in OIDC_CUSTOMERS_ISSUER. */
const PROVIDER_PARSERS = {
  OIDC_ISSUER: ofOneIssuer,
  OIDC_AUDIENCE: audiences,
  OIDC_GROUPS_CLAIM: listOf('claims'),
  OIDC_JWKS_URL: ofOneIssuer,
  OIDC_REQUIRED_CLAIMS: claimPairs,
  OIDC_TENANT_CLAIM: (text: string) => text.trim(),
};

const PARSERS = {
  // The plugin sets these: what serverless-offline puts before a REST route, and where the console's parts are.
  ROLEGATE_OFFLINE_ROOT: prefix,
  ROLEGATE_LOGIN_PREFIX: prefix,
  ROLEGATE_MANAGE_PREFIX: prefix,
  ROLEGATE_CONSOLE_PREFIX: prefix,
  DATABASE_URL: parseDatabaseUrl,
  DATABASE_SECRET_ARN: arn,
  DATABASE_TIMEOUT_MS: whole(100, 600_000),
  JWT_SECRET: signingSecret,
  JWT_SECRET_PREVIOUS: signingSecret,
  JWT_SECRET_ARN: arn,
  JWT_SECRET_PREVIOUS_ARN: arn,
  TOKEN_TTL_SECONDS: whole(1, 31_536_000),
  SESSION_COOKIE: flag,
  SESSION_TTL_SECONDS: whole(1, 31_536_000),
  REJECT_PUBLIC_INVOCATIONS: flag,
  IGNORE_PATH_CASE: flag,
  PATH_PREFIX: prefix,
  MAX_STALENESS_MS: whole(0, 3_600_000),
  ADMIN_ROLE: roleName,
  CORS_ORIGINS: origins,
  ...PROVIDER_PARSERS,
  OIDC_PROVIDERS: providerNames,
  OIDC_CLIENT_ID: (text: string) => text.trim(),
  OIDC_SCOPE: (text: string) => text.trim(),
  PORT: whole(1, 65_535),
};

type Name = keyof typeof PARSERS;
export const SETTING_NAMES = Object.keys(PARSERS) as Name[];
const PROVIDER_SETTINGS = Object.keys(PROVIDER_PARSERS) as Name[];

export type KnownSettings = ReadonlyMap<string, { name: Name; provider?: string }>;

/** Each environment variable that is a setting, given the text of OIDC_PROVIDERS. */
export function listSettings(OIDC_PROVIDERS: string | undefined): KnownSettings {
  const known = new Map<string, { name: Name; provider?: string }>(SETTING_NAMES.map((name) => [name, { name }]));
  for (const provider of readSetting('OIDC_PROVIDERS', { OIDC_PROVIDERS }) ?? [])
    for (const name of PROVIDER_SETTINGS) known.set(settingOf(name, provider), { name, provider });
  return known;
}

/** An empty value counts as unset, because that is how deployment tools pass on a missing one. */
export function readSetting<N extends Name>(
  name: N,
  env: Environment = process.env,
  provider?: string,
): ReturnType<(typeof PARSERS)[N]> | undefined {
  const variable = settingOf(name, provider);
  const text = env[variable];
  if (text === undefined || text === '') return undefined;
  try {
    return PARSERS[name](text) as ReturnType<(typeof PARSERS)[N]>;
  } catch (error) {
    throw new SettingError(variable, (error as Error).message);
  }
}

export type SecretSource = { value: string } | { arn: string };

export interface ProviderSettings extends ProviderScope {
  issuer: string;
  audiences: readonly string[];
  groupsClaims: readonly string[] | undefined;
  jwksUrl: string | undefined;
  requiredClaims: readonly { name: string; value: string }[];
}

/** Without `name`, this reads the default provider, which need not be set. */
export function readProvider(env: Environment = process.env, name?: string): ProviderSettings | undefined {
  const issuer = readSetting('OIDC_ISSUER', env, name);
  const audiences = readSetting('OIDC_AUDIENCE', env, name);
  const groupsClaims = readSetting('OIDC_GROUPS_CLAIM', env, name);
  const jwksUrl = readSetting('OIDC_JWKS_URL', env, name);
  const requiredClaims = readSetting('OIDC_REQUIRED_CLAIMS', env, name) ?? [];
  const tenantClaim = readSetting('OIDC_TENANT_CLAIM', env, name);
  const issuerSetting = settingOf('OIDC_ISSUER', name);
  if (issuer && audiences) return { name, issuer, audiences, groupsClaims, jwksUrl, requiredClaims, tenantClaim };
  if (issuer)
    throw new SettingError(
      settingOf('OIDC_AUDIENCE', name),
      `is needed with ${issuerSetting}. Without it, tokens for any other application would be accepted`,
    );
  if (name) throw new SettingError(issuerSetting, `is not set, though OIDC_PROVIDERS lists ${name}`);
  // Not OIDC_CLIENT_ID, which many services have for themselves.
  if (audiences || groupsClaims || jwksUrl || requiredClaims.length > 0 || tenantClaim)
    throw new SettingError(issuerSetting, 'is not set, though other OIDC_ settings are');
  return undefined;
}

const providerNamesIn = (env: Environment): (string | undefined)[] => [
  undefined,
  ...(readSetting('OIDC_PROVIDERS', env) ?? []),
];

function readProviders(env: Environment): ProviderSettings[] {
  const providers = providerNamesIn(env).flatMap((name) => readProvider(env, name) ?? []);
  for (const { name, issuer } of providers) {
    const first = providers.find((other) => other.issuer === issuer)?.name;
    if (first !== name)
      throw new SettingError(
        settingOf('OIDC_ISSUER', name),
        `is the same as ${settingOf('OIDC_ISSUER', first)}. A token's issuer has to pick one provider: list both audiences in one of them`,
      );
  }
  return providers;
}

export interface Settings {
  /** The default provider comes first, if it is set. */
  providers: readonly ProviderSettings[];
  database: DatabaseTarget;
  databaseSecretArn: string | undefined;
  databaseTimeoutMs: number;
  jwtSecret: SecretSource | undefined;
  jwtSecretPrevious: SecretSource | undefined;
  tokenTtlSeconds: number;
  sessionCookie: boolean;
  sessionTtlSeconds: number;
  rejectPublic: boolean;
  ignoreCase: boolean;
  /** Empty for none. */
  pathPrefix: string;
  maxStalenessMs: number;
  adminRole: string;
  corsOrigins: readonly string[];
}

/** The environment variables that affect what a policy means. The first two override the policy's stored settings. */
export function readOverrides(
  env: Environment = process.env,
): Pick<Settings, 'rejectPublic' | 'ignoreCase' | 'adminRole'> & { providers: ProviderScope[] } {
  return {
    rejectPublic: readSetting('REJECT_PUBLIC_INVOCATIONS', env) ?? false,
    ignoreCase: readSetting('IGNORE_PATH_CASE', env) ?? false,
    adminRole: readSetting('ADMIN_ROLE', env) ?? 'ROLE_ADMIN',
    providers: providerNamesIn(env).map((name) => ({ name, tenantClaim: readSetting('OIDC_TENANT_CLAIM', env, name) })),
  };
}

export function readSettings(env: Environment = process.env): Settings {
  const database = readSetting('DATABASE_URL', env);
  if (!database) throw new SettingError('DATABASE_URL', 'is not set');
  if (database.driver === 'mysql' && database.iam && env.DATABASE_SECRET_ARN)
    throw new SettingError('DATABASE_SECRET_ARN', 'is set, though DATABASE_URL has auth=iam: keep one');
  return {
    database,
    databaseSecretArn: readSetting('DATABASE_SECRET_ARN', env),
    databaseTimeoutMs: readSetting('DATABASE_TIMEOUT_MS', env) ?? 4000,
    jwtSecret: readSecret('JWT_SECRET', env),
    jwtSecretPrevious: readSecret('JWT_SECRET_PREVIOUS', env),
    tokenTtlSeconds: readSetting('TOKEN_TTL_SECONDS', env) ?? 3600,
    sessionCookie: readSetting('SESSION_COOKIE', env) ?? false,
    sessionTtlSeconds: readSetting('SESSION_TTL_SECONDS', env) ?? 28_800,
    ...readOverrides(env),
    providers: readProviders(env),
    pathPrefix: readSetting('PATH_PREFIX', env) ?? '',
    maxStalenessMs: readSetting('MAX_STALENESS_MS', env) ?? 0,
    corsOrigins: readSetting('CORS_ORIGINS', env) ?? [],
  };
}

function readSecret(name: 'JWT_SECRET' | 'JWT_SECRET_PREVIOUS', env: Environment): SecretSource | undefined {
  const value = readSetting(name, env);
  const arn = readSetting(`${name}_ARN`, env);
  if (value && arn) throw new SettingError(name, `and ${name}_ARN are both set: keep one`);
  if (value) return { value };
  return arn ? { arn } : undefined;
}

/** Where `npm start` and the CLI keep their data if DATABASE_URL is not set. */
export const LOCAL_DATABASE_URL = 'sqlite:.rolegate/rolegate.db';
