// Reads a CSV file of users, as a spreadsheet saves it. No message quotes a cell that could hold a password or a hash.

import { CsvError, parse } from 'csv-parse/sync';
import { ClientError } from '../../base/client-error';
import { readText } from '../../base/read-text';

const MAX_MEGABYTES = 32;
const MAX_ROWS = 200_000;
const MAX_SHOWN_FAULTS = 20;
const COLUMNS = ['username', 'roles', 'tenant', 'password_hash'] as const;

/** An empty cell, or a column that the file does not have, is an empty string. */
export type UserRow = Record<(typeof COLUMNS)[number], string> & { line: number };

export interface UsersFile {
  name: string;
  rows: UserRow[];
}

export type Fault = [line: number, message: string];

export function refuseFaults(name: string, faults: readonly Fault[]): void {
  if (faults.length === 0) return;
  const shown = faults.toSorted(([a], [b]) => a - b).slice(0, MAX_SHOWN_FAULTS);
  const rest = faults.length > shown.length ? [`And ${faults.length - shown.length} more.`] : [];
  const lines = shown.map(([line, message]) => `${name}, line ${line}: ${message}`);
  throw new ClientError('invalid-input', [...lines, ...rest, 'Nothing was imported.'].join('\n'));
}

/** The first line with a cell `username`. Any lines above it are a title. */
const HEADER = /^(?:.*[,;\t])? *"?username"? *(?:[,;\t].*)?$/im;

function recordsOf(name: string, text: string): { cells: string[]; line: number }[] {
  const header = HEADER.exec(text);
  if (!header) throw new ClientError('invalid-input', `${name} has no header line with the column "username"`);
  const above = text.slice(0, header.index).split('\n').length - 1;
  const delimiter = /[,;\t]/.exec(header[0])?.[0] ?? ',';
  const records: { cells: string[]; line: number }[] = [];
  let next = above + 1;
  try {
    parse(text.slice(header.index), {
      delimiter,
      relax_column_count: true,
      trim: delimiter !== '\t',
      on_record(record: string[], { lines }) {
        const cells = record.map((cell) => cell.trim());
        if (cells.some(Boolean)) records.push({ cells, line: next });
        if (records.length > MAX_ROWS + 1) refuseFaults(name, [[next, `A file may have at most ${MAX_ROWS} rows.`]]);
        next = above + lines + 1;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    refuseFaults(name, [[next, 'A quotation mark is out of place, or is never closed.']]);
  }
  return records;
}

export function readUsersFile(name: string): UsersFile {
  const [header = { cells: [], line: 1 }, ...records] = recordsOf(name, readText(name, MAX_MEGABYTES));
  const columns = header.cells.map((cell) => cell.toLowerCase().replace(/[ -]/g, '_'));
  // A misspelt `tenant` that was ignored would make every grant a global one.
  const wrongColumns = columns.flatMap((column, index): Fault[] => {
    const title = JSON.stringify(header.cells[index]?.slice(0, 40));
    if (column === '') return [];
    if (columns.indexOf(column) < index) return [[header.line, `The column ${title} is there twice.`]];
    return COLUMNS.some((known) => known === column)
      ? []
      : [[header.line, `The column ${title} is none of ${COLUMNS.join(', ')}. Rename or remove it.`]];
  });
  refuseFaults(name, wrongColumns);

  const faults: Fault[] = [];
  const rows = records.map(({ cells, line }) => {
    if (cells.some((cell, index) => cell && !columns[index]))
      faults.push([line, 'A cell has no column. Put quotes around a cell that contains the separator.']);
    else if (cells.length <= columns.indexOf('tenant')) faults.push([line, 'The row ends before its tenant.']);
    return {
      line,
      ...Object.fromEntries(COLUMNS.map((column) => [column, cells[columns.indexOf(column)] ?? ''])),
    } as UserRow;
  });
  refuseFaults(name, faults);
  return { name, rows };
}
