import type { Command } from 'commander';
import type { Context } from '../manage/context';
import { type Change, plan, save } from '../manage/policy';
import { type Result, wholeNumber } from './command';
import { formatPlan } from './format';
import { confirm, printable } from './terminal';

export interface ReviewOptions {
  yes?: boolean;
  allowIncomplete?: boolean;
  dryRun?: boolean;
  revision?: number;
  json?: boolean;
}

export function reviewed(command: Command): Command {
  return command
    .option('-y, --yes', 'do not ask')
    .option('--allow-incomplete', 'with --yes: save even if the preview stopped at its work limit')
    .option('--dry-run', 'show the preview, and change nothing')
    .option('--revision <n>', 'refuse unless the rules are still at this revision', wholeNumber);
}

/** How every command changes rules or roles: preview, ask, then save exactly what was shown. */
export async function review(
  context: Context,
  change: Change,
  { yes, allowIncomplete, dryRun, revision, json }: ReviewOptions,
): Promise<Result> {
  const planned = await plan(context, change, revision);
  const lines = formatPlan(planned);
  const unsaved = { ...planned, applied: false };
  if (dryRun || planned.differences.length === 0) return { data: unsaved, lines, negative: !planned.preview.complete };

  if (!json) process.stdout.write(printable(lines));
  else if (!yes) process.stderr.write(printable(lines));
  if (yes && !planned.preview.complete && !allowIncomplete) {
    return {
      data: unsaved,
      lines: ['Nothing was changed, since the preview is incomplete. To save anyway, add --allow-incomplete.'],
      negative: true,
    };
  }
  if (!yes && !(await confirm('Apply these changes?'))) {
    return { data: unsaved, lines: ['Nothing was changed. Answer yes, or pass --yes.'], negative: true };
  }
  const saved = await save(context, change, planned.revision);
  return {
    data: { ...planned, ...saved, applied: true },
    changed: true,
    lines: [
      `Saved as revision ${saved.revision}. To undo: rolegate rollback ${saved.historyId} --before`,
      ...saved.unrestored.map((title) => `Not all of your application's data could be restored for ${title}.`),
    ],
  };
}
