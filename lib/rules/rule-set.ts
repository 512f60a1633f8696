import { foldCase, segmentsOf } from '../paths/decode';
import { ALL_METHODS, coveredMethods, METHODS, type MethodSet, methodBit, methodNames } from './methods';
import { IS_OWNER, type OwnerVariable, ownerVariables } from './owner';
import { alsoMatchesRoot, brokenPattern, type Pattern, patternParser } from './pattern';
import { byPrecedence, type DecidingRule, type Rule } from './rule';
import { search } from './search';
import type { Segment } from './segment';
import { createNode, insert, type Ranked, type TreeNode } from './tree';

export interface Entry extends Ranked {
  rule: DecidingRule;
  segments: readonly Segment[];
  matchesRoot: boolean;
  /** Only if the rule admits the owner. */
  owner: readonly OwnerVariable[] | undefined;
}

export interface RuleSet {
  root: TreeNode<Entry>;
  /** In order of precedence: an entry's rank is its index. */
  entries: readonly Entry[];
  ignoreCase: boolean;
}

/** A rule that cannot be read denies everyone everything below its literal prefix. */
export function entryOf(rule: Rule, rank: number, pattern: Pattern): Entry {
  const methods = coveredMethods(methodNames(rule.methods));
  const owner = rule.roles.includes(IS_OWNER) ? ownerVariables(rule.pattern) : undefined;
  if (methods !== undefined && pattern.problem === undefined && typeof owner !== 'string') {
    const { segments } = pattern;
    return {
      rank,
      methods,
      rule,
      segments,
      matchesRoot: segments.length === 1 && alsoMatchesRoot(rule.pattern),
      owner,
    };
  }
  const { segments, problem } = brokenPattern(
    pattern.segments,
    pattern.problem ??
      (typeof owner === 'string' ? owner : `its methods (${rule.methods}) are not all among ${METHODS.join(', ')}`),
  );
  return {
    rank,
    methods: ALL_METHODS,
    rule: { ...rule, roles: [], problem },
    segments,
    matchesRoot: false,
    owner: undefined,
  };
}

export function compileRuleSet(rules: readonly Rule[], ignoreCase: boolean): RuleSet {
  const parse = patternParser(ignoreCase);
  const root = createNode<Entry>(0);
  const entries = rules.toSorted(byPrecedence).map((rule, rank) => entryOf(rule, rank, parse(rule.pattern)));
  for (const entry of entries) {
    insert(root, entry.segments, entry);
    if (entry.matchesRoot) insert(root, [], entry);
  }
  return { root, entries, ignoreCase };
}

/** The first match for a path's decoded segments. With `all`, every match is added to that instead. */
export function match(
  rules: RuleSet,
  method: MethodSet,
  segments: readonly string[],
  all?: Entry[],
): Entry | undefined {
  return search(rules.root, method, rules.ignoreCase ? segments.map(foldCase) : segments, all);
}

/** Every match, in order of precedence. */
export function matchAll(rules: RuleSet, method: MethodSet, segments: readonly string[]): Entry[] {
  const all: Entry[] = [];
  if (rules.entries.length > 0) match(rules, method, segments, all);
  return all.length > 1 ? [...new Set(all)].sort((a, b) => a.rank - b.rank) : all;
}

/** The deciding rule for a decoded path. */
export function findRule(rules: RuleSet, method: string, path: string): DecidingRule | undefined {
  return match(rules, methodBit(method), segmentsOf(path))?.rule;
}
