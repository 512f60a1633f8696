// Settings that are CloudFormation values, such as `!Ref Key` or an export of the database stack. Only CloudFormation
// knows their text. So the checks see a stand-in, and the functions' environments and roles get the value itself.

import { type Environment, type KnownSettings, listSettings, readSetting } from '../settings/settings';
import { overrideDatabase, type StackOutputs } from '../settings/stack';
import type { OptionPath } from './options';

/** In a CDK application, each is a string with a token in it. */
export type References = Record<string, object | string>;

export interface ResolvedEnv {
  env: Environment;
  /** For each name in `env`. */
  sources: Record<string, string>;
  /** The settings that are CloudFormation values. On AWS, each takes the place of its name in `env`. */
  references: References;
  referenceSources: Record<string, string>;
  warnings: string[];
}

export const isDeployed = (name: string, known: KnownSettings): boolean =>
  (known.has(name) && name !== 'PORT') || name === 'VPC_SUBNET_IDS' || name === 'VPC_SECURITY_GROUP_IDS';

/** The plugin builds routes, settings and a network by these, and a key must not be in a function's environment. */
export const NEEDS_TEXT = /^(SESSION_COOKIE|CORS_ORIGINS|PATH_PREFIX|OIDC_PROVIDERS|VPC_\w+|JWT_SECRET(_PREVIOUS)?)$/;

const ARN = 'arn:aws:secretsmanager:us-east-1:000000000000:secret:stand-in';

/** For the settings that are checked against others. */
function standInFor(name: string, isMysql: boolean): string | undefined {
  if (name === 'DATABASE_URL') return isMysql ? 'mysql://stand-in/d' : `data-api:d?cluster=arn:aws:rds:0&secret=${ARN}`;
  if (name.endsWith('_ARN')) return ARN;
  return /^OIDC_\w*(ISSUER|AUDIENCE|CLIENT_ID)$/.test(name) ? `https://stand-in.invalid/${name}` : undefined;
}

export function withStandIns({ env, references }: ResolvedEnv): Environment {
  const hasDatabaseSecret = !!(references.DATABASE_SECRET_ARN ?? env.DATABASE_SECRET_ARN);
  const url = JSON.stringify(references.DATABASE_URL ?? '');
  // The user and the resource id go into the IAM policy, so a URL with auth=iam has to spell them out.
  const [, iamUser] = /auth=iam/i.test(url) ? (/mysql:\/\/([\w.-]+)@/.exec(url) ?? []) : [];
  if (/@|password|resolve:/i.test(iamUser ? url.replace(`//${iamUser}@`, '') : url))
    throw new Error(
      "DATABASE_URL has a password, which would be readable in the functions' settings. Use DATABASE_SECRET_ARN",
    );
  // An imported URL does not show its driver, but only mysql2 takes DATABASE_SECRET_ARN.
  const isMysql = hasDatabaseSecret ? !url.includes('data-api:') : /(mysql2?|mariadb)[:+]/.test(url);
  const standIns = Object.fromEntries(Object.keys(references).map((name) => [name, standInFor(name, isMysql)]));
  const [resourceId = ''] = /resourceId=\w+-\w+(?=["&])/.exec(url) ?? [];
  return {
    ...env,
    ...standIns,
    ...(iamUser && { DATABASE_URL: `mysql://${iamUser}@stand-in/d?auth=iam&${resourceId}` }),
  };
}

export const importFrom = (stack: string, output: keyof StackOutputs): object => ({
  'Fn::ImportValue': `${stack}-${output}`,
});

/** Has CloudFormation cut a parameter's value out of a `data-api:` URL. */
export const parameterOf = (url: object | string, name: 'cluster' | 'secret'): object => ({
  'Fn::Select': [0, { 'Fn::Split': ['&', { 'Fn::Select': [1, { 'Fn::Split': [`${name}=`, url] }] }] }],
});

/** The settings to deploy. A JWT_SECRET_ARN of the service's own stands, for a rotation or for a key a stage. */
export function forAws(resolved: ResolvedEnv, stack: string | undefined, option: OptionPath): ResolvedEnv {
  const env = { ...resolved.env };
  const references = { ...resolved.references };
  const sources = { ...resolved.sources, ...resolved.referenceSources };
  const warnings = [...resolved.warnings];
  const drop = (name: string): void => {
    delete env[name];
    delete references[name];
    delete sources[name];
  };
  if (stack) {
    const remedy = `It came from ${sources.DATABASE_URL}. Remove it, or set "DATABASE_URL: false" under ${option}environment.`;
    if (references.DATABASE_URL) throw new Error(`DATABASE_URL is set beside ${option}stack. ${remedy}`);
    const given = readSetting('DATABASE_URL', env);
    if (given) warnings.push(overrideDatabase(stack, given, remedy));
    drop('DATABASE_SECRET_ARN');
    references.DATABASE_URL = importFrom(stack, 'DatabaseUrl');
    sources.DATABASE_URL = `${option}stack`;
    if (!sources.JWT_SECRET_ARN) {
      references.JWT_SECRET_ARN = importFrom(stack, 'JwtSecretArn');
      sources.JWT_SECRET_ARN = `${option}stack`;
    }
  }
  // What a reference replaces is for serverless-offline, as is a key in plain text beside the ARN of one.
  for (const name of Object.keys(references)) {
    delete env[name];
    if (/^JWT_.*_ARN$/.test(name)) drop(name.replace(/_ARN$/, ''));
  }
  return { ...resolved, env, references, sources, warnings };
}

/** serverless-offline cannot resolve a reference. Without an issuer or an audience, a provider's other settings are no use. */
export function forOffline(resolved: ResolvedEnv): ResolvedEnv {
  const unresolved = Object.keys(resolved.references).filter(
    (name) => !resolved.env[name] && !/^(DATABASE|JWT)_/.test(name),
  );
  const known = listSettings(resolved.env.OIDC_PROVIDERS);
  const lacking = unresolved
    .filter((name) => /^OIDC_\w*(ISSUER|AUDIENCE)$/.test(name))
    .map((name) => known.get(name)?.provider);
  const providers = readSetting('OIDC_PROVIDERS', resolved.env)?.filter((name) => !lacking.includes(name));
  const usable = ([name]: [string, unknown]): boolean =>
    name === 'OIDC_PROVIDERS'
      ? !!providers?.length
      : !(name.startsWith('OIDC_') && lacking.includes(known.get(name)?.provider));
  return {
    ...resolved,
    env: Object.fromEntries(Object.entries({ ...resolved.env, OIDC_PROVIDERS: providers?.join() }).filter(usable)),
    sources: Object.fromEntries(Object.entries(resolved.sources).filter(usable)),
    references: {},
    warnings: [
      ...resolved.warnings,
      ...unresolved.map(
        (name) => `${name} is a CloudFormation value, so serverless-offline runs without it. Set it in .env to try it.`,
      ),
    ],
  };
}
