import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { isLoopback } from '../settings/database-url';
import { type Environment, readSettings, SettingError, type Settings } from '../settings/settings';
import type { Options } from './options';

const IN_TEMPLATE = 'would be readable in the CloudFormation template';

/** Lambda's own certificates, and those of a layer. */
const IN_LAMBDA = /^\/(var\/runtime|etc\/pki|opt)\//;

/** A file in the service's folder is put in the artifacts. */
function checkCaFile(caFile: string, folder: string): void {
  const isPacked = !isAbsolute(caFile) && !caFile.split(/[/\\]/).includes('..');
  if (isPacked ? existsSync(join(folder, caFile)) : IN_LAMBDA.test(caFile)) return;
  throw new SettingError(
    'DATABASE_URL',
    `has sslCa=${caFile}, which will not exist in the function. Put the file in the service's folder, and give its path from there`,
  );
}

/** The settings, unless they cannot be deployed safely. */
export function deployableSettings(env: Environment, folder: string): Settings {
  const settings = readSettings(env);
  const { database, databaseSecretArn, jwtSecret } = settings;
  if (database.driver === 'sqlite') {
    throw new SettingError(
      'DATABASE_URL',
      'names SQLite, which Lambda instances cannot share. Use mysql:// or data-api:',
    );
  }
  for (const name of ['JWT_SECRET', 'JWT_SECRET_PREVIOUS'] as const) {
    if (env[name]) throw new SettingError(name, `${IN_TEMPLATE}. Unset it, and set ${name}_ARN`);
  }
  if (!jwtSecret) throw new SettingError('JWT_SECRET_ARN', 'is not set. It names the signing key in Secrets Manager');
  if (database.driver !== 'mysql') return settings;
  if (isLoopback(database.host)) {
    throw new SettingError(
      'DATABASE_URL',
      `names ${database.host}, which in Lambda is the function itself. If it is a port forward, use the database's own host name, without sslHost`,
    );
  }
  if (database.password || /password/i.test(env.DATABASE_URL?.split('?')[1] ?? '')) {
    throw new SettingError('DATABASE_URL', `has a password, which ${IN_TEMPLATE}. Use DATABASE_SECRET_ARN`);
  }
  if (!databaseSecretArn && !database.iam) {
    throw new SettingError(
      'DATABASE_SECRET_ARN',
      "is not set. It names the database's credentials in Secrets Manager, unless DATABASE_URL has auth=iam",
    );
  }
  if (database.caFile) checkCaFile(database.caFile, folder);
  return settings;
}

export const NO_NETWORK = 'VPC_SUBNET_IDS is not set, so the database has to be public.';

export function networkOf(
  options: Options,
  env: Environment,
): Record<'subnetIds' | 'securityGroupIds', unknown[]> | undefined {
  const listed = (ids: string | unknown[] = ''): unknown[] =>
    Array.isArray(ids) ? ids : ids.split(/[\s,]+/).filter(Boolean);
  const subnetIds = listed(options.subnetIds || env.VPC_SUBNET_IDS);
  const securityGroupIds = listed(options.securityGroupIds || env.VPC_SECURITY_GROUP_IDS);
  if (subnetIds.length > 0 && securityGroupIds.length > 0) return { subnetIds, securityGroupIds };
  if (subnetIds.length + securityGroupIds.length === 0) return undefined;
  throw new SettingError('VPC_SUBNET_IDS', 'and VPC_SECURITY_GROUP_IDS are needed together');
}
