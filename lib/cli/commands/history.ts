import { type Command, InvalidArgumentError, Option } from 'commander';
import * as z from 'zod';
import { ClientError } from '../../base/client-error';
import { describeDifference } from '../../manage/diff';
import { type ListedEntry, listEntries, showEntry } from '../../manage/history';
import type { Operator } from '../../manage/operator';
import { deleteEntries, findOldEntries } from '../../store/history/entries';
import { dbCommand, type Result, writeCommand } from '../command';
import { type ListOptions, listing, longList } from '../listing';
import { wholeNumber } from '../options';
import { confirm, progress } from '../output/terminal';

const reasonOf = ({ reason }: ListedEntry): string[] => (reason ? [`Reason: ${reason}`] : []);

function rowsOf(entry: ListedEntry): unknown[][] {
  const { id, at, actor, via, action, summary, found = [] } = entry;
  const [first, ...rest] = [...summary.split('\n'), ...found.map((line) => `Found: ${line}`), ...reasonOf(entry)];
  return [[id, at, `${actor} (${via})`, action, first], ...rest.map((line) => ['', '', '', '', line])];
}

async function runHistory(operator: Operator, id: number | undefined, options: ListOptions): Promise<Result> {
  if (id !== undefined) {
    const entry = await showEntry(operator, id);
    const heading = `Entry ${id}: ${entry.action} by ${entry.actor} (${entry.via}) at ${entry.at}`;
    const lines = [...reasonOf(entry), ...entry.differences.map(describeDifference)];
    return { data: entry, lines: [heading, ...lines.map((line) => `  ${line}`)] };
  }
  const heading = ['ID', 'WHEN', 'WHO', 'ACTION', 'WHAT'];
  return longList<ListedEntry>(options, (request) => listEntries(operator, request), heading, rowsOf);
}

function timeOf(text: string): number {
  if (z.union([z.iso.date(), z.iso.datetime({ offset: true })]).safeParse(text).success) return Date.parse(text);
  throw new InvalidArgumentError('Give a date such as 2030-01-31, or a time such as 2030-01-31T12:00:00Z.');
}

type PruneOptions = { keep?: number; before?: number; dryRun?: boolean; yes?: boolean };

async function runPrune({ db }: Operator, { keep, before, dryRun, yes }: PruneOptions): Promise<Result> {
  const old = keep === undefined ? before !== undefined && { before } : { keep };
  if (!old) throw new ClientError('invalid-input', 'Say which entries to delete, with --keep N or --before DATE');
  const ids = await findOldEntries(db, old);
  const entries = `${ids.length} history ${ids.length === 1 ? 'entry' : 'entries'}`;
  const kept = { entries: ids.length, applied: false };
  if (dryRun || ids.length === 0) return { data: kept, lines: [`That would delete ${entries}.`] };
  progress('');
  if (!yes && process.stdin.isTTY && !(await confirm(`Delete ${entries}, with no way to roll back to them?`)))
    return { data: kept, lines: ['Nothing was changed.'], negative: true };
  await deleteEntries(db, ids);
  return { data: { ...kept, applied: true }, lines: [`Deleted ${entries}.`], changed: true };
}

export function addHistoryCommands(program: Command): void {
  const history = program.command('history');
  dbCommand(
    listing(
      history
        .description('list the history of changes, or show one entry')
        .argument('[id]', 'the id of a history entry', wholeNumber),
    ),
    runHistory,
  );
  writeCommand(
    history
      .command('prune')
      .description('delete older history entries; on a terminal, asks for confirmation')
      .option('--keep <count>', 'keep this many of the newest entries', wholeNumber)
      .addOption(
        new Option('--before <date>', 'delete the entries from before this date, in UTC')
          .argParser(timeOf)
          .conflicts('keep'),
      )
      .option('--dry-run', 'count the entries that would be deleted, and change nothing'),
    runPrune,
  );
}
