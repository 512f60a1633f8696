import { send } from '../base/http';
import { messageOf } from '../base/log';
import { aws } from './aws';
import { readSetting, type SecretSource, SettingError } from './settings';

const TIMEOUT_MS = 3000;

/** Loading the SDK's client takes longer than all else in a cold start, so in Lambda the one call is signed here. */
async function fetchDirectly(arn: string, region: string): Promise<string | undefined> {
  const { env } = process;
  const endpoint =
    env.AWS_ENDPOINT_URL_SECRETS_MANAGER || env.AWS_ENDPOINT_URL || `https://secretsmanager.${region}.amazonaws.com`;
  const url = new URL(endpoint);
  const body = JSON.stringify({ SecretId: arn });
  const given = { 'Content-Type': 'application/x-amz-json-1.1', 'X-Amz-Target': 'secretsmanager.GetSecretValue' };
  const { sign } = await import('aws4');
  const { headers } = sign({
    service: 'secretsmanager',
    region,
    host: url.host,
    path: url.pathname,
    method: 'POST',
    headers: given,
    body,
  });
  const ask = (): ReturnType<typeof send> =>
    send(url, { method: 'POST', headers: headers as Record<string, string>, body, timeoutMs: TIMEOUT_MS / 2 });

  let answer = await ask().catch(() => undefined);
  if (!answer || answer.status >= 500 || (answer.status !== 200 && answer.text.includes('Throttling')))
    answer = await ask();
  let fields: Record<string, string | undefined> = {};
  try {
    fields = JSON.parse(answer.text);
  } catch {
    // The parser's message would quote the secret.
  }
  if (answer.status !== 200) throw new Error(fields.message ?? fields.Message ?? `status ${answer.status}`);
  return fields.SecretString;
}

/** For all that the SDK knows and Lambda does not need: profiles, single sign-on, FIPS and other partitions. */
async function fetchThroughSdk(arn: string, region: string): Promise<string | undefined> {
  const { GetSecretValueCommand, SecretsManagerClient } = await import('@aws-sdk/client-secrets-manager');
  const client = new SecretsManagerClient({ region, ...(await aws.connect?.()) });
  try {
    const abortSignal = AbortSignal.timeout(TIMEOUT_MS);
    return (await client.send(new GetSecretValueCommand({ SecretId: arn }), { abortSignal })).SecretString;
  } finally {
    client.destroy();
  }
}

const SDK_SETTINGS = [
  'AWS_PROFILE',
  'AWS_USE_FIPS_ENDPOINT',
  'AWS_USE_DUALSTACK_ENDPOINT',
  'AWS_IGNORE_CONFIGURED_ENDPOINT_URLS',
];

async function fetchSecret(setting: string, arn: string): Promise<string> {
  const { env } = process;
  const isPlain =
    !aws.connect && arn.startsWith('arn:aws:') && env.AWS_ACCESS_KEY_ID && !SDK_SETTINGS.some((name) => env[name]);
  try {
    return (await (isPlain ? fetchDirectly : fetchThroughSdk)(arn, arn.split(':')[3] as string)) ?? '';
  } catch (error) {
    throw new SettingError(setting, `could not be read from Secrets Manager: ${messageOf(error)}`, { cause: error });
  }
}

export async function signingSecret(name: 'JWT_SECRET' | 'JWT_SECRET_PREVIOUS', source: SecretSource): Promise<string> {
  if ('value' in source) return source.value;
  const secret = readSetting(name, { [name]: await fetchSecret(`${name}_ARN`, source.arn) });
  if (!secret) throw new SettingError(`${name}_ARN`, 'names a secret that holds no text');
  return secret;
}

export interface DatabaseCredentials {
  user: string;
  password: string;
}

/** Reads a secret in the form that RDS, RDS Proxy and the Data API share. */
export async function databaseCredentials(arn: string): Promise<DatabaseCredentials> {
  const text = await fetchSecret('DATABASE_SECRET_ARN', arn);
  try {
    const { username, password } = JSON.parse(text);
    if (typeof username === 'string' && typeof password === 'string') return { user: username, password };
  } catch {
    // The parser's message would quote the secret.
  }
  throw new SettingError('DATABASE_SECRET_ARN', 'must name a JSON secret with "username" and "password"');
}
