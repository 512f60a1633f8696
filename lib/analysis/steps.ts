import { foldCase } from '../rules/path';
import type { Segment } from '../rules/segment';
import type { Shape } from '../rules/shape';
import type { Spend } from './budget';

/** A path segment: a given text, or any text that has these shapes and is otherwise like nothing in the rules. */
export type Step = string | readonly Shape[];

/** What one tree can tell apart in the next segment. */
export interface Exits {
  texts: readonly string[];
  shapes: readonly Shape[];
  ignoreCase: boolean;
}

export const hasShape = (text: string, shape: Shape): boolean => shape.test(shape.ignoreCase ? foldCase(text) : text);

/** True only where it is certain that every segment of the first shape has the second. */
export function implies(given: Shape, other: Shape): boolean {
  const hasLetters = /\p{L}/u.test(other.key.replace(/\\[dws]/g, ''));
  if (given.ignoreCase && !other.ignoreCase && hasLetters) return false;
  const isGlob = given.parts.every((part) => part.kind !== 'regex');
  const spelled = (text: string): string => (other.ignoreCase ? foldCase(text) : text);
  if (given.key === other.key || (isGlob && spelled(given.key) === other.key)) return true;
  const [wildcard, another] = other.parts.filter((part) => part.kind !== 'text');
  return (
    wildcard?.kind === 'any' &&
    !another &&
    spelled(given.prefix).startsWith(other.prefix) &&
    spelled(given.suffix).endsWith(other.suffix)
  );
}

function mayOverlap(a: Shape, b: Shape): boolean {
  const spelled = (text: string): string => (a.ignoreCase === b.ignoreCase ? text : foldCase(text));
  const [[start, end], [otherStart, otherEnd]] = [a, b].map(({ prefix, suffix }) => [
    spelled(prefix),
    spelled(suffix),
  ]) as [[string, string], [string, string]];
  return (
    (start.startsWith(otherStart) || otherStart.startsWith(start)) && (end.endsWith(otherEnd) || otherEnd.endsWith(end))
  );
}

/** The same word in a letter case that is not `taken`, if it has one. */
function respelled(folded: string, taken: ReadonlySet<string>): string[] {
  const letters = [...folded];
  const cased = [...letters.keys()].filter(
    (at) => letters[at]?.toUpperCase() !== letters[at] && foldCase(letters[at]?.toUpperCase() ?? '') === letters[at],
  );
  for (let choice = 0; choice < 2 ** cased.length && choice <= taken.size; choice++) {
    const text = letters
      .map((letter, at) => (cased.includes(at) && (choice >> cased.indexOf(at)) & 1 ? letter.toUpperCase() : letter))
      .join('');
    if (!taken.has(text)) return [text];
  }
  return [];
}

/**
 * One step for each way in which the trees can treat a segment that fits `segment`. For a wildcard, the first is one that
 * is unlike anything in them. Each tree has one winner, which needs one shape here, so a step has one from each at most.
 */
export function stepsFor(segment: Segment, ignoreCase: boolean, trees: readonly Exits[], spend: Spend): Step[] {
  const exact = new Set(trees.flatMap((tree) => (tree.ignoreCase ? [] : tree.texts)));
  const mixed = trees.some((tree) => !tree.ignoreCase);
  const spellings = (folded: string): string[] => (mixed ? respelled(folded, exact) : [folded]);
  if (segment.kind === 'literal') {
    if (!ignoreCase) return [segment.text];
    return [...[...exact].filter((text) => foldCase(text) === segment.text), ...spellings(segment.text)];
  }

  const own = segment.kind === 'shape' ? [segment] : [];
  const texts = new Set([...exact, ...trees.flatMap((tree) => (tree.ignoreCase ? tree.texts.flatMap(spellings) : []))]);
  let mixes: (readonly Shape[])[] = [own];
  for (const { shapes } of trees) {
    spend(mixes.length * shapes.length);
    const adds = (mix: readonly Shape[], shape: Shape): boolean =>
      mix.every((other) => mayOverlap(other, shape) && !implies(other, shape));
    mixes = mixes.flatMap((mix) => [
      mix,
      ...shapes.filter((shape) => adds(mix, shape)).map((shape) => [...mix, shape]),
    ]);
  }
  return [
    mixes[0] as Step,
    ...[...texts].filter((text) => own.every((shape) => hasShape(text, shape))),
    ...mixes.slice(1),
  ];
}
