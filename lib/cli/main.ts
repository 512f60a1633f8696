#!/usr/bin/env node
import { CommanderError } from 'commander';
import { ClientError, cliMessageOf } from '../base/client-error';
import { messageOf, stackOf } from '../base/log';
import { printable, progress } from './output/terminal';
import { createProgram } from './program';

// Under Node 20 the AWS SDK starts with nine lines on its future versions. This copy of it is bundled, and stays as it is.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

const program = createProgram();

// `rolegate export | head` is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

program.parseAsync().catch((error: unknown) => {
  const isUsage = error instanceof CommanderError;
  process.exitCode = isUsage && error.exitCode === 0 ? 0 : 2;
  if (isUsage) return;
  progress('');
  const message = error instanceof ClientError ? cliMessageOf(error) : messageOf(error);
  process.stderr.write(printable(`rolegate: ${message}`.split('\n')));
  if (program.opts().verbose) process.stderr.write(printable(stackOf(error).split('\n')));
  if (process.argv.includes('--json')) {
    const code = error instanceof ClientError ? error.code : 'error';
    process.stdout.write(
      `${JSON.stringify({ error: { code, message, ...(error instanceof ClientError && error.details.facts) } })}\n`,
    );
  }
});
