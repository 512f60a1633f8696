// Finds the credentials that the AWS CLI would use. Left alone, the SDK prefers a profile to the keys in the environment,
// asks each client's credentials anew, and knows neither a proxy nor AWS_CA_BUNDLE.

import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { defaultProvider } from '@aws-sdk/credential-provider-node';
import { parseKnownFiles } from '@smithy/shared-ini-file-loader';
import { messageOf } from '../base/log';
import { type AwsConnection, keysInEnvironment } from '../settings/aws';
import { transport } from './transport';

export interface Person {
  note(line: string): void;
  askForMfaCode(device: string): Promise<string>;
}

function readCaBundle(file: string): string {
  try {
    return readFileSync(file.replace(/^~(?=[/\\])/, homedir()), 'utf8');
  } catch (error) {
    throw new Error(`The file in AWS_CA_BUNDLE, or in the profile's ca_bundle, cannot be read: ${messageOf(error)}`);
  }
}

/** Resolves once the credentials are there, so that a slow prompt does not use up the timeout of a call. */
export async function signInToAws({ note, askForMfaCode }: Person): Promise<() => AwsConnection> {
  const { env } = process;
  const profile = env.AWS_PROFILE || env.AWS_DEFAULT_PROFILE;
  const profiles = await parseKnownFiles({});
  if (profile && !Object.hasOwn(profiles, profile)) {
    const known = Object.keys(profiles).filter((name) => !/^(sso-session|services)\./.test(name));
    throw new Error(`There is no AWS profile "${profile}". The profiles are: ${known.join(', ') || 'none'}.`);
  }
  // The clients read their Region and endpoints from this profile.
  if (profile) env.AWS_PROFILE = profile;

  const caFile = env.AWS_CA_BUNDLE || profiles[profile || 'default']?.ca_bundle;
  const ca = caFile ? readCaBundle(caFile) : undefined;
  const keys = keysInEnvironment();
  if (keys && profile)
    note(
      `The credentials come from AWS_ACCESS_KEY_ID, and not from the profile ${profile}. To use that profile, pass --profile ${profile}.`,
    );
  const credentials = keys
    ? async () => ({ ...keys })
    : defaultProvider({
        mfaCodeProvider: askForMfaCode,
        clientConfig: { requestHandler: transport(ca).requestHandler },
      });
  await credentials();
  return () => ({ credentials: () => credentials(), ...transport(ca) });
}
