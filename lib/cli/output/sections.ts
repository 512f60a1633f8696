const MOST = { whole: 100, examples: 20, kinds: 10 };

export const figure = (count: number): string => count.toLocaleString('en');

export function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [title, ...lines.map((line) => `  ${line}`), ''];
}

export interface Items<T> {
  items: readonly T[];
  linesOf(item: T): string[];
  /** What it is counted under in a summary. */
  kindsOf(item: T): string[];
}

/** The lines of each item. Of a long list, those of the first few, and how many there are of each kind. */
export function summedUp<T>({ items, linesOf, kindsOf }: Items<T>, all: boolean): string[] {
  if (all || items.length <= MOST.whole) return items.flatMap(linesOf);
  const counts = new Map<string, number>();
  for (const kind of items.flatMap(kindsOf)) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  const kinds = [...counts].sort(([, a], [, b]) => b - a).map(([kind, count]) => `  ${figure(count)} × ${kind}`);
  return [
    ...items.slice(0, MOST.examples).flatMap(linesOf),
    `AND ${figure(items.length - MOST.examples)} MORE, which --all shows. Of all ${figure(items.length)}:`,
    ...kinds.slice(0, MOST.kinds),
    ...(kinds.length > MOST.kinds ? [`  and ${figure(kinds.length - MOST.kinds)} rarer kinds`] : []),
  ];
}
