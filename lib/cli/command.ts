import { userInfo } from 'node:os';
import { type Command, Option } from 'commander';
import type { Tokens } from '../identity/tokens';
import { createCredentialVerifier, loadTokens } from '../identity/verify-credential';
import { parseInput, why } from '../manage/input-schemas';
import type { Operator } from '../manage/operator';
import { describeDatabase } from '../settings/database-url';
import { environment } from '../settings/environment';
import { withKeptSecret } from '../settings/local-secret';
import { type Environment, LOCAL_DATABASE_URL, readSettings, type Settings } from '../settings/settings';
import type { StackOutputs } from '../settings/stack';
import { openDatabase } from '../store/db/open';
import { note, printable, progress } from './output/terminal';
import { loadCloudFormation, rethrowWithAdvice, stackName, withStackOutputs } from './stack';

/** A migration may have to index a large table. */
const DEFAULTS = { DATABASE_TIMEOUT_MS: '120000' };

let read: Environment | undefined;

/** Read once, so that a note on `.env` is printed once. */
export function commandEnvironment(): Environment {
  read ??= environment(DEFAULTS, note);
  return read;
}

export const commandSettings = (env = commandEnvironment()): Settings =>
  readSettings({ DATABASE_URL: LOCAL_DATABASE_URL, ...env });

/** From here on, the command works on this stack's database. */
export function switchToStack(stack: string, outputs: StackOutputs, asOwner: boolean): void {
  read = withStackOutputs(commandEnvironment(), stack, outputs, asOwner);
}

async function readStackOutputs(name: string): Promise<StackOutputs> {
  // `.env` may name the AWS profile and the Region.
  commandEnvironment();
  const { openStack } = await loadCloudFormation();
  return (await openStack(name)).outputs();
}

export interface Result {
  /** What `--json` prints. */
  data: unknown;
  lines: readonly string[];
  /** Beside the text, on standard error. */
  notes?: readonly string[];
  /** Exit status 1: denied, findings, or declined. */
  negative?: boolean;
  /** Whether it has changed the database, which is then named. */
  changed?: boolean;
}

function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run as a user who has no name.
    return `uid ${process.getuid?.()}`;
  }
}

/** ROLEGATE_ACTOR is only a claim, so it stands beside the system's user, and never in its place. */
function actor(): string {
  const claimed = process.env.ROLEGATE_ACTOR?.trim();
  return claimed ? `${systemUser()} (for ${claimed})` : systemUser();
}

let reason: string | undefined;

/** Every change takes both options, even if it asks nothing, so that a script can pass them to each. */
export const withChangeOptions = (command: Command): Command =>
  command
    .option('-y, --yes', 'do not ask for confirmation')
    .option('--reason <text>', 'why the change is made, for its history entry')
    .hook('preAction', () => {
      ({ reason } = parseInput(why, command.opts()));
    });

/** Gives a command `--json`, and prints its result. `run` gets the arguments, then the options. */
export function withOutput<Args extends unknown[]>(command: Command, run: (...args: Args) => Promise<Result>): void {
  command.option('--json', 'print JSON').action(async (...args: unknown[]) => {
    // A command that has subcommands, as `history` does, takes their --json for its own.
    const { json } = command.optsWithGlobals();
    progress('Working…');
    const { data, lines, notes = [], negative } = await run(...(args as Args));
    progress('');
    process.stdout.write(json ? `${JSON.stringify(data, null, 2)}\n` : printable(lines));
    if (!json) notes.forEach(note);
    process.exitCode = negative ? 1 : 0;
  });
}

/** For a command that uses the database. Only `migrate` does so as the database's owner. */
export function withStackOption(command: Command): Command {
  const option = new Option('--stack <name>', 'use the database and the signing key of this CloudFormation stack');
  return command.addOption(option.argParser(stackName).conflicts('file')).hook('preAction', async () => {
    const { stack } = command.opts<{ stack?: string }>();
    if (stack === undefined) return;
    switchToStack(stack, await readStackOutputs(stack).catch(rethrowWithAdvice), command.name() === 'migrate');
  });
}

export async function withDatabase<T>(run: (operator: Operator) => Promise<T>, create = false): Promise<T> {
  const settings = commandSettings();
  const db = await openDatabase(settings, { create, onWait: note });
  try {
    const verifyCredential: Operator['verifyCredential'] = async (presented) => {
      const ownTokens = (): Promise<Tokens> => loadTokens(commandSettings(withKeptSecret(commandEnvironment(), '.')));
      return (await createCredentialVerifier({ settings, log: () => {}, now: Date.now }, ownTokens))(presented);
    };
    return await run({ db, settings, verifyCredential, now: Date.now, actor: actor(), via: 'cli', reason });
  } finally {
    await db.close();
  }
}

/** A command that works on the database. */
export function dbCommand<Args extends unknown[]>(
  command: Command,
  run: (operator: Operator, ...args: Args) => Promise<Result>,
  { create = false }: { create?: boolean } = {},
): void {
  withOutput(withStackOption(command), async (...args: Args) => {
    const result = await withDatabase((operator) => run(operator, ...args), create);
    if (!result.changed) return result;
    const database = describeDatabase(commandSettings().database);
    return {
      ...result,
      data: { ...(result.data as object), database },
      lines: [...result.lines, `Database: ${database}`],
    };
  });
}

/** A command that changes the database at once, with no preview. */
export const writeCommand: typeof dbCommand = (command, run, options) =>
  dbCommand(withChangeOptions(command), run, options);
