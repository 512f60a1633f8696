import { decide } from '../../rules/decide';
import { METHODS, type Method, methodBit } from '../../rules/methods';
import { compileMatcher, type Matcher, type Policy } from '../../rules/policy';
import { type Entry, match, matchAll } from '../../rules/rule-set';
import type { Spend } from './budget';
import { type CallerSet, type CallerSets, callerFor, callerSetsOf, type Probe } from './caller-sets';
import type { Example } from './examples';
import { type Frontier, matchesOf, winnerOf } from './frontier';
import { allSegments, type Language } from './languages';
import { type Focus, regions, type Tree } from './regions';
import type { Step } from './steps';

/** A policy as it applies on one kind of route. */
export interface Side {
  policy: Policy;
  isProxyRoute: boolean;
  /** Two where `pathCase: both` applies: as spelled, and with case ignored. */
  matchers: Matcher[];
  callerSets: CallerSets;
  /** The positions at which any pattern names an owner. */
  watched: number[];
  /** What a segment can be under its settings. */
  segments: Language;
}

export function sideOf(policy: Policy, isProxyRoute: boolean, spend: Spend): Side {
  const matchers: Matcher[] = [policy];
  if (isProxyRoute && policy.settings.pathCase === 'both') {
    // Not the policy's own second matcher, which may share its nodes with the first.
    matchers.push(
      compileMatcher(policy.source, policy.onlyGuarantees.entries.length > 0 ? policy.guarantees : [], true),
    );
  }
  const owners = [policy.rules, policy.onlyGuarantees].flatMap(({ entries }) =>
    entries.flatMap(({ owner }) => owner ?? []),
  );
  return {
    policy,
    isProxyRoute,
    matchers,
    callerSets: callerSetsOf(policy, spend),
    segments: allSegments(policy.settings.allowEncoded, spend),
    watched: [...new Set(owners.map(({ at }) => at))],
  };
}

/** What a side makes of a request. */
export interface Outcome {
  /** One for each matcher. */
  winners: (Entry | undefined)[];
  onlyGuarantees: Entry[];
  /** Those of the winners, then those of the `only` guarantees. */
  callerSets: CallerSet[];
}

/** Requests that every side treats alike. */
export interface RequestClass {
  steps: readonly Step[];
  method: Method;
  outcomes: Outcome[];
}

/** What is known beforehand about the rules of a matcher, and saves work. */
export type Hints = ReadonlyMap<Matcher, Partial<Pick<Tree, 'split' | 'limit' | 'studied'>>>;

/** Goes through all requests under a focus. Where a rule is `studied`, it leaves out those that another decides. */
export function* requestClasses(
  focus: Focus & { methods?: number; owner?: Entry['owner']; ownNames?: readonly string[] },
  sides: readonly Side[],
  spend: Spend,
  hints?: Hints,
): Generator<RequestClass> {
  const trees: Tree[] = [];
  const add = (tree: Tree): number => trees.push(tree) - 1;
  const places = sides.map(({ matchers }) =>
    matchers.map((matcher) => ({
      rules: add({ rules: matcher.rules, split: true, ...hints?.get(matcher) }),
      onlyGuarantees:
        matcher.onlyGuarantees.entries.length > 0
          ? add({ rules: matcher.onlyGuarantees, split: true, all: true })
          : undefined,
    })),
  );
  const watched = [...new Set([...sides.flatMap((side) => side.watched), ...(focus.owner ?? []).map(({ at }) => at)])];
  const methods = METHODS.filter((method) => (focus.methods ?? -1) & methodBit(method));

  for (const { steps, frontiers } of regions(focus, trees, {
    segments: (sides[0] as Side).segments,
    spend,
    watched,
    ownNames: focus.ownNames,
  })) {
    const at = (index: number): Frontier => frontiers[index] as Frontier;
    for (const method of methods) {
      if (trees.some(({ studied }, index) => studied !== undefined && winnerOf(at(index), method)?.rank !== studied))
        continue;
      const outcomes = places.map((matchers, index): Outcome => {
        const { ofRule, ofGuarantee } = (sides[index] as Side).callerSets;
        const winners = matchers.map(({ rules }) => winnerOf(at(rules), method));
        const onlyGuarantees = matchers.flatMap((matcher) =>
          matcher.onlyGuarantees === undefined ? [] : matchesOf(at(matcher.onlyGuarantees), method),
        );
        return { winners, onlyGuarantees, callerSets: [...winners.map(ofRule), ...onlyGuarantees.map(ofGuarantee)] };
      });
      yield { steps, method, outcomes };
    }
  }
}

/** Whether a real request meets just the rules and guarantees that were foreseen for it. */
export function isAsForeseen(
  { matchers }: Side,
  { winners, onlyGuarantees }: Outcome,
  method: Method,
  segments: readonly string[],
): boolean {
  const met = matchers.flatMap((matcher) => matchAll(matcher.onlyGuarantees, methodBit(method), segments));
  return (
    matchers.every((matcher, index) => match(matcher.rules, methodBit(method), segments) === winners[index]) &&
    met.length === new Set(onlyGuarantees).size &&
    met.every((entry) => onlyGuarantees.includes(entry))
  );
}

/** The real decision, for a real caller of this kind. */
export function reallyAllows(
  { policy, isProxyRoute }: Side,
  probe: Probe,
  example: Example,
  segments: readonly string[],
): boolean {
  return decide(policy, callerFor(policy, probe, segments), { ...example, isProxyRoute }).outcome === 'allow';
}
