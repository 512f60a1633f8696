// `--stack`: a command takes its database and signing key from the outputs of a database stack.

import { InvalidArgumentError } from 'commander';
import { ClientError } from '../base/client-error';
import { once } from '../base/once';
import { aws } from '../settings/aws';
import { parseDatabaseUrl } from '../settings/database-url';
import { type Environment, readSetting } from '../settings/settings';
import { overrideDatabase, STACK_NAME, STACK_NAME_RULE, type StackOutputs } from '../settings/stack';
import { withAdvice } from '../stack/advice';
import { note, readSecret } from './output/terminal';

export function stackName(text: string): string {
  if (!STACK_NAME.test(text)) throw new InvalidArgumentError(`It ${STACK_NAME_RULE}.`);
  return text;
}

export function rethrowWithAdvice(error: unknown): never {
  throw error instanceof ClientError ? error : new Error(withAdvice(error), { cause: error });
}

async function askForMfaCode(device: string): Promise<string> {
  if (process.stdin.isTTY) return readSecret('Token', `MFA code for ${device}:`);
  throw new Error(
    `The AWS profile needs an MFA code for ${device}. Run the command in a terminal, or first run: eval "$(aws configure export-credentials --format env)"`,
  );
}

/** Nothing is loaded, and nobody is asked, until a command first calls AWS. */
export function connectToAws({ profile, region }: { profile?: string; region?: string }): void {
  if (region) process.env.AWS_REGION = region;
  if (profile === '' || region === '') throw new ClientError('invalid-input', '--profile and --region cannot be empty');
  if (profile) {
    process.env.AWS_PROFILE = profile;
    for (const name of ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY', 'AWS_SESSION_TOKEN']) delete process.env[name];
  }
  const session = once(async () => (await import('../stack/credentials')).signInToAws({ note, askForMfaCode }));
  aws.connect = async () => (await session())();
}

/** The AWS SDK is loaded only now, since most commands never need it. */
export const loadCloudFormation = (): Promise<typeof import('../stack/cloudformation')> =>
  import('../stack/cloudformation');

const REMEDY = 'Unset DATABASE_URL, in the environment and in .env, or do not name a stack.';

/** For a stack that is about to be created: it throws now if DATABASE_URL would be refused afterwards. */
export function checkNoOtherDatabase(env: Environment, stack: string): void {
  const given = readSetting('DATABASE_URL', env);
  if (given) overrideDatabase(stack, given, REMEDY);
}

/** A JWT_SECRET_ARN of one's own stands, as it does in the plugin. A JWT_SECRET is never deployed, and gives way. */
export function withStackOutputs(
  env: Environment,
  stack: string,
  outputs: StackOutputs,
  asOwner: boolean,
): Environment {
  const given = readSetting('DATABASE_URL', env);
  const own = parseDatabaseUrl(outputs.DatabaseUrl);
  const isSame =
    given?.driver === 'data-api' &&
    own.driver === 'data-api' &&
    given.clusterArn === own.clusterArn &&
    given.database === own.database;
  if (given && !isSame) note(overrideDatabase(stack, given, REMEDY));
  return {
    ...env,
    DATABASE_URL: asOwner ? outputs.OwnerDatabaseUrl : outputs.DatabaseUrl,
    JWT_SECRET: undefined,
    JWT_SECRET_ARN: env.JWT_SECRET_ARN ?? outputs.JwtSecretArn,
  };
}
