import { isMysqlFamily } from './database-url';
import { readEnvFile, valuesOf } from './env-file';
import { type Environment, listSettings } from './settings';

/** Those by which the AWS SDK finds credentials and a service. */
const FOR_THE_SDK =
  /^AWS_(ACCESS_KEY_ID|SECRET_ACCESS_KEY|SESSION_TOKEN|(DEFAULT_)?(PROFILE|REGION)|CA_BUNDLE|ENDPOINT_URL.*|.*_FILE)$/;

const OTHER_DATABASE =
  /^(postgres(ql)?|cockroachdb|mongodb|rediss?|sqlserver|mssql|oracle|prisma|libsql|file|https?|jdbc:[\w-]+)(\+\w+)?:/;

/** Some names are common in other programs too. Says so if the value cannot have been meant for rolegate. */
export function whyNotOurs(name: string, value: string): string | undefined {
  if (name === 'DATABASE_URL' && OTHER_DATABASE.test(value) && !isMysqlFamily(value))
    return 'names another kind of database';
  if (name === 'JWT_SECRET' && value !== '' && Buffer.byteLength(value) < 32) return 'has fewer than 32 bytes';
  if (name === 'SESSION_COOKIE' && !/^(true|false|)$/i.test(value)) return 'is neither true nor false';
  return undefined;
}

export const ignoredWarning = (name: string, source: string, why: string): string =>
  `${name} in ${source} ${why}, so rolegate ignores it, as a variable of your own service.`;

const PROFILE = ['AWS_PROFILE', 'AWS_DEFAULT_PROFILE'];

/** The variables that count as one setting, such as a signing key and its ARN. */
export function spellingsOf(name: string): string[] {
  if (name.startsWith('JWT_')) return [name.replace(/_ARN$/, ''), name.replace(/(_ARN)?$/, '_ARN')];
  // Keys win over a profile, so keys in `.env` would otherwise win over the shell's profile.
  if (/^AWS_(ACCESS_KEY_ID|SECRET_ACCESS_KEY|SESSION_TOKEN)$/.test(name))
    return [name, 'AWS_ACCESS_KEY_ID', ...PROFILE];
  return [PROFILE, ['AWS_REGION', 'AWS_DEFAULT_REGION']].find((names) => names.includes(name)) ?? [name];
}

/** Each layer fills in what those before it leave unset. */
export function layered(...layers: readonly Environment[]): Environment {
  const env: Record<string, string> = {};
  for (const layer of layers) {
    const given = Object.entries(layer).filter(([name, value]) => value && !spellingsOf(name).some((one) => env[one]));
    Object.assign(env, Object.fromEntries(given));
  }
  return env;
}

/**
 * For the CLI and `npm start`: the real environment, then `.env`, then `defaults`. With `note`, the file may be a
 * service's own, and `note` gets each value that is ignored.
 */
export function environment(defaults: Environment = {}, note?: (line: string) => void): Environment {
  const lines = readEnvFile('.env');
  const known = listSettings(
    process.env.OIDC_PROVIDERS || lines.findLast(({ name }) => name === 'OIDC_PROVIDERS')?.value,
  );
  const entries = lines.filter(({ name, value, fault }) => {
    // Only `npm start` listens.
    if (note && name === 'PORT') return false;
    const why = note && whyNotOurs(name, value);
    if (why && !process.env[name]) note(ignoredWarning(name, '.env', why));
    return !why && (known.has(name) || FOR_THE_SDK.test(name) || (name.startsWith('AWS_') && !fault));
  });
  const env = layered(process.env, valuesOf(entries), defaults);
  // The AWS SDK looks for these by itself.
  for (const name of Object.keys(env)) if (name.startsWith('AWS_')) process.env[name] = env[name];
  return env;
}
