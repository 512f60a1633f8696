import { type Command, Option } from 'commander';
import { who } from '../../manage/inspect/who';
import {
  COLUMNS,
  CSV_HEAD,
  cellsOf,
  csvFoot,
  csvRow,
  describeOpening,
  INCOMPLETE,
  type WhoLine,
} from '../../manage/inspect/who-report';
import type { Operator } from '../../manage/operator';
import { dbCommand, type Result } from '../command';
import { names } from '../options';
import { table } from '../output/table';
import { print, printable } from '../output/terminal';

type WhoOptions = { methods?: string[]; csv?: boolean; json?: boolean };

async function runWho(operator: Operator, pattern: string, { methods, csv, json }: WhoOptions): Promise<Result> {
  let count = 0;
  function asText(lines: readonly WhoLine[]): string {
    const callers = lines.filter(({ kind }) => kind !== 'everyone').map(cellsOf);
    const heading = count === 0 && callers.length > 0 ? [COLUMNS.map((name) => name.toUpperCase())] : [];
    count += callers.length;
    const openings = lines.filter(({ kind }) => kind === 'everyone').map(describeOpening);
    return printable([...openings, ...table([...heading, ...callers])]);
  }
  const asCsv = (lines: readonly WhoLine[]): string =>
    (count++ === 0 ? CSV_HEAD : '') + lines.map((line) => csvRow(cellsOf(line))).join('');

  const onLines = json ? undefined : (lines: WhoLine[]) => print((csv ? asCsv : asText)(lines));
  const data = await who(operator, { pattern, methods, offset: 0, limit: Number.MAX_SAFE_INTEGER, onLines });
  const remarks = [...(data.complete ? [] : [INCOMPLETE]), ...data.notes];
  if (csv) await print(csvFoot(data));
  const lines = csv ? [] : [...(count === 0 ? ['No user, key, subject or group is listed.'] : []), ...remarks];
  return { data, lines, notes: csv ? remarks : [], negative: !data.complete };
}

export function addWhoCommand(program: Command): void {
  const command = program
    .command('who <pattern>')
    .description('list everyone who can reach any URL of a pattern, and through which role')
    .option('--methods <names>', 'only with one of these HTTP methods', names)
    .addOption(new Option('--csv', 'print CSV, for a spreadsheet').conflicts('json'));
  dbCommand(command, runWho);
}
