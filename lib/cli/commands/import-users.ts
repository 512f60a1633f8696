import type { Command } from 'commander';
import { type ImportSummary, planImport } from '../../manage/accounts/import-users';
import { readUsersFile } from '../../manage/accounts/read-users-file';
import type { Operator } from '../../manage/operator';
import { type Result, writeCommand } from '../command';
import { confirm, printable, progress } from '../output/terminal';
import type { ReviewOptions } from './review';

const describeImport = ({ added, withPassword, existing, grants }: ImportSummary): string[] => [
  `Adds ${added} user(s), of whom ${withPassword} have a password.`,
  ...(existing > 0 ? [`${existing} user(s) exist already, and keep their passwords and grants.`] : []),
  ...grants.map(
    ({ role, global, inTenants }) =>
      `Grants ${role}: ${global} time(s) everywhere, and ${inTenants} time(s) in one tenant.`,
  ),
];

async function runImport(operator: Operator, name: string, { yes, dryRun, json }: ReviewOptions): Promise<Result> {
  progress('Comparing the file with the database…');
  const { summary, apply } = await planImport(operator, readUsersFile(name));
  progress('');
  const unsaved = { ...summary, applied: false };
  if (summary.added + summary.grants.length === 0) return { data: unsaved, lines: ['No changes.'] };
  if (dryRun) return { data: unsaved, lines: describeImport(summary) };
  if (!json || !yes) (json ? process.stderr : process.stdout).write(printable(describeImport(summary)));
  if (!yes && !(await confirm('Import these users?')))
    return { data: unsaved, lines: ['Nothing was changed. Answer yes, or pass --yes.'], negative: true };
  progress('Importing…');
  const done = await apply();
  return { data: { ...done, applied: true }, lines: [`Imported. ${done.added} user(s) are new.`], changed: true };
}

export function addImportCommand(user: Command): void {
  const command = user
    .command('import <file>')
    .description('add users and grants from a CSV file with the columns username, roles, tenant and password_hash')
    .option('--dry-run', 'show what would be added, and change nothing');
  writeCommand(command, runImport);
}
