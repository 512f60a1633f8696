import { isAbsolute } from 'node:path';
import {
  environment,
  readSetting,
  readSettings,
  SETTING_NAMES,
  SettingError,
  type Settings,
} from '../lib/settings/settings';

/** The parts of serverless.yml that depend on how the database is reached. */
export interface Service {
  provider: { environment?: Record<string, string>; iam?: object; httpApi?: object };
  custom: {
    rolegate: { subnetIds: string; securityGroupIds: string };
    'serverless-offline': { corsAllowOrigin: string; prefix?: string };
  };
  functions: Record<
    string,
    { role?: string; environment?: Record<string, string>; vpc?: object; package: { patterns: string[] } }
  >;
}

const DATA_API_ACTIONS = ['ExecuteStatement', 'BeginTransaction', 'CommitTransaction', 'RollbackTransaction'];
const IN_TEMPLATE = 'would be readable in the CloudFormation template';

function refuseUndeployable({ database, databaseSecretArn, jwtSecret }: Settings): void {
  if (database.driver === 'sqlite') {
    throw new SettingError(
      'DATABASE_URL',
      'names SQLite, which Lambda instances cannot share. Use mysql:// or data-api:',
    );
  }
  for (const name of ['JWT_SECRET', 'JWT_SECRET_PREVIOUS'] as const) {
    if (readSetting(name)) throw new SettingError(name, `${IN_TEMPLATE}. Unset it, and set ${name}_ARN`);
  }
  if (!jwtSecret) throw new SettingError('JWT_SECRET_ARN', 'is not set. It names the signing key in Secrets Manager');
  if (database.driver !== 'mysql') return;
  if (database.password || /password/i.test(environment().DATABASE_URL?.split('?')[1] ?? '')) {
    throw new SettingError('DATABASE_URL', `has a password, which ${IN_TEMPLATE}. Use DATABASE_SECRET_ARN`);
  }
  if (!databaseSecretArn) {
    throw new SettingError('DATABASE_SECRET_ARN', "is not set. It names the database's credentials in Secrets Manager");
  }
}

function permissions({ database, databaseSecretArn, jwtSecret, jwtSecretPrevious }: Settings): object[] {
  const keys = [jwtSecret, jwtSecretPrevious].flatMap((source) => (source && 'arn' in source ? source.arn : []));
  const dataApi = database.driver === 'data-api' ? database : undefined;
  const Resource = [...keys, dataApi?.secretArn ?? databaseSecretArn];
  const Action = DATA_API_ACTIONS.map((action) => `rds-data:${action}`);
  return [
    { Effect: 'Allow', Action: ['secretsmanager:GetSecretValue'], Resource },
    ...(dataApi ? [{ Effect: 'Allow', Action, Resource: [dataApi.clusterArn] }] : []),
  ];
}

function network({ custom }: Service): object | undefined {
  const split = (ids: string): string[] => ids.split(/[\s,]+/).filter(Boolean);
  const subnetIds = split(custom.rolegate.subnetIds);
  const securityGroupIds = split(custom.rolegate.securityGroupIds);
  if (subnetIds.length > 0 && securityGroupIds.length > 0) return { subnetIds, securityGroupIds };
  if (subnetIds.length + securityGroupIds.length === 0) return undefined;
  throw new SettingError('VPC_SUBNET_IDS', 'and VPC_SECURITY_GROUP_IDS are needed together');
}

/** Checks the settings, and gives them, with the rights that they call for, to the functions that use the database. */
export function prepareDeployment(service: Service, warn: (message: string) => void): void {
  const settings = readSettings();
  refuseUndeployable(settings);
  const { database } = settings;
  const vpc = network(service);
  if (database.driver === 'mysql' && !vpc) warn('VPC_SUBNET_IDS is not set, so the database has to be public.');
  const caFile = database.driver === 'mysql' ? database.caFile : undefined;

  const env = environment();
  const given = (names: readonly string[]): Record<string, string> =>
    Object.fromEntries(names.flatMap((name) => (env[name] ? [[name, env[name]]] : [])));
  service.provider.environment = { ...service.provider.environment, ...given(['CORS_ORIGINS']) };
  service.provider.iam = { role: { statements: permissions(settings) } };
  for (const definition of Object.values(service.functions).filter(({ role }) => role === undefined)) {
    definition.environment = { ...definition.environment, ...given(SETTING_NAMES.filter((name) => name !== 'PORT')) };
    if (vpc) definition.vpc = vpc;
    if (caFile && !isAbsolute(caFile)) definition.package.patterns.push(caFile);
  }
}
