// The signs by which a file says that it is not the whole of what was asked for.

const EDGE = 4096;
/** A row of Logs Insights: as JSON, as the AWS CLI's text, YAML or table, or as CSV. */
const ROW =
  /"@message"|RESULTS\t@message\t|field: '@message'|\| {2}@message |\n"?\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3}"?,|,"?\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3}"?\r?\n/g;
const ROW_LIMITS = [1000, 10_000, 100_000];

const rowsIn = (text: string): number => text.match(ROW)?.length ?? 0;

/** A field of the AWS CLI's answer, as JSON, as YAML or in a table. No text inside a log line has this form. */
const fieldIn = (text: string, name: string, value: string): string | undefined =>
  new RegExp(`(?:"${name}": *"?|^[ -]*${name}: |^\\|+  ${name} *\\|  )(${value})`, 'm').exec(text)?.[1];

const UNFINISHED = 'Scheduled|Running|Cancelled|Failed|Timeout|Unknown';
/** As text, the answer's first line has its values without their names. */
const STATUS_AS_TEXT = new RegExp(`^(?:\\S+\\t)*(${UNFINISHED})\\r?\\n`);

export interface CutShortWatch {
  write(text: string): void;
  /** Why the file is not whole, as the rest of a sentence about it. */
  end(): string | undefined;
}

export function cutShortWatch(): CutShortWatch {
  let head = '';
  let tail = '';
  let rows = 0;
  return {
    write(text) {
      if (head.length < EDGE) head += text.slice(0, EDGE);
      // A row may lie across two pieces.
      if (head.includes('@message')) rows += rowsIn(tail + text) - rowsIn(tail);
      tail = (tail + text.slice(-EDGE)).slice(-EDGE);
    },
    end() {
      const edges = `${head}\n${tail}`;
      const status = fieldIn(edges, 'status', UNFINISHED) ?? STATUS_AS_TEXT.exec(head)?.[1];
      const matched = Number(fieldIn(edges, 'recordsMatched', '[\\d.]+') ?? Number.NaN);
      if (fieldIn(edges, '[nN]extToken', '(?!null)\\S') || /^NEXTTOKEN\t/m.test(edges))
        return 'has a nextToken, so more events remain to be fetched';
      if (status) return `is of a query whose status is ${status}`;
      if (matched > rows) return `has ${rows} of the ${matched} rows that its query matched`;
      if (Number.isNaN(matched) && ROW_LIMITS.includes(rows))
        return `has exactly ${rows} rows, which is a limit of Logs Insights`;
      // An indented document is closed in the first column. A last line may lack its line break.
      const isOpen = /^[[{]\r?\n/.test(head) ? !/\n[\]}]\s*$/.test(tail) : /\{[^\n}]*$/.test(tail);
      return isOpen ? 'ends in the middle' : undefined;
    },
  };
}
