// `rolegate setup`. It keeps no state of its own: each step looks at what is there, so a second run finishes the first.

import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, InvalidArgumentError } from 'commander';
import { ClientError } from '../../base/client-error';
import { messageOf } from '../../base/log';
import { checkHashable } from '../../identity/passwords';
import { addUser, checkUsername } from '../../manage/accounts/users';
import type { Operator } from '../../manage/operator';
import { hasAdministrator } from '../../manage/preconditions';
import { type DataApiTarget, parseDatabaseUrl } from '../../settings/database-url';
import { databaseCredentials } from '../../settings/secrets';
import type { StackOutputs } from '../../settings/stack';
import type { DatabaseStack } from '../../stack/cloudformation';
import { findUser } from '../../store/accounts/users';
import type { Sql } from '../../store/db/database';
import { readPolicy } from '../../store/policy/read';
import { migrate } from '../../store/schema/migrate';
import { createFunctionsUser } from '../../store/schema/new-database';
import { commandEnvironment, commandSettings, type Result, switchToStack, withDatabase, withOutput } from '../command';
import { addingUp } from '../options';
import { confirm, note, progress, readPassword } from '../output/terminal';
import { checkNoOtherDatabase, loadCloudFormation, rethrowWithAdvice, stackName } from '../stack';

interface SetupOptions {
  admin?: string;
  parameter?: Record<string, string>;
  yes?: boolean;
}

/** List prices in us-east-1, in US dollars. */
const ACU_MONTH = 0.12 * 730;
const THREE_SECRETS_MONTH = 3 * 0.4;
const DEFAULT_MIN_CAPACITY = 0.5;

const FIRST_ANSWER_MS = 120_000;

function describeCost({ MinCapacity }: Record<string, string>): string {
  const dollars = Math.round(Number(MinCapacity ?? DEFAULT_MIN_CAPACITY) * ACU_MONTH + THREE_SECRETS_MONTH);
  return `When idle, it costs about $${dollars} a month at the list prices of us-east-1, plus storage. Load and Data API calls add to that.`;
}

async function readNewPassword(): Promise<string> {
  const password = await readPassword();
  checkHashable(password);
  return password;
}

async function waitFor(stack: DatabaseStack): Promise<void> {
  const began = Date.now();
  let told = '';
  await stack.settle((resources) => {
    if (resources.length > 0 && resources.join(', ') !== told) {
      told = resources.join(', ');
      note(told);
    }
    progress(`Waiting for CloudFormation: ${Math.round((Date.now() - began) / 1000)} s so far…`);
  });
}

/** A new cluster's Data API and its owner's password may each lag behind the stack. A missing permission will not mend. */
async function waitForFirstAnswer(db: Sql): Promise<void> {
  for (const giveUpAt = Date.now() + FIRST_ANSWER_MS; ; await sleep(2000)) {
    try {
      await db.query('SELECT 1');
      return;
    } catch (error) {
      if (Date.now() > giveUpAt || /not authorized|AccessDeniedException/.test(messageOf(error))) throw error;
      progress(`Waiting for the cluster to answer: ${messageOf(error)}`);
    }
  }
}

async function prepareAsOwner({ db, settings }: Operator, outputs: StackOutputs): Promise<void> {
  await waitForFirstAnswer(db);
  note("Preparing the tables and the functions' database user.");
  await migrate(db, { patienceMs: settings.databaseTimeoutMs, onWait: note, denyIfUnused: true });
  const { database } = parseDatabaseUrl(outputs.DatabaseUrl) as DataApiTarget;
  await createFunctionsUser(db, database, await databaseCredentials(outputs.DatabaseSecretArn));
}

/** An existing user keeps its password and its roles. */
async function addAdministrator(
  operator: Operator,
  username: string,
  password: string | undefined,
  mayRetry = true,
): Promise<void> {
  if (await findUser(operator.db, { username }))
    return note(`The user ${username} exists already, and was left as it is.`);
  const user = { username, password: password ?? (await readNewPassword()), roles: [operator.settings.adminRole] };
  await addUser(operator, user).catch((error: unknown) => {
    // Another run beside this one has just added the user, or the role.
    if (!mayRetry || !(error instanceof ClientError) || error.code !== 'already-exists') throw error;
    return addAdministrator(operator, username, user.password, false);
  });
}

async function summarize({ db, settings }: Operator, stack: string, region: string): Promise<string[]> {
  const policy = await readPolicy(db);
  const addFirst = `There is no administrator yet. Run: npx rolegate user add NAME --role ${settings.adminRole} --stack ${stack}`;
  return [
    `The stack ${stack} is ready, with ${policy.rules.length} rule(s) and "unmatched: ${policy.settings.unmatched}".`,
    ...((await hasAdministrator(db, policy.roles, settings)) ? [] : [addFirst]),
    `To add a rule: npx rolegate rule add '/reports/**' --roles ${settings.adminRole} --stack ${stack}`,
    '',
    'Add these lines to serverless.yml, and run "npx serverless deploy":',
    '',
    'plugins:',
    '  - rolegate/serverless',
    'provider:',
    `  region: ${region}`,
    'custom:',
    '  rolegate:',
    `    stack: ${stack}`,
  ];
}

async function runSetup(name: string, { admin, parameter = {}, yes }: SetupOptions): Promise<Result> {
  if (admin !== undefined) checkUsername(admin);
  // A bad setting has to show before anything is created.
  commandSettings();
  const stack = await (await loadCloudFormation()).openStack(name);
  const { region } = stack;
  const account = await stack.account();
  const created = !(await stack.exists());
  let password: string | undefined;

  note(
    `The stack ${name} ${created ? 'will be created' : 'exists'} in the account ${account}, in the Region ${region}.`,
  );
  if (created) {
    checkNoOtherDatabase(commandEnvironment(), name);
    note(`It has an Aurora Serverless v2 cluster, its network and three secrets. ${describeCost(parameter)}`);
    if (admin !== undefined && !yes && !process.stdin.isTTY)
      throw new ClientError('invalid-input', 'Standard input holds the password, so pass --yes to create the stack');
    if (!yes && !(await confirm('Create it?')))
      return { data: { created: false }, lines: ['Nothing was created. Answer yes, or pass --yes.'], negative: true };
    // Before the long wait, so that nobody has to stay for it.
    if (admin !== undefined) password = await readNewPassword();
    await stack.create(parameter);
    note('Creating the stack takes 10 to 15 minutes. If this command is interrupted, run it again.');
  } else if (Object.keys(parameter).length > 0) {
    note('--parameter is ignored, since setup does not update a stack.');
  }
  await waitFor(stack);
  const outputs = await stack.outputs();

  switchToStack(name, outputs, true);
  await withDatabase((operator) => prepareAsOwner(operator, outputs));
  // The rest runs as the functions' user, which shows that it works.
  switchToStack(name, outputs, false);
  return withDatabase(async (operator) => {
    if (admin !== undefined) await addAdministrator(operator, admin, password);
    return { data: { stack: name, account, region, created, outputs }, lines: await summarize(operator, name, region) };
  });
}

function parameterPair(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^(EngineVersion(?==.)|M(?:in|ax)Capacity(?==\d+(?:\.5)?$))=(.*)$/.exec(text) ?? [];
  if (!name || !value)
    throw new InvalidArgumentError('Give EngineVersion=VERSION, MinCapacity=ACUS or MaxCapacity=ACUS.');
  if ((earlier[name] ?? value) !== value) throw new InvalidArgumentError(`${name} is already set to ${earlier[name]}.`);
  return { ...earlier, [name]: value };
}

export function addSetupCommand(program: Command): void {
  withOutput(
    program
      .command('setup')
      .description('create the database stack on AWS, or finish setting it up')
      .argument('<stack>', 'a name for the CloudFormation stack', stackName)
      .option('--admin <name>', 'also add the first administrator, with a password from a prompt or standard input')
      .option(
        '--parameter <name=value>',
        'EngineVersion, MinCapacity or MaxCapacity; may be repeated',
        addingUp(parameterPair),
      )
      .option('-y, --yes', 'do not ask for confirmation'),
    (name: string, options: SetupOptions) => runSetup(name, options).catch(rethrowWithAdvice),
  );
}
