#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { ClientError } from '../base/client-error';
import { messageOf, stackOf } from '../base/log';
import { addCallerCommands } from './caller-commands';
import { addEditCommands } from './edit-commands';
import { addInspectCommands } from './inspect-commands';
import { addPolicyCommands } from './policy-commands';
import { addSetupCommand } from './setup';
import { printable, progress } from './terminal';
import { addTrafficCommand } from './traffic';
import { addUserCommands } from './user-commands';
import { addVerifyCommand } from './verify';

// Under Node 20 the AWS SDK starts with nine lines on its future versions. This copy of it is bundled, and stays as it is.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

const program = new Command('rolegate')
  .description('Manage the URL rules, roles and users in the database that DATABASE_URL or --stack names.')
  .version(version)
  .option('--verbose', "with any command: add an error's stack trace and cause")
  .addHelpText(
    'after',
    '\nExit status:\n  0  success\n  1  a denied request, lint findings, an incomplete preview, or a change that you declined\n  2  an error',
  )
  .exitOverride();
addSetupCommand(program);
addPolicyCommands(program);
addInspectCommands(program);
addTrafficCommand(program);
addVerifyCommand(program);
addEditCommands(program);
addUserCommands(program);
addCallerCommands(program);

// `rolegate export | head` is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

program.parseAsync().catch((error: unknown) => {
  const isUsage = error instanceof CommanderError;
  process.exitCode = isUsage && error.exitCode === 0 ? 0 : 2;
  if (isUsage) return;
  progress('');
  process.stderr.write(printable(`rolegate: ${messageOf(error)}`.split('\n')));
  if (program.opts().verbose) process.stderr.write(printable(stackOf(error).split('\n')));
  if (process.argv.includes('--json')) {
    const code = error instanceof ClientError ? error.code : 'error';
    process.stdout.write(
      `${JSON.stringify({ error: { code, message: messageOf(error), ...(error instanceof ClientError && error.details.facts) } })}\n`,
    );
  }
});
