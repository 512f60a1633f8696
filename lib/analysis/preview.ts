import type { Id } from '../base/id';
import { type Held, judge } from '../rules/decide';
import { METHODS, type Method } from '../rules/methods';
import type { Policy } from '../rules/policy';
import { type DecidingRule, ruleTitle } from '../rules/rule';
import type { Entry } from '../rules/rule-set';
import { WORK_LIMIT, withinBudget } from './budget';
import { type Example, exampleFinder } from './examples';
import { winnerOf } from './frontier';
import { movedPositions } from './order';
import { regions } from './regions';

/** Beside role names, `gains` and `loses` can hold these two. */
export const ANONYMOUS = 'anonymous callers';
export const WITHOUT_ROLES = 'users with no role';

export interface RuleReference {
  id: Id;
  title: string;
}

/** The requests that one rule decided before and one decides after. Null stands for "no rule". */
export interface AccessChange {
  before: RuleReference | null;
  after: RuleReference | null;
  methods: Method[];
  /** A role's name stands for a user who is assigned that role alone. */
  gains: string[];
  loses: string[];
  becomesPublic: boolean;
}

export interface Preview {
  /** What becomes public is first, then other gains, then losses. */
  changes: (AccessChange & { example: Example })[];
  /** Changes that may or may not affect any request: the patterns overlap in a way that could not be worked out. */
  unproved: AccessChange[];
  /** False if the work limit was reached, in which case there may be more changes. */
  complete: boolean;
}

type Effect = Pick<AccessChange, 'gains' | 'loses' | 'becomesPublic'>;

interface Finding {
  before: Entry | undefined;
  after: Entry | undefined;
  effect: Effect;
  possible: Set<Method>;
  shown: Map<Method, Example>;
}

export function preview(before: Policy, after: Policy, workLimit: number = WORK_LIMIT): Preview {
  const effectOf = effects(before, after);
  const findExample = exampleFinder([before, after]);
  const findings = new Map<string, Finding>();

  const complete = withinBudget(workLimit, (spend) => {
    for (const { entry, isOld, twin, everyWinner } of suspects(before, after, effectOf)) {
      const [own, other] = isOld ? [before, after] : [after, before];
      for (const region of regions(entry, own.rules, spend, { rules: other.rules, everyWinner, limit: twin?.rank })) {
        for (const method of METHODS) {
          if (winnerOf(region.own, method) !== entry) continue;
          const rival = winnerOf(region.other, method);
          const [was, is] = isOld ? [entry, rival] : [rival, entry];
          const effect = effectOf(was?.rule, is?.rule);
          if (!effect) continue;
          const key = `${was?.rank} ${is?.rank}`;
          const finding: Finding = findings.get(key) ?? {
            before: was,
            after: is,
            effect,
            possible: new Set(),
            shown: new Map(),
          };
          findings.set(key, finding);
          finding.possible.add(method);
          if (finding.shown.has(method)) continue;
          spend(10);
          const example = findExample(
            region.steps,
            method,
            [
              [before, was],
              [after, is],
            ],
            entry.segments.at(-1)?.kind === 'many',
          );
          if (example) finding.shown.set(method, example);
        }
      }
    }
  });
  return { ...report([...findings.values()]), complete };
}

/**
 * The rules to look under. Where a request's access changes, the rule that decided it or the one that now does was
 * added, removed or moved, or else it is the same rule and admits other callers.
 */
function* suspects(
  before: Policy,
  after: Policy,
  effectOf: ReturnType<typeof effects>,
): Generator<{ entry: Entry; isOld: boolean; twin?: Entry; everyWinner: boolean }> {
  const identity = ({ rule }: Entry): string => JSON.stringify([rule.id, rule.pattern, rule.methods ?? []]);
  const old = new Map(before.rules.entries.map((entry) => [identity(entry), entry]));
  const twins = after.rules.entries.map((entry) => old.get(identity(entry)));
  const kept = new Set(twins);
  const moved = movedPositions(twins.flatMap((twin) => twin?.rank ?? []));

  for (const entry of before.rules.entries) if (!kept.has(entry)) yield { entry, isOld: true, everyWinner: true };
  for (const entry of after.rules.entries) {
    const twin = twins[entry.rank];
    if (!twin || moved.has(twin.rank)) {
      yield { entry, isOld: false, twin, everyWinner: true };
      if (twin) yield { entry: twin, isOld: true, twin: entry, everyWinner: true };
    } else if (effectOf(twin.rule, entry.rule)) yield { entry, isOld: false, twin, everyWinner: false };
  }
}

/** Returns the function that tells who gains and loses when one rule decides in place of another, if anyone does. */
function effects(before: Policy, after: Policy): (was?: DecidingRule, is?: DecidingRule) => Effect | undefined {
  const names = [...new Set([...before.roles, ...after.roles].map((role) => role.name))].sort();
  const callers: [name: string, was: Held, is: Held][] = [
    [ANONYMOUS, undefined, undefined],
    [WITHOUT_ROLES, new Set(), new Set()],
    ...names.map((name): [string, Held, Held] => [name, before.inherit([name]), after.inherit([name])]),
  ];
  const known = new Map<string, Effect | undefined>();
  return (was, is) => {
    const key = JSON.stringify([was?.roles, is?.roles]);
    if (!known.has(key)) {
      const effect: Effect = { gains: [], loses: [], becomesPublic: false };
      for (const [name, heldBefore, heldAfter] of callers) {
        const allowed = judge(after, heldAfter, is).outcome === 'allow';
        if (allowed === (judge(before, heldBefore, was).outcome === 'allow')) continue;
        effect[allowed ? 'gains' : 'loses'].push(name);
        if (allowed && !heldAfter) effect.becomesPublic = true;
      }
      known.set(key, effect.gains.length + effect.loses.length > 0 ? effect : undefined);
    }
    return known.get(key);
  };
}

function referenceTo({ rule }: Entry): RuleReference {
  return { id: rule.id, title: ruleTitle(rule) };
}

function report(findings: readonly Finding[]): Omit<Preview, 'complete'> {
  const urgency = ({ effect }: Finding): number => Number(effect.becomesPublic) + Number(effect.gains.length > 0);
  const result: Omit<Preview, 'complete'> = { changes: [], unproved: [] };
  for (const { before, after, effect, possible, shown } of findings.toSorted((a, b) => urgency(b) - urgency(a))) {
    const change = { before: before ? referenceTo(before) : null, after: after ? referenceTo(after) : null, ...effect };
    const methods = METHODS.filter((method) => shown.has(method));
    const example = methods[0] && shown.get(methods[0]);
    if (example) result.changes.push({ ...change, methods, example });
    const doubtful = METHODS.filter((method) => possible.has(method) && !shown.has(method));
    if (doubtful.length > 0) result.unproved.push({ ...change, methods: doubtful });
  }
  return result;
}
