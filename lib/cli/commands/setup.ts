// `rolegate setup`. It keeps no state of its own: each step looks at what is there, so a second run finishes the first.

import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { ClientError } from '../../base/client-error';
import { messageOf } from '../../base/log';
import { checkHashable } from '../../identity/passwords';
import { addUser, checkUsername } from '../../manage/accounts/users';
import type { Operator } from '../../manage/operator';
import { hasAdministrator } from '../../manage/preconditions';
import { type DataApiTarget, parseDatabaseUrl } from '../../settings/database-url';
import { databaseCredentials } from '../../settings/secrets';
import type { StackOutputs } from '../../settings/stack';
import { PARAMETERS, sourceIn } from '../../stack/template';
import { findUser } from '../../store/accounts/users';
import type { Sql } from '../../store/db/database';
import { readPolicy } from '../../store/policy/read';
import { migrate } from '../../store/schema/migrate';
import { createFunctionsUser } from '../../store/schema/new-database';
import {
  commandEnvironment,
  commandSettings,
  type Result,
  switchToStack,
  withChangeOptions,
  withDatabase,
  withOutput,
} from '../command';
import { addingUp } from '../options';
import { confirm, note, progress, readPassword } from '../output/terminal';
import { checkNoOtherDatabase, loadCloudFormation, rethrowWithAdvice, stackName } from '../stack';
import { describeRestore, type RestoreOptions, restoreParameters } from './setup-restore';

interface SetupOptions extends RestoreOptions {
  admin?: string;
  update?: boolean;
  yes?: boolean;
}

const FIRST_ANSWER_MS = 120_000;

async function readNewPassword(): Promise<string> {
  const password = await readPassword();
  checkHashable(password);
  return password;
}

/** A new cluster's Data API and its owner's password may each lag behind the stack. No retry fixes a missing permission. */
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

const declined = (what: string): Result => ({
  data: { created: false },
  lines: [`Nothing was ${what}. Answer yes, or pass --yes.`],
  negative: true,
});

async function runSetup(name: string, options: SetupOptions): Promise<Result> {
  const { admin, parameter = {}, update, yes } = options;
  if (admin !== undefined) checkUsername(admin);
  // A bad setting has to show before anything is created.
  commandSettings();
  const stack = await (await loadCloudFormation()).openStack(name);
  const { describeNewStack, protect, updateStack, waitFor } = await import('./setup-stack');
  const { region } = stack;
  const account = await stack.account();
  const parameters = { ...(await restoreParameters(options)), ...parameter };
  if ((await stack.state())?.status === 'DELETE_IN_PROGRESS') {
    note(`The stack ${name} is being deleted. Waiting for that to end.`);
    await waitFor(stack);
  }
  const existing = await stack.state();
  const created = !existing && !update;
  const source = sourceIn(existing?.parameters ?? parameters);
  let password: string | undefined;

  const place = `in the account ${account}, in the Region ${region}`;
  if (existing || created) note(`The stack ${name} ${created ? 'will be created' : 'exists'} ${place}.`);
  if (created) {
    checkNoOtherDatabase(commandEnvironment(), name);
    for (const line of describeNewStack(stack, parameters)) note(line);
    if (admin !== undefined && !yes && !process.stdin.isTTY)
      throw new ClientError('invalid-input', 'Standard input holds the password, so pass --yes to create the stack');
    if (!yes && !(await confirm('Create it?'))) return declined('created');
    // Before the long wait, so that nobody has to stay for it.
    if (admin !== undefined) password = await readNewPassword();
    await stack.create(parameters);
    note('Creating the stack takes 10 to 15 minutes. If this command is interrupted, run it again.');
  } else if ((options.fromSnapshot ?? options.fromStack) && !isDeepStrictEqual(source, sourceIn(parameters))) {
    throw new ClientError(
      'already-exists',
      `The stack ${name} was not restored from that backup. A restore makes a new stack, so choose another name.`,
    );
  } else if (!update && Object.keys(parameter).length > 0) {
    note('--parameter is ignored, since the stack exists. To change a parameter, add --update.');
  }
  await waitFor(stack);
  if (update && !(await updateStack(stack, parameter, yes))) return declined('changed');
  const outputs = await stack.outputs();
  // A stack of an earlier release has no such parameter, and is protected by --update.
  if (!update && (created || existing?.parameters.BackupDays)) await protect(stack);

  switchToStack(name, outputs, true);
  await withDatabase((operator) => prepareAsOwner(operator, outputs));
  // The rest runs as the functions' user, which shows that it works.
  switchToStack(name, outputs, false);
  return withDatabase(async (operator) => {
    if (admin !== undefined) await addAdministrator(operator, admin, password);
    const isRestore = !update && Object.keys(source).length > 0;
    const lines = [
      ...(isRestore ? await describeRestore(operator.db, name) : []),
      ...(await summarize(operator, name, region)),
    ];
    return { data: { stack: name, account, region, created, outputs }, lines };
  });
}

function parameterPair(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [name = '', value = ''] = text.split(/=(.*)/s);
  if (!Object.hasOwn(PARAMETERS, name) || !PARAMETERS[name]?.test(value))
    throw new InvalidArgumentError(
      'Give EngineVersion=VERSION, MinCapacity=ACUS, MaxCapacity=ACUS, Readers=0 to 2 or BackupDays=1 to 35.',
    );
  if ((earlier[name] ?? value) !== value) throw new InvalidArgumentError(`${name} is already set to ${earlier[name]}.`);
  return { ...earlier, [name]: value };
}

function snapshotId(text: string): string {
  if (/^[\w:-]+$/.test(text)) return text;
  throw new InvalidArgumentError('Give the identifier or the ARN of a cluster snapshot.');
}

/** Without a zone, the same text would be another time on each laptop. */
function pastTime(text: string): string {
  const time = /^\d{4}-\d\d-\d\dT.*(Z|[+-]\d\d:\d\d)$/.test(text) ? new Date(text) : undefined;
  if (time && time.getTime() < Date.now()) return time.toISOString().replace('.000', '');
  throw new InvalidArgumentError('Give a time in the past, with its zone, such as 2026-01-31T09:30:00Z.');
}

export function addSetupCommand(program: Command): void {
  withOutput(
    withChangeOptions(program.command('setup'))
      .description('create, restore or update the database stack on AWS, or finish setting it up')
      .argument('<stack>', 'a name for the CloudFormation stack', stackName)
      .option('--admin <name>', 'also add the first administrator, with a password from a prompt or standard input')
      .option(
        '--parameter <name=value>',
        `one of ${Object.keys(PARAMETERS).join(', ')}; may be repeated`,
        addingUp(parameterPair),
      )
      .option('--update', "bring the stack to this release's template, through a change set")
      .addOption(
        new Option('--from-snapshot <id>', 'restore this cluster snapshot into the new stack')
          .argParser(snapshotId)
          .conflicts(['update', 'fromStack']),
      )
      .addOption(
        new Option('--from-stack <name>', "restore this stack's database into the new stack")
          .argParser(stackName)
          .conflicts('update'),
      )
      .option('--at <time>', 'with --from-stack: the time to go back to (default: the latest)', pastTime),
    (name: string, options: SetupOptions) => runSetup(name, options).catch(rethrowWithAdvice),
  );
}
