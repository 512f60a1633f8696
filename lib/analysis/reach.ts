import { decide, type Principal } from '../rules/decide';
import { METHODS, type Method } from '../rules/methods';
import type { Identity } from '../rules/owner';

import type { Policy } from '../rules/policy';
import { ruleTitle } from '../rules/rule';
import type { Entry } from '../rules/rule-set';
import type { Segment } from '../rules/segment';
import { type Spend, WORK_LIMIT, withinBudget } from './budget';
import { fillFor, ownerAt, type Probe, passes } from './caller-sets';
import { focusOn } from './changed-areas';
import { type Example, type ExampleFinder, exampleFinder } from './examples';
import { type RuleReference, referenceTo } from './preview';
import { EVERYTHING } from './regions';
import { isAsForeseen, type Outcome, reallyAllows, requestClasses, type Side, sideOf } from './request-classes';
import { hasShape } from './steps';

/** What a caller reaches under one rule. */
export interface Reached {
  /** Null stands for the requests that no rule matches. */
  rule: RuleReference | null;
  methods: Method[];
  /** Whether it is only the paths that name the caller. */
  asOwner: boolean;
  /** The earlier rules that decide some of its requests instead, and whether each admits the caller too. */
  cutBy: (RuleReference & { admits: boolean })[];
  /** The guarantees that keep the caller from some of the rest. */
  limitedBy: string[];
  /** Null if it could not be worked out whether the rule decides any request. */
  example: Example | null;
}

export interface Reach {
  /** In order of precedence. */
  reached: Reached[];
  /** False if the work limit was reached. */
  complete: boolean;
}

interface Work {
  side: Side;
  caller: Principal | undefined;
  probe: Probe;
  /** Undefined for "someone with these roles", who is the owner of some paths. */
  identity: Identity | undefined;
  findExample: ExampleFinder;
  spend: Spend;
}

/** The pattern with the caller's own names in the owner's places, if they fit there. */
function ownSegments({ segments, owner = [] }: Entry, identity: Identity): Segment[] | undefined {
  const own = [...segments];
  for (const { at, field } of owner) {
    const [segment, text] = [own[at], String(identity[field])];
    if (identity[field] === undefined || (segment?.kind === 'shape' && !hasShape(text, segment))) return undefined;
    own[at] = { kind: 'literal', text: text };
  }
  return own;
}

function reachUnder({ side, caller, probe, identity, findExample, spend }: Work, entry: Entry | undefined): Reached[] {
  const { policy, callerSets } = side;
  const asOwner = !passes([callerSets.ofRule(entry)], probe);
  if (asOwner && !(caller && entry?.owner)) return [];
  const focus = entry ? focusOn(entry, policy.rules) : EVERYTHING;
  const segments = asOwner && entry && identity ? ownSegments(entry, identity) : focus.segments;
  if (!segments) return [];

  const [earlier, onlyGuarantees, possible, shown] = [
    new Set<Entry>(),
    new Set<string>(),
    new Set<Method>(),
    new Map<Method, Example>(),
  ];
  // Later rules have no say here, and for what no rule covers, one path that is unlike them all is enough.
  const hints = new Map([[policy, { split: entry !== undefined, limit: entry?.rank }]]);
  for (const { steps, method, outcomes } of requestClasses(
    { ...focus, segments, ignoreCase: false },
    [side],
    spend,
    hints,
  )) {
    const [outcome] = outcomes as [Outcome];
    const [winner] = outcome.winners;
    const who = (probe.assigned && ownerAt(outcome.callerSets, steps, probe.assigned, identity)) ?? probe;
    if (winner !== entry) {
      if (winner && entry) earlier.add(winner);
    } else if (!passes(outcome.callerSets, who)) {
      for (const only of outcome.onlyGuarantees)
        if (!passes([callerSets.ofGuarantee(only)], who)) onlyGuarantees.add(ruleTitle(only.rule));
    } else if (!shown.has(method)) {
      possible.add(method);
      const shows = (example: Example, path: readonly string[]): boolean =>
        isAsForeseen(side, outcome, method, path) &&
        (identity ? decide(policy, caller, example).outcome === 'allow' : reallyAllows(side, who, example, path));
      const example = findExample(steps, method, shows, {
        deeper: segments.at(-1)?.kind === 'many',
        fill: fillFor(who, steps, identity),
      });
      if (example) shown.set(method, example);
    }
  }
  if (possible.size === 0) return [];
  const methods = METHODS.filter((method) => possible.has(method));
  const cutBy = [...earlier]
    .sort((a, b) => a.rank - b.rank)
    .map((rival) => ({ ...referenceTo(rival), admits: passes([callerSets.ofRule(rival)], probe) }));
  const example = methods.map((method) => shown.get(method)).find(Boolean) ?? null;
  return [
    { rule: entry ? referenceTo(entry) : null, methods, asOwner, cutBy, limitedBy: [...onlyGuarantees], example },
  ];
}

/** All that a caller can reach, with paths as they are spelled. Behind a greedy route it can only be less. */
export function reach(policy: Policy, caller: Principal | undefined, workLimit: number = WORK_LIMIT): Reach {
  const reached: Reached[] = [];
  const probe = { name: 'the caller', assigned: caller && [...caller.assigned] };
  const identity = [caller?.id, caller?.username, caller?.subject].some((name) => name !== undefined)
    ? caller
    : undefined;
  const complete = withinBudget(workLimit, (spend) => {
    const work = {
      side: sideOf(policy, false, spend),
      caller,
      probe,
      identity,
      findExample: exampleFinder([policy]),
      spend,
    };
    for (const entry of [...policy.rules.entries, undefined]) reached.push(...reachUnder(work, entry));
  });
  return { reached, complete };
}
