import stringWidth from 'string-width';
import wrapAnsi from 'wrap-ansi';
import { escaped } from './terminal';

const GAP = '  ';
const NARROWEST = 8;

/** The library takes microseconds a character, and a list may have a million cells. */
const widthOf = (text: string): number => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text));

/** Takes from the widest column until all fit. */
function fitted(widths: number[], room: number): number[] {
  const total = (most: number): number =>
    widths.reduce((sum, width) => sum + Math.min(width, most) + GAP.length, -GAP.length);
  let most = Math.max(...widths);
  while (most > NARROWEST && total(most) > room) most--;
  return widths.map((width) => Math.min(width, most));
}

/** On a terminal, a cell that does not fit is wrapped. Elsewhere a row stays one line, for grep. */
export function table(rows: readonly (readonly unknown[])[]): string[] {
  const cells = rows.map((row) => row.map((cell) => escaped(String(cell))));
  const natural = (cells[0] ?? []).map((_, column) =>
    cells.reduce((most, row) => Math.max(most, widthOf(row[column] ?? '')), 0),
  );
  const widths = fitted(natural, process.stdout.columns || Number.POSITIVE_INFINITY);
  return cells.flatMap((row) => {
    const columns = widths.map((width, column) => {
      const cell = row[column] ?? '';
      const lines = widthOf(cell) > width ? wrapAnsi(cell, width, { hard: true }).split('\n') : [cell];
      return { width, lines };
    });
    return Array.from({ length: Math.max(...columns.map(({ lines }) => lines.length)) }, (_, index) =>
      columns
        .map(({ width, lines: { [index]: text = '' } }) => text + ' '.repeat(Math.max(0, width - widthOf(text))))
        .join(GAP)
        .trimEnd(),
    );
  });
}
