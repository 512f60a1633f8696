import { foldCase } from '../../paths/decode';
import { METHODS, methodBit } from '../../rules/methods';
import type { Policy } from '../../rules/policy';
import { CHOICES } from '../../rules/policy-settings';
import type { Entry, RuleSet } from '../../rules/rule-set';
import { type Shape, shapeOf } from '../../rules/shape';
import type { Spend } from './budget';
import { type Frontier, winnerOf } from './frontier';
import { allSegments } from './languages';
import { regions, type Walk } from './regions';

/**
 * Whether ignoring case can put a request under other rules than its usual spelling is. If not, whatever holds as
 * spelled holds behind a greedy route too, and need not be worked out twice.
 */
export function caseMatters(sets: readonly RuleSet[], spend: Spend): boolean {
  const spellings = new Map<string, string>();
  const shapes = new Set<Shape>();
  for (const segment of sets.flatMap(({ entries }) => entries.flatMap(({ segments }) => segments))) {
    if (segment.kind === 'shape') shapes.add(segment);
    if (segment.kind !== 'literal') continue;
    const folded = foldCase(segment.text);
    if ((spellings.get(folded) ?? segment.text) !== segment.text) return true;
    spellings.set(folded, segment.text);
  }
  const segments = allSegments(CHOICES.allowEncoded, spend);
  /** Ignoring case mostly adds the other spellings of what a shape matches. But it takes `A` out of `[^a-z]`. */
  function isWidenedByCase(shape: Shape): boolean {
    if (shape.parts.every(({ kind }) => kind !== 'regex')) return true;
    const ignoring = shapeOf(shape.parts, true);
    // The same pattern, put to the folded text without the flag that makes RE2 ignore case.
    const ofFolded = shapeOf([{ kind: 'regex', source: `(?-i:${shape.key})` }], true);
    return [
      [shape, ignoring],
      [ofFolded, ignoring],
      [ignoring, ofFolded],
    ].every(([a, b]) => !segments.and(a as Shape)?.without(b as Shape));
  }
  const capitalized = [...spellings].filter(([folded, text]) => folded !== text);
  return [...shapes].some(
    (shape) =>
      foldCase(shape.key) !== shape.key ||
      !isWidenedByCase(shape) ||
      capitalized.some(([folded, text]) => shape.test(folded) !== shape.test(text)),
  );
}

/**
 * Gives, for a rule, the earlier ones that decide all of its requests when case is ignored. Behind a greedy route a
 * caller has to pass those too. It gives none if the rule still decides some request.
 */
export function coveringIgnoringCase(policy: Policy, walk: Walk): (entry: Entry) => Entry[] {
  if (policy.settings.pathCase !== 'both' || !caseMatters([policy.rules], walk.spend)) return () => [];
  const { rules } = policy.ignoringCase();
  return ({ rank, methods }) => {
    const focus = { ...(rules.entries[rank] as Entry), ignoreCase: true };
    const earlier = new Set<Entry>();
    for (const { frontiers } of regions(focus, [{ rules, split: false }], walk)) {
      for (const method of METHODS.filter((name) => methods & methodBit(name))) {
        const winner = winnerOf(frontiers[0] as Frontier, method);
        if (!winner || winner.rank === rank) return [];
        earlier.add(policy.rules.entries[winner.rank] as Entry);
      }
    }
    return [...earlier];
  };
}
