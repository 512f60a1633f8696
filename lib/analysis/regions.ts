import type { Entry, RuleSet } from '../rules/rule-set';
import type { Segment } from '../rules/segment';
import type { Shape } from '../rules/shape';
import type { Spend } from './budget';
import { advance, exitsOf, type Frontier, frontierOf, keyOf, type Step } from './frontier';

/** A family of paths that the rules cannot tell apart. */
export interface Region {
  steps: readonly Step[];
  own: Frontier;
  other: Frontier;
}

/** A second rule set to follow along. With `everyWinner`, each of its rules that can win under the pattern is found. */
export interface Comparison {
  rules: RuleSet;
  everyWinner: boolean;
  /** The rank of a rule there that is known to match wherever the pattern does. */
  limit?: number;
}

const UNLIKE_ANYTHING: Step = [];

/**
 * Splits the paths that a pattern matches into regions, shortest first.
 *
 * Where the pattern has a wildcard, one segment that is unlike anything in the rules stands for all: it matches the
 * fewest rules, so a rule that wins anywhere under the pattern wins there. That makes the result exact for literals,
 * `*` and `**`. Two different shapes are assumed to overlap without either containing the other, unless their ends
 * show otherwise, so a region with a shape in it may be empty. None is ever left out.
 */
export function* regions(
  { segments, matchesRoot, rank }: Pick<Entry, 'segments' | 'matchesRoot' | 'rank'>,
  rules: RuleSet,
  spend: Spend,
  comparison?: Comparison,
): Generator<Region> {
  const start: Region = {
    steps: [],
    own: frontierOf([rules.root], Number.POSITIVE_INFINITY),
    other: frontierOf(comparison ? [comparison.rules.root] : [], comparison?.limit ?? Number.POSITIVE_INFINITY),
  };
  const queue: [at: number, region: Region][] = [[0, start]];
  const seen = new Set<string>();
  const enqueue = (at: number, region: Region): void => {
    const key = `${at} ${keyOf(region.own)} ${keyOf(region.other)}`;
    if (!seen.has(key)) queue.push([at, region]);
    seen.add(key);
  };

  for (const [at, region] of queue) {
    const segment = segments[at];
    if (!segment) {
      yield region;
      continue;
    }
    const { steps, own, other } = region;
    if (segment.kind === 'many') enqueue(at + 1, region);
    const mayStillWin = rank <= own.limit;
    const exits =
      comparison?.everyWinner && mayStillWin && segment.kind !== 'literal' ? exitsOf(other) : new Set<string>();
    spend(exits.size);
    for (const step of stepsFor(segment, exits)) {
      spend(1 + own.nodes.length + other.nodes.length);
      enqueue(segment.kind === 'many' ? at : at + 1, {
        steps: [...steps, step],
        own: advance(own, step),
        other: advance(other, step),
      });
    }
  }
  if (matchesRoot) yield start;
}

function stepsFor(segment: Segment, exits: Iterable<string | Shape>): Step[] {
  if (segment.kind === 'literal') return [segment.text];
  const own = segment.kind === 'shape' ? segment : undefined;
  const steps: Step[] = [own ? [own] : UNLIKE_ANYTHING];
  for (const exit of exits) {
    if (typeof exit === 'string') {
      if (!own || own.test(exit)) steps.push(exit);
    } else if (!own) steps.push([exit]);
    else if (mayOverlap(own, exit)) steps.push([own, exit]);
  }
  return steps;
}

function mayOverlap(a: Shape, b: Shape): boolean {
  return (
    (a.prefix.startsWith(b.prefix) || b.prefix.startsWith(a.prefix)) &&
    (a.suffix.endsWith(b.suffix) || b.suffix.endsWith(a.suffix))
  );
}
