import type { DataApiTarget } from '../settings/database-url';
import type { Settings } from '../settings/settings';
import type { Options } from './options';
import { importFrom, parameterOf, type ResolvedEnv } from './references';

interface Statement {
  Effect: string;
  Action: string[];
  Resource: (string | object)[];
}

type Deployment = Pick<ResolvedEnv, 'env' | 'references'> & { options: Options };

const DATA_API_ACTIONS = ['ExecuteStatement', 'BeginTransaction', 'CommitTransaction', 'RollbackTransaction'];

/**
 * Secrets Manager takes an ARN without its six random characters, and IAM does not. A name can end in six of its own,
 * as `app-secret` does, so only mixed case is taken for the suffix.
 */
const withSuffix = (secret: string): string[] =>
  /-(?=.*[a-z])(?=.+[A-Z])[A-Za-z\d]{6}$/.test(secret) ? [secret] : [secret, `${secret}-??????`];

/** The cluster and the secret of a Data API URL, as text or as CloudFormation values. */
function dataApiArns(
  { options: { stack }, references }: Deployment,
  { clusterArn, secretArn }: DataApiTarget,
): Record<'cluster' | 'secret', string | object> {
  if (stack) return { cluster: importFrom(stack, 'ClusterArn'), secret: importFrom(stack, 'DatabaseSecretArn') };
  const url = references.DATABASE_URL;
  return url
    ? { cluster: parameterOf(url, 'cluster'), secret: parameterOf(url, 'secret') }
    : { cluster: clusterArn, secret: secretArn };
}

const connectAs = (user: string, resourceId: string): Statement => ({
  Effect: 'Allow',
  Action: ['rds-db:connect'],
  Resource: [
    { 'Fn::Sub': `arn:\${AWS::Partition}:rds-db:\${AWS::Region}:\${AWS::AccountId}:dbuser:${resourceId}/${user}` },
  ],
});

/** What a function needs in order to reach the database and the signing key. */
export function databaseStatements(state: Deployment, { database }: Settings): Statement[] {
  const setting = (name: string): string | object | undefined => state.references[name] ?? state.env[name];
  const dataApi = database.driver === 'data-api' ? dataApiArns(state, database) : undefined;
  const secrets = [
    setting('JWT_SECRET_ARN'),
    setting('JWT_SECRET_PREVIOUS_ARN'),
    dataApi?.secret ?? setting('DATABASE_SECRET_ARN'),
  ];
  const Action = DATA_API_ACTIONS.map((action) => `rds-data:${action}`);
  return [
    {
      Effect: 'Allow',
      Action: ['secretsmanager:GetSecretValue'],
      Resource: secrets.flatMap<string | object>((secret) =>
        typeof secret === 'string' ? withSuffix(secret) : (secret ?? []),
      ),
    },
    ...(dataApi ? [{ Effect: 'Allow', Action, Resource: [dataApi.cluster] }] : []),
    ...(database.driver === 'mysql' && database.iam ? [connectAs(database.user, database.iam.resourceId)] : []),
  ];
}
