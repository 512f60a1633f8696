import { ALL_METHODS, coveredMethods, METHODS, methodBit, methodNames } from './methods';
import { foldCase, segmentsOf } from './path';
import { alsoMatchesRoot, brokenPattern, patternParser } from './pattern';
import { byPrecedence, type DecidingRule, type Rule } from './rule';
import { search } from './search';
import type { Segment } from './segment';
import { createNode, insert, type Ranked, type TreeNode } from './tree';

export interface Entry extends Ranked {
  rule: DecidingRule;
  segments: readonly Segment[];
  matchesRoot: boolean;
}

export interface RuleSet {
  root: TreeNode<Entry>;
  /** In order of precedence: an entry's rank is its index. */
  entries: readonly Entry[];
  /** The deciding rule for a decoded path. */
  find(method: string, path: string): DecidingRule | undefined;
  /** Every rule that matches, in order of precedence. */
  findAll(method: string, path: string): DecidingRule[];
}

export function compileRuleSet(rules: readonly Rule[], ignoreCase: boolean): RuleSet {
  const parse = patternParser(ignoreCase);
  const root = createNode<Entry>(0);
  const entries = rules.toSorted(byPrecedence).map((rule, rank): Entry => {
    const pattern = parse(rule.pattern);
    const methods = coveredMethods(methodNames(rule.methods));
    if (methods !== undefined && pattern.problem === undefined) {
      const { segments } = pattern;
      return { rank, methods, rule, segments, matchesRoot: segments.length === 1 && alsoMatchesRoot(rule.pattern) };
    }
    const { segments, problem } = brokenPattern(
      pattern.segments,
      pattern.problem ?? `its methods (${rule.methods}) are not all among ${METHODS.join(', ')}`,
    );
    return { rank, methods: ALL_METHODS, rule: { ...rule, roles: [], problem }, segments, matchesRoot: false };
  });
  for (const entry of entries) {
    insert(root, entry.segments, entry);
    if (entry.matchesRoot) insert(root, [], entry);
  }

  const lookUp = (method: string, path: string, all?: Set<Entry>): Entry | undefined =>
    search(root, methodBit(method), segmentsOf(ignoreCase ? foldCase(path) : path), all);

  return {
    root,
    entries,
    find: (method, path) => lookUp(method, path)?.rule,
    findAll(method, path) {
      const all = new Set<Entry>();
      lookUp(method, path, all);
      return [...all].sort((a, b) => a.rank - b.rank).map((entry) => entry.rule);
    },
  };
}
