import { decide } from '../rules/decide';
import { METHODS, type Method, methodBit } from '../rules/methods';
import { compileView, type Policy, type View } from '../rules/policy';
import { type Entry, match, matchAll } from '../rules/rule-set';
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
  views: View[];
  callerSets: CallerSets;
  /** The positions at which any pattern names an owner. */
  watched: number[];
  /** What a segment can be under its settings. */
  segments: Language;
}

export function sideOf(policy: Policy, isProxyRoute: boolean, spend: Spend): Side {
  const views: View[] = [policy];
  if (isProxyRoute && policy.settings.pathCase === 'both') {
    // Not the policy's own second view, which may share its nodes with the first.
    views.push(compileView(policy.source, policy.onlyGuarantees.entries.length > 0 ? policy.guarantees : [], true));
  }
  const owners = [policy.rules, policy.onlyGuarantees].flatMap(({ entries }) =>
    entries.flatMap(({ owner }) => owner ?? []),
  );
  return {
    policy,
    isProxyRoute,
    views,
    callerSets: callerSetsOf(policy, spend),
    segments: allSegments(policy.settings.allowEncoded, spend),
    watched: [...new Set(owners.map(({ at }) => at))],
  };
}

/** What a side makes of a request. */
export interface Outcome {
  /** One for each view. */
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

/** What is known beforehand about the rules of a view, and saves work. */
export type Hints = ReadonlyMap<View, Partial<Pick<Tree, 'split' | 'limit' | 'studied'>>>;

/** Goes through all requests under a focus. Where a rule is `studied`, it leaves out those that another decides. */
export function* requestClasses(
  focus: Focus & { methods?: number; owner?: Entry['owner']; ownNames?: readonly string[] },
  sides: readonly Side[],
  spend: Spend,
  hints?: Hints,
): Generator<RequestClass> {
  const trees: Tree[] = [];
  const add = (tree: Tree): number => trees.push(tree) - 1;
  const places = sides.map(({ views }) =>
    views.map((view) => ({
      rules: add({ rules: view.rules, split: true, ...hints?.get(view) }),
      onlyGuarantees:
        view.onlyGuarantees.entries.length > 0
          ? add({ rules: view.onlyGuarantees, split: true, all: true })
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
      const outcomes = places.map((views, index): Outcome => {
        const { ofRule, ofGuarantee } = (sides[index] as Side).callerSets;
        const winners = views.map(({ rules }) => winnerOf(at(rules), method));
        const onlyGuarantees = views.flatMap((view) =>
          view.onlyGuarantees === undefined ? [] : matchesOf(at(view.onlyGuarantees), method),
        );
        return { winners, onlyGuarantees, callerSets: [...winners.map(ofRule), ...onlyGuarantees.map(ofGuarantee)] };
      });
      yield { steps, method, outcomes };
    }
  }
}

/** Whether a real request meets just the rules and guarantees that were foreseen for it. */
export function isAsForeseen(
  { views }: Side,
  { winners, onlyGuarantees }: Outcome,
  method: Method,
  segments: readonly string[],
): boolean {
  const met = views.flatMap((view) => matchAll(view.onlyGuarantees, methodBit(method), segments));
  return (
    views.every((view, index) => match(view.rules, methodBit(method), segments) === winners[index]) &&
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
