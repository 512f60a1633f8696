import { foldCase } from '../rules/path';
import { CHOICES } from '../rules/policy-settings';
import type { RuleSet } from '../rules/rule-set';
import { type Shape, shapeOf } from '../rules/shape';
import type { Spend } from './budget';
import { allSegments } from './languages';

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
