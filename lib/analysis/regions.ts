import type { Entry } from '../rules/rule-set';
import type { Spend } from './budget';
import { advance, exitsOf, type Frontier, frontierOf, keyOf, type Walked } from './frontier';
import { type Step, stepsFor } from './steps';

/** A family of paths that the trees cannot tell apart, with its frontier in each. */
export interface Region {
  steps: readonly Step[];
  frontiers: readonly Frontier[];
}

/** The paths to look at: those that a pattern matches. */
export interface Focus extends Pick<Entry, 'segments' | 'matchesRoot'> {
  ignoreCase: boolean;
}

export const EVERYTHING: Focus = { segments: [{ kind: 'many' }], matchesRoot: false, ignoreCase: false };

export interface Tree extends Walked {
  /** Whether to find each rule of this tree that can win. Otherwise it is only followed along. */
  split: boolean;
  /** The rank of a rule here that is known to match wherever the focus does. */
  limit?: number | undefined;
  /** The rank of the rule that is being studied. Where that can no longer win, nothing is split any further. */
  studied?: number | undefined;
}

/**
 * Splits the paths of a focus into regions, shortest first.
 *
 * Where a tree is not split, one segment that is unlike anything in it stands for all: that matches the fewest rules, so
 * a rule that wins anywhere under the focus wins there. The result is exact for literals, `*` and `**`. Two different
 * shapes are assumed to overlap without either containing the other, unless their ends show otherwise, so a region with a
 * shape in it may be empty. None is ever left out.
 *
 * At the `watched` positions a path may name its owner, so a number, another word and an unknown text are kept apart.
 */
export function* regions(
  focus: Focus,
  trees: readonly Tree[],
  spend: Spend,
  watched: readonly number[] = [],
): Generator<Region> {
  const start: Region = {
    steps: [],
    frontiers: trees.map((tree) => frontierOf(tree, [tree.rules.root], tree.limit ?? Number.POSITIVE_INFINITY)),
  };
  const queue: [at: number, region: Region][] = [[0, start]];
  const seen = new Set<string>();
  const kindOf = (step: Step | undefined): string =>
    typeof step === 'string' ? String(/^-?\d+$/.test(step)) : typeof step;
  const enqueue = (at: number, region: Region): void => {
    const key = `${at} ${region.frontiers.map(keyOf).join(' ')} ${watched.map((position) => kindOf(region.steps[position]))}`;
    if (!seen.has(key)) queue.push([at, region]);
    seen.add(key);
  };

  for (const [at, region] of queue) {
    const segment = focus.segments[at];
    if (!segment) {
      yield region;
      continue;
    }
    const { steps, frontiers } = region;
    const frontierIn = (index: number): Frontier => frontiers[index] as Frontier;
    if (segment.kind === 'many') enqueue(at + 1, region);
    const mayStillWin = trees.every(({ studied = 0 }, index) => studied <= frontierIn(index).limit);
    const exits = trees.flatMap(({ split, rules: { ignoreCase } }, index) => {
      // A word leaves no choice, except in its case.
      const hasChoice = segment.kind !== 'literal' || (focus.ignoreCase && !ignoreCase);
      return split && mayStillWin && hasChoice ? { ...exitsOf(frontierIn(index)), ignoreCase } : [];
    });
    for (const { texts } of exits) spend(texts.length);
    const cost = frontiers.reduce((sum, { nodes }) => sum + nodes.length, 1);
    for (const step of stepsFor(segment, focus.ignoreCase, exits, spend)) {
      spend(cost);
      enqueue(segment.kind === 'many' ? at : at + 1, {
        steps: [...steps, step],
        frontiers: trees.map((tree, index) => advance(tree, frontierIn(index), step)),
      });
    }
  }
  if (focus.matchesRoot) yield start;
}
