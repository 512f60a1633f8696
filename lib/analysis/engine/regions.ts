import type { Entry, RuleSet } from '../../rules/rule-set';
import type { Spend } from './budget';
import { advance, exitsOf, type Frontier, frontierOf, keyOf, matchedBy, type Walked } from './frontier';
import { type Language, wordShape } from './languages';
import { isId, type Junction, type Step, stepsFor, textOf } from './steps';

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

export const focusOn = (entry: Entry, { ignoreCase }: RuleSet): Focus & Entry => ({ ...entry, ignoreCase });

export interface Tree extends Walked {
  /** Whether to find each rule of this tree that can win. Otherwise it is only followed along. */
  split: boolean;
  /** The rank of a rule here that is known to match wherever the focus does. */
  limit?: number | undefined;
  /** The rank of the rule that is being studied. Where that can no longer win, nothing is split any further. */
  studied?: number | undefined;
}

export interface Walk {
  /** What a segment can be. */
  segments: Language;
  spend: Spend;
  /** The positions at which a path may name its owner. An id, another word and an unknown text are kept apart there. */
  watched?: readonly number[];
  /** The names of a given caller, which are kept apart there too. */
  ownNames?: readonly string[];
}

/**
 * Splits the paths of a focus into regions, shortest first. Where a tree is not split, the segments that match least in
 * it stand for all, so a rule that wins anywhere under the focus wins in one of those regions.
 */
export function* regions(
  focus: Focus,
  trees: readonly Tree[],
  { segments, spend, watched = [], ownNames = [] }: Walk,
): Generator<Region> {
  const start: Region = {
    steps: [],
    frontiers: trees.map((tree) => frontierOf(tree, [tree.rules.root], tree.limit ?? Number.POSITIVE_INFINITY)),
  };
  const queue: [at: number, region: Region][] = [[0, start]];
  const seen = new Set<string>();
  const kindOf = (step: Step | undefined): string =>
    typeof step === 'string' ? `${isId(step)}${ownNames.indexOf(step)}` : `${typeof step}${step?.id !== undefined}`;
  const mindsCase = ownNames.length > 0 || trees.some(({ rules }) => !rules.ignoreCase);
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
    const mayNameOwner = watched.includes(steps.length);
    const names = mayNameOwner ? ownNames : [];
    const junction: Junction = {
      exits: names.length > 0 ? [...exits, { texts: names, shapes: [], ignoreCase: false }] : exits,
      matchedBy: (text) => [
        ...trees.flatMap((tree, index) => matchedBy(tree, frontierIn(index), text)),
        ...(names.includes(text) ? [wordShape(text, false)] : []),
      ],
      mindsCase,
      mayNameOwner,
      segments,
      spend,
    };
    for (const step of stepsFor(segment, focus.ignoreCase, junction)) {
      spend(cost);
      enqueue(segment.kind === 'many' ? at : at + 1, {
        steps: [...steps, step],
        frontiers: trees.map((tree, index) => advance(tree, frontierIn(index), textOf(step))),
      });
    }
  }
  if (focus.matchesRoot) yield start;
}
