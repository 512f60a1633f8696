// A rules file has no ids, and a rule's row may hold the host application's data. So each rule of a file takes over
// the row that it most likely stands for, and only the rest are added or removed.

import type { Id } from '../../base/id';
import { addTo } from '../../base/multimap';
import type { DraftRule } from '../../rules/draft';

type Likeness = (rule: DraftRule) => unknown;

/** For each rule, the id of the stored one that it stands for, if there is one. */
export function identifyRules(stored: readonly DraftRule[], rules: readonly DraftRule[]): (Id | undefined)[] {
  const pairs = new Map<DraftRule, DraftRule>();
  const taken = new Set<DraftRule>();

  /** Pairs the unpaired rules that are alike, in order, wherever `agree` says yes. */
  function pair(likeness: Likeness, agree: (old: DraftRule[], given: DraftRule[]) => boolean = () => true): void {
    const grouped = (unpaired: readonly DraftRule[]): Map<string, DraftRule[]> => {
      const groups = new Map<string, DraftRule[]>();
      for (const rule of unpaired) addTo(groups, JSON.stringify(likeness(rule)), rule);
      return groups;
    };
    const free = grouped(stored.filter((rule) => !taken.has(rule)));
    for (const [key, given] of grouped(rules.filter((rule) => !pairs.has(rule)))) {
      const old = free.get(key) ?? [];
      for (const [index, rule] of agree(old, given) ? old.slice(0, given.length).entries() : []) {
        pairs.set(given[index] as DraftRule, rule);
        taken.add(rule);
      }
    }
  }

  pair(({ pattern, methods, roles }) => [pattern, methods, roles]);
  pair(({ pattern, methods }) => [pattern, methods]);
  pair(({ pattern }) => pattern);

  // What is left has another pattern. It is the same rule if it begins alike and admits the same, or stands in its place.
  const oneForOne = (old: DraftRule[], given: DraftRule[]): boolean => old.length === given.length;
  pair(({ pattern, methods, roles }) => [pattern.slice(0, 4), methods, roles], oneForOne);
  const follows = new Map<DraftRule, Id | null>();
  for (const list of [stored, rules]) {
    let last: Id | null = null;
    for (const rule of list) {
      follows.set(rule, last);
      last = (taken.has(rule) ? rule : pairs.get(rule))?.id ?? last;
    }
  }
  pair((rule) => follows.get(rule), oneForOne);
  return rules.map((rule) => pairs.get(rule)?.id);
}
