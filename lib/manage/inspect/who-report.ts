// The answer of `who`, and its forms as words and as a CSV file. The console uses this file too.

import type { WayIn } from '../../analysis/who/ways-in';
import type { Id } from '../../base/id';

export const CALLER_KINDS = ['everyone', 'group', 'user', 'key', 'subject'] as const;

export interface WhoLine extends WayIn {
  kind: (typeof CALLER_KINDS)[number];
  /** A username, a key's id and name, a subject or a group. A named provider's subject or group starts with `NAME:`. */
  name: string;
  userId: Id | null;
  username: string | null;
  /** What keeps the caller out for now: `disabled`, `locked` or `blocked`. */
  states: string[];
}

export interface WhoReport {
  items: WhoLine[];
  nextOffset: number | null;
  /** False if the work limit was reached. */
  complete: boolean;
  notes: string[];
  revision: number;
}

export const INCOMPLETE =
  'INCOMPLETE: the analysis stopped at its work limit. More callers may have access than these.';

const OPENINGS = {
  public: 'PUBLIC: anyone can reach part of this pattern',
  'signed-in': 'OPEN TO EVERYONE WHO IS SIGNED IN: part of this pattern needs no role',
  owner: 'OPEN TO THE OWNER: part of this pattern lets in the caller whom the path names',
};

export const describeOpening = ({ way, example }: WayIn): string =>
  `${OPENINGS[way as keyof typeof OPENINGS]}, such as ${example.method} ${example.path}`;

export const COLUMNS = ['kind', 'name', 'user', 'state', 'way', 'role', 'through', 'tenant', 'until', 'example'];

export function cellsOf({
  kind,
  name,
  username,
  states,
  way,
  role,
  through,
  tenant,
  expiresAt,
  example,
}: WhoLine): string[] {
  const request = `${example.method} ${example.path}`;
  return [kind, name, username, states.join(', '), way, role, through, tenant, expiresAt, request].map(
    (cell) => cell ?? '',
  );
}

/** A spreadsheet runs a cell that starts with = + - or @, even between quotes, and makes a number or a date of 007 or MAR1. */
const NOT_TEXT = /^(\P{L}|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W?\d)/iu;
const ISO_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

/** An apostrophe keeps a cell text. Where the list separator is a semicolon, a cell can also start after one. */
const asText = (cell: string): string =>
  (NOT_TEXT.test(cell) && !ISO_TIME.test(cell) ? `'${cell}` : cell).replace(/([;\t\r\n][\s"]*)(?=[=+@-])/g, "$1'");

export const csvRow = (cells: readonly string[]): string =>
  `${cells.map((cell) => `"${asText(cell).replaceAll('"', '""')}"`).join(',')}\r\n`;

/** Without the byte order mark, Excel would not read the file as UTF-8. */
export const CSV_HEAD = `\uFEFF${csvRow(COLUMNS)}`;

/** The last rows of the file, which goes on to people who never see the command's output. */
export const csvFoot = ({ complete, notes }: Pick<WhoReport, 'complete' | 'notes'>): string =>
  [...(complete ? [] : [INCOMPLETE]), ...notes]
    .map((note) => csvRow(COLUMNS.map((_, index) => ['note', note][index] ?? '')))
    .join('');
