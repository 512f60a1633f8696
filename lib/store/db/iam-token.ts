import { sign } from 'aws4';
import { type AwsCredentials, aws, keysInEnvironment } from '../../settings/aws';
import type { MysqlTarget } from '../../settings/database-url';
import { SettingError } from '../../settings/settings';

const LIFE_SECONDS = 900;
const RDS_PORT = 3306;

/** Outside Lambda and the CLI, as under serverless-offline, the SDK finds a profile. Any of its clients will do for that. */
async function credentialsProvider(region: string): Promise<() => Promise<AwsCredentials>> {
  if (aws.connect) return (await aws.connect()).credentials;
  if (keysInEnvironment() && !process.env.AWS_PROFILE) return async () => keysInEnvironment() as AwsCredentials;
  const { SecretsManagerClient } = await import('@aws-sdk/client-secrets-manager');
  return new SecretsManagerClient({ region }).config.credentials;
}

/** Returns the function that makes a token for IAM database authentication. A token is a presigned URL, and takes no call. */
export async function iamTokens({ host, port, sslHost, user }: MysqlTarget): Promise<() => Promise<string>> {
  // Through a port forward, the token has to name the real endpoint.
  const endpoint = sslHost ? `${sslHost}:${RDS_PORT}` : `${host}:${port}`;
  const { AWS_REGION, AWS_DEFAULT_REGION } = process.env;
  const region =
    /\.([a-z]{2}(?:-[a-z]+)+-\d)\.(?:rds\.)?amazonaws\./.exec(endpoint)?.[1] ?? (AWS_REGION || AWS_DEFAULT_REGION);
  if (!region)
    throw new SettingError('AWS_REGION', 'is needed for auth=iam, since the host in DATABASE_URL names no Region');
  const credentials = await credentialsProvider(region);
  const path = `/?Action=connect&DBUser=${user}&X-Amz-Expires=${LIFE_SECONDS}`;
  return async () =>
    endpoint + sign({ service: 'rds-db', region, host: endpoint, path, signQuery: true }, await credentials()).path;
}
