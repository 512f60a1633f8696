// `--stack`: a command takes its database and signing key from the outputs of a database stack.

import { InvalidArgumentError } from 'commander';
import { ClientError } from '../base/client-error';
import { parseDatabaseUrl } from '../settings/database-url';
import { type Environment, readSetting } from '../settings/settings';
import { overrideDatabase, STACK_NAME, STACK_NAME_RULE, type StackOutputs } from '../settings/stack';
import { withAdvice } from '../stack/advice';
import { note } from './output/terminal';

export function stackName(text: string): string {
  if (!STACK_NAME.test(text)) throw new InvalidArgumentError(`It ${STACK_NAME_RULE}.`);
  return text;
}

export function rethrowWithAdvice(error: unknown): never {
  throw error instanceof ClientError ? error : new Error(withAdvice(error), { cause: error });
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
