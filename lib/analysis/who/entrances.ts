// An entrance stands for all the requests under a pattern that let in the same callers. A path may spell a caller's own
// name or tenant, so the entrances depend on those names. One analysis serves all names that the patterns treat alike.

import { addTo } from '../../base/multimap';
import { foldCase } from '../../paths/decode';
import type { Policy } from '../../rules/policy';
import type { Entry, RuleSet } from '../../rules/rule-set';
import { shapeKey } from '../../rules/shape';
import { tenantOf } from '../../rules/tenants';
import { budgetOf } from '../engine/budget';
import { focusOn } from '../engine/regions';
import { type Outcome, type RequestClass, requestClasses, type Side, sideOf } from '../engine/request-classes';
import { hasShape, isId, type Step, textOf } from '../engine/steps';
import { markTenantPaths } from '../engine/tenant-marks';

export interface Entrance extends Pick<RequestClass, 'steps' | 'method'> {
  side: Side;
  outcome: Outcome;
  tenant: string | undefined;
}

/** The key of the entrances at which no role is needed. */
export const NO_ROLE = null;

export interface Entrances {
  /** The names that the entrances' steps spell. Any other caller's names go in their places. */
  names: Names;
  /** The entrances at which each role helps. */
  byRole: Map<string | typeof NO_ROLE, Entrance[]>;
}

type Names = readonly (string | undefined)[];

/** Returns the function whose result is equal for two names only if every pattern treats them alike. */
function classifier(entries: readonly Entry[]): (name: string) => string {
  const segments = entries.flatMap((entry) => entry.segments);
  const words = new Set(segments.flatMap((one) => (one.kind === 'literal' ? foldCase(one.text) : [])));
  const shapes = [...new Map(segments.flatMap((one) => (one.kind === 'shape' ? [[shapeKey(one), one]] : []))).values()];
  return (name) =>
    words.has(foldCase(name)) ? `/${name}` : `${isId(name)}${shapes.map((shape) => Number(hasShape(name, shape)))}`;
}

function rolesThatHelp({ callerSets }: Outcome): (string | typeof NO_ROLE)[] {
  const guarded = callerSets.filter(({ signedIn }) => !signedIn);
  const needsNoRole = guarded.every(({ owner }) => owner) || callerSets.every(({ anonymous }) => anonymous);
  return [...(needsNoRole ? [NO_ROLE] : []), ...new Set(guarded.flatMap(({ roles }) => [...roles]))];
}

export interface EntranceFinder {
  entrancesFor(names: Names): Entrances;
  /** False once the work limit, which all analyses share, has been reached. */
  isComplete(): boolean;
}

/** `pattern` is a set of one rule. */
export function entranceFinder(policy: Policy, pattern: RuleSet, workLimit: number): EntranceFinder {
  const marked = markTenantPaths(policy);
  const classOf = classifier([pattern, marked.rules, marked.onlyGuarantees].flatMap(({ entries }) => entries));
  const budget = budgetOf(workLimit);
  const known = new Map<string, Entrances>();
  let side: Side | undefined;
  let complete = true;

  function analyze(names: Names, byRole: Entrances['byRole']): void {
    side ??= sideOf(marked, false, budget.spend);
    const watched = [...side.watched, ...policy.tenantPrefixes.map(({ length }) => length)];
    const ownNames = names.flatMap((name) => name || []);
    const focus = { ...focusOn(pattern.entries[0] as Entry, pattern), ownNames };
    const kindOf = (step: Step | undefined): unknown => (typeof step === 'string' ? step : step?.id !== undefined);
    const seen = new Set<string>();
    for (const { steps, method, outcomes } of requestClasses(focus, [{ ...side, watched }], budget.spend)) {
      const [outcome] = outcomes as [Outcome];
      const tenant = tenantOf(policy.tenantPrefixes, steps.map(textOf), pattern.ignoreCase);
      const needs = outcome.callerSets.map(({ id, owner = [] }) => [id, ...owner.map(({ at }) => kindOf(steps[at]))]);
      const key = JSON.stringify([needs, tenant && ownNames.indexOf(tenant)]);
      if (seen.has(key)) continue;
      seen.add(key);
      for (const role of rolesThatHelp(outcome)) addTo(byRole, role, { side, steps, method, outcome, tenant });
    }
  }

  function entrancesFor(names: Names): Entrances {
    const key = JSON.stringify(names.map((name) => name && [names.indexOf(name), classOf(name)]));
    const entrances = known.get(key) ?? { names, byRole: new Map() };
    if (!known.has(key)) complete &&= budget.attempt(() => analyze(names, entrances.byRole));
    known.set(key, entrances);
    return entrances;
  }
  return { entrancesFor, isComplete: () => complete };
}
