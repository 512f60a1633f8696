// Where a new rule belongs: ahead of the broader rules that would hide it, and behind the exceptions that it would hide.

import type { Id } from '../../base/id';
import { coveredMethods, METHODS } from '../../rules/methods';
import type { Policy } from '../../rules/policy';
import { compileRuleSet, type Entry, type RuleSet } from '../../rules/rule-set';
import { WORK_LIMIT, withinBudget } from '../engine/budget';
import { type Frontier, winnerOf } from '../engine/frontier';
import { allSegments } from '../engine/languages';
import { regions, type Walk } from '../engine/regions';

/** With neither, the rule stays last. */
export interface Placement {
  /** The rule that it has to go before in order to take effect. */
  before?: Id | undefined;
  /** A rule that matches exactly the same requests. */
  duplicateOf?: Id | undefined;
}

const patternOf = ({ rule }: Entry, ignoreCase: boolean): RuleSet =>
  compileRuleSet([{ ...rule, methods: [] }], ignoreCase);

/** Whether `outer` matches every path that the pattern of `inner` does. */
function containsPaths(outer: RuleSet, inner: Entry, walk: Walk): boolean {
  for (const { frontiers } of regions(
    { ...inner, ignoreCase: outer.ignoreCase },
    [{ rules: outer, split: false }],
    walk,
  ))
    if (!winnerOf(frontiers[0] as Frontier, 'GET')) return false;
  return true;
}

/** Only the methods that the gateway routes: any other is denied before a rule is asked. */
const methodsOf = ({ methods }: Entry): number => methods & (coveredMethods(METHODS) as number);

/** Places the policy's last rule. At the work limit it stays last, where it takes no request from another rule. */
export function placeLastRule({ rules: { entries, ignoreCase }, settings }: Policy): Placement {
  const added = entries.at(-1) as Entry;
  const addedPattern = patternOf(added, ignoreCase);
  const placement: Placement = {};
  const isComplete = withinBudget(WORK_LIMIT, (spend) => {
    const walk = { spend, segments: allSegments(settings.allowEncoded, spend) };
    for (const other of entries.slice(0, -1)) {
      const shared = methodsOf(other) & methodsOf(added);
      if (shared === 0) continue;
      const containsAdded = containsPaths(patternOf(other, ignoreCase), added, walk);
      const isContained = containsPaths(addedPattern, other, walk);
      const hides = containsAdded && shared === methodsOf(added);
      const isHidden = isContained && shared === methodsOf(other);
      if (hides && isHidden) placement.duplicateOf ??= other.rule.id;
      if (isHidden) placement.before = undefined;
      else if (hides || (containsAdded && !isContained)) placement.before ??= other.rule.id;
    }
  });
  return isComplete ? placement : {};
}
