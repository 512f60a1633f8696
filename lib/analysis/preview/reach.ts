import { some } from '../../base/text';
import { decide, type Principal } from '../../rules/decide';
import { METHODS, type Method } from '../../rules/methods';
import type { Identity } from '../../rules/owner';
import type { Policy } from '../../rules/policy';
import { ruleTitle } from '../../rules/rule';
import type { Entry } from '../../rules/rule-set';
import type { Segment } from '../../rules/segment';
import { type Spend, WORK_LIMIT, withinBudget } from '../engine/budget';
import { type CallerSet, fillFor, namedIn, namesOf, ownerAt, type Probe, passes } from '../engine/caller-sets';
import { type Example, findExample } from '../engine/examples';
import { coveringIgnoringCase } from '../engine/letter-case';
import { EVERYTHING, focusOn } from '../engine/regions';
import { isAsForeseen, type Outcome, reallyAllows, requestClasses, type Side, sideOf } from '../engine/request-classes';
import { hasShape } from '../engine/steps';
import { type RuleReference, referenceTo } from './preview';

/** What a caller reaches under one rule. */
export interface Reached {
  /** Null stands for the requests that no rule matches. */
  rule: RuleReference | null;
  /** Set if the caller reaches this through a grant in a tenant, and so only on the paths of that tenant. */
  tenant?: string;
  methods: Method[];
  /** Whether it is only the paths that name the caller. */
  asOwner: boolean;
  /** The earlier rules that decide some of its requests instead, and whether each admits the caller too. */
  cutBy: (RuleReference & { admits: boolean })[];
  /** The guarantees that keep the caller from some of the rest. */
  limitedBy: string[];
  /** The earlier rules that refuse the caller all of this behind a greedy route, where case is ignored too. */
  coveredIgnoringCase?: string | undefined;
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
  spend: Spend;
  covering(entry: Entry): Entry[];
  counts(outcome: Outcome): boolean;
}

/** The pattern with the caller's own names in the owner's places, if they fit there. */
function ownSegments({ segments, owner = [] }: Entry, identity: Identity): Segment[] | undefined {
  const own = [...segments];
  for (const { at, field } of owner) {
    const segment = own[at];
    const text = String(identity[field]);
    if (identity[field] === undefined || (segment?.kind === 'shape' && !hasShape(text, segment))) return undefined;
    own[at] = { kind: 'literal', text: text };
  }
  return own;
}

function reachUnder(
  { side, caller, probe, identity, spend, covering, counts }: Work,
  entry: Entry | undefined,
): Reached[] {
  const { policy, callerSets } = side;
  const asOwner = !passes([callerSets.ofRule(entry)], probe);
  if (asOwner && !(caller && entry?.owner)) return [];
  const focus = entry ? focusOn(entry, policy.rules) : EVERYTHING;
  const segments = asOwner && entry && identity ? ownSegments(entry, identity) : focus.segments;
  if (!segments) return [];

  const earlier = new Set<Entry>();
  const onlyGuarantees = new Set<string>();
  const possible = new Set<Method>();
  const shown = new Map<Method, Example>();
  const ownNames = namesOf(identity).flatMap((name) => name ?? []);
  // Later rules have no say here, and for what no rule covers, one path that is unlike them all is enough.
  const hints = new Map([[policy, { split: entry !== undefined, limit: entry?.rank }]]);
  for (const { steps, method, outcomes } of requestClasses(
    { ...focus, segments, ignoreCase: false, ownNames },
    [side],
    spend,
    hints,
  )) {
    const [outcome] = outcomes as [Outcome];
    if (!counts(outcome)) continue;
    const [winner] = outcome.winners;
    if (winner !== entry) {
      if (winner && entry) earlier.add(winner);
      continue;
    }
    const toPass = (needed: readonly CallerSet[]): Probe =>
      identity
        ? namedIn(steps, probe, identity)
        : ((probe.assigned && ownerAt(needed, steps, probe.assigned)) ?? probe);
    // A guarantee that admits only the owner takes away all the paths that name someone else.
    const underRule = toPass(outcome.callerSets.slice(0, 1));
    const who = toPass(outcome.callerSets);
    for (const only of outcome.onlyGuarantees)
      if (!passes([callerSets.ofGuarantee(only)], underRule)) onlyGuarantees.add(ruleTitle(only.rule));
    if (passes(outcome.callerSets, who) && !shown.has(method)) {
      possible.add(method);
      const shows = (example: Example, path: readonly string[]): boolean =>
        isAsForeseen(side, outcome, method, path) &&
        (identity ? decide(policy, caller, example).outcome === 'allow' : reallyAllows(side, who, example, path));
      const example = findExample(steps, method, shows, {
        deeper: segments.at(-1)?.kind === 'many',
        fill: fillFor(who, steps),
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
  const rivals = entry ? covering(entry) : [];
  const isShut =
    rivals.length > 0 && rivals.every((rival) => !rival.owner && !passes([callerSets.ofRule(rival)], probe));
  const coveredIgnoringCase = isShut ? some(rivals.map(({ rule }) => ruleTitle(rule))) : undefined;
  const rule = entry ? referenceTo(entry) : null;
  return [{ rule, methods, asOwner, cutBy, limitedBy: [...onlyGuarantees], coveredIgnoringCase, example }];
}

/** All that a caller's global roles reach, with paths as they are spelled. Behind a greedy route it can only be less. */
export function reach(
  policy: Policy,
  caller: Principal | undefined,
  workLimit: number = WORK_LIMIT,
  counts: Work['counts'] = () => true,
): Reach {
  const reached: Reached[] = [];
  const probe = { name: 'the caller', assigned: caller && [...caller.assigned] };
  const identity = [caller?.id, caller?.username, caller?.subject].some((name) => name !== undefined)
    ? caller
    : undefined;
  const complete = withinBudget(workLimit, (spend) => {
    const side = sideOf(policy, false, spend);
    const covering = coveringIgnoringCase(policy, { segments: side.segments, spend });
    const work = { side, caller, probe, identity, spend, covering, counts };
    for (const entry of [...policy.rules.entries, undefined]) reached.push(...reachUnder(work, entry));
  });
  return { reached, complete };
}
