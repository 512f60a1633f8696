import type { Command } from 'commander';
import type { ListRequest, Page, PageRequest } from '../store/db/paging';
import type { Result } from './command';
import { wholeNumber } from './options';
import { table } from './output/table';
import { print, printable } from './output/terminal';

const JSON_PAGE = 100;

export interface ListOptions {
  search?: string;
  offset?: number;
  limit?: number;
  json?: boolean;
}

export function listing(command: Command): Command {
  return command
    .option('--search <text>', 'show only the items that contain this text')
    .option('--offset <n>', 'skip this many items', wholeNumber)
    .option('--limit <n>', 'show at most this many items', wholeNumber);
}

export function pageRequest({ search = '', offset = 0, limit, json }: ListOptions): PageRequest {
  return { q: search, offset, limit: limit ?? (json ? JSON_PAGE : Number.MAX_SAFE_INTEGER) };
}

const notesOn = (shown: number, total: number): string[] =>
  shown < total ? [`${shown} of ${total} shown. See --offset, --limit and --search.`] : [];

/** With no heading, the rows stand alone. */
export function pageResult<T>(
  page: Page<T>,
  heading: readonly string[],
  rowsOf: (item: T) => unknown[][],
): Result & { notes: string[] } {
  const { items, total } = page;
  return {
    data: page,
    lines: total === 0 ? ['None.'] : table([...(heading.length > 0 ? [heading] : []), ...items.flatMap(rowsOf)]),
    notes: notesOn(items.length, total),
  };
}

/** For a list that may have millions of items. As text, each page is printed when it has been read. */
export async function longList<T>(
  options: ListOptions,
  read: (request: ListRequest<T>) => Promise<Page<T>>,
  heading: readonly string[],
  rowsOf: (item: T) => unknown[][],
): Promise<Result & { notes: string[] }> {
  if (options.json) return pageResult(await read(pageRequest(options)), heading, rowsOf);
  let shown = 0;
  async function onPage(items: T[]): Promise<void> {
    await print(printable(table([...(shown === 0 ? [heading] : []), ...items.flatMap(rowsOf)])));
    shown += items.length;
  }
  const page = await read({ ...pageRequest(options), onPage });
  return shown === 0 ? pageResult(page, heading, rowsOf) : { data: page, lines: [], notes: notesOn(shown, page.total) };
}
