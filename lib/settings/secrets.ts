import { messageOf } from '../base/log';
import { readSetting, type SecretSource, SettingError } from './settings';

const TIMEOUT_MS = 3000;

async function fetchSecret(setting: string, arn: string): Promise<string> {
  const { GetSecretValueCommand, SecretsManagerClient } = await import('@aws-sdk/client-secrets-manager');
  const client = new SecretsManagerClient({ region: arn.split(':')[3] });
  try {
    const abortSignal = AbortSignal.timeout(TIMEOUT_MS);
    return (await client.send(new GetSecretValueCommand({ SecretId: arn }), { abortSignal })).SecretString ?? '';
  } catch (error) {
    throw new SettingError(setting, `could not be read from Secrets Manager: ${messageOf(error)}`);
  } finally {
    client.destroy();
  }
}

export async function signingSecret(name: 'JWT_SECRET' | 'JWT_SECRET_PREVIOUS', source: SecretSource): Promise<string> {
  if ('value' in source) return source.value;
  const secret = readSetting(name, { [name]: await fetchSecret(`${name}_ARN`, source.arn) });
  if (!secret) throw new SettingError(`${name}_ARN`, 'names a secret that holds no text');
  return secret;
}

export interface Credentials {
  user: string;
  password: string;
}

/** Reads a secret in the form that RDS, RDS Proxy and the Data API share. */
export async function databaseCredentials(arn: string): Promise<Credentials> {
  const text = await fetchSecret('DATABASE_SECRET_ARN', arn);
  try {
    const { username, password } = JSON.parse(text);
    if (typeof username === 'string' && typeof password === 'string') return { user: username, password };
  } catch {
    // The parser's message would quote the secret.
  }
  throw new SettingError('DATABASE_SECRET_ARN', 'must name a JSON secret with "username" and "password"');
}
