import type { Command } from 'commander';
import type { Page, PageRequest } from '../store/db/paging';
import type { Result } from './command';
import { wholeNumber } from './options';
import { table } from './output/table';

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
    notes: items.length < total ? [`${items.length} of ${total} shown. See --offset, --limit and --search.`] : [],
  };
}
