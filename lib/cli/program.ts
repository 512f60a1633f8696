import { Command } from 'commander';
import { version } from '../../package.json';
import { addCallerCommands } from './commands/callers';
import { addEditCommands } from './commands/edits';
import { addInspectCommands } from './commands/inspect';
import { addPolicyCommands } from './commands/policy';
import { addSetupCommand } from './commands/setup';
import { addTrafficCommand } from './commands/traffic';
import { addUserCommands } from './commands/users';
import { addVerifyCommand } from './commands/verify';
import { addWhoCommand } from './commands/who';
import { refuseRepeats } from './options';
import { connectToAws } from './stack';

export function createProgram(): Command {
  const program = new Command('rolegate')
    .description('Manage the URL rules, roles and users in the database that DATABASE_URL or --stack names.')
    .version(version)
    .option('--verbose', "with any command: add an error's stack trace and cause")
    .option('--profile <name>', 'with any command: use this AWS profile, even if the environment has keys')
    .option('--region <name>', 'with any command: the AWS Region of the stack')
    .hook('preAction', (self) => connectToAws(self.opts()))
    .addHelpText(
      'after',
      '\nExit status:\n  0  success\n  1  a denied request, lint findings, an incomplete answer, or a change that you declined\n  2  an error',
    )
    .exitOverride();
  addSetupCommand(program);
  addPolicyCommands(program);
  addInspectCommands(program);
  addWhoCommand(program);
  addTrafficCommand(program);
  addVerifyCommand(program);
  addEditCommands(program);
  addUserCommands(program);
  addCallerCommands(program);
  refuseRepeats(program);
  return program;
}
