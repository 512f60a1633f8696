import type { Command } from 'commander';
import { ClientError } from '../../base/client-error';
import type { Operator } from '../../manage/operator';
import { type Change, planWithPolicies, save } from '../../manage/policy/plan-and-save';
import { replayChange } from '../../traffic/replay';
import { type Result, withChangeOptions } from '../command';
import { listOf, wholeNumber } from '../options';
import { formatPlan } from '../output/format';
import { confirm, printable, progress } from '../output/terminal';
import { formatTrafficPreview, trafficLog } from './traffic';

export interface ReviewOptions {
  yes?: boolean;
  reason?: string;
  allowIncomplete?: boolean;
  dryRun?: boolean;
  revision?: number;
  traffic?: string[];
  maxRefused?: number;
  all?: boolean;
  json?: boolean;
}

/** For a command that shows a preview. */
export const addPreviewOptions = (command: Command): Command =>
  command
    .option('--all', 'show a long preview in full, instead of a summary')
    .option('--traffic <log>', "also replay the authorizer's log: a file, a folder or -; may be repeated", listOf())
    .option(
      '--max-refused <n>',
      'with --traffic: exit with 1, and save nothing, if the change would newly refuse more than n requests',
      wholeNumber,
    );

export function addConfirmOptions(command: Command): Command {
  return withChangeOptions(addPreviewOptions(command))
    .option('--allow-incomplete', 'with --yes: save even if the preview is incomplete')
    .option('--dry-run', 'show the preview, and change nothing')
    .option('--revision <n>', 'refuse unless the rules are still at this revision', wholeNumber);
}

/** How every command changes rules or roles: preview, ask, then save exactly what was shown. */
export async function review(
  operator: Operator,
  change: Change,
  { yes, allowIncomplete, dryRun, revision, traffic: logs, maxRefused, all = false, json }: ReviewOptions,
): Promise<Result> {
  if (maxRefused !== undefined && !logs)
    throw new ClientError('invalid-input', '--max-refused needs a log to replay. Add --traffic LOG');
  progress('Working out who would gain and lose access…');
  const [plan, ...policies] = await planWithPolicies(operator, change, revision);
  const traffic = logs && (await replayChange(trafficLog(logs, operator.db), ...policies));
  progress('');
  const planned = { ...plan, traffic };
  const lines = formatPlan(plan, traffic ? formatTrafficPreview(traffic) : [], all);
  const isComplete = plan.preview.complete && traffic?.complete !== false;
  const unsaved = { ...planned, applied: false };
  if (traffic && traffic.lost > (maxRefused ?? traffic.lost)) {
    const verdict = `Nothing was changed, since this would refuse more of the log's requests than --max-refused ${maxRefused} allows.`;
    return { data: unsaved, lines: [...lines, '', verdict], negative: true };
  }
  if (dryRun || planned.differences.length === 0) return { data: unsaved, lines, negative: !isComplete };

  if (!json) process.stdout.write(printable(lines));
  else if (!yes) process.stderr.write(printable(lines));
  if (yes && !isComplete && !allowIncomplete) {
    return {
      data: unsaved,
      lines: ['Nothing was changed, since the preview is incomplete. To save anyway, add --allow-incomplete.'],
      negative: true,
    };
  }
  if (!yes && !(await confirm('Apply these changes?'))) {
    return { data: unsaved, lines: ['Nothing was changed. Answer yes, or pass --yes.'], negative: true };
  }
  progress('Saving…');
  const saved = await save(operator, change, planned.revision);
  return {
    data: { ...planned, ...saved, applied: true },
    changed: true,
    lines: [
      `Saved as revision ${saved.revision}. To undo: rolegate rollback ${saved.historyId} --before`,
      ...saved.unrestored.map((title) => `Not all of your application's data could be restored for ${title}.`),
    ],
  };
}
