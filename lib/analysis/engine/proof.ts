import { compileGuarantees, type Guarantee, guaranteeTitle, PROMISES, type PromiseKind } from '../../rules/guarantee';
import { methodBit } from '../../rules/methods';
import { IS_OWNER, isOwner } from '../../rules/owner';
import type { Policy } from '../../rules/policy';
import { RESERVED_ROLES } from '../../rules/roles';
import { ruleTitle } from '../../rules/rule';
import { compileRuleSet, type Entry, match, type RuleSet } from '../../rules/rule-set';
import { type Spend, WORK_LIMIT, withinBudget } from './budget';
import {
  ANONYMOUS,
  type CallerSet,
  callerFor,
  fillFor,
  ownerAt,
  type Probe,
  passes,
  rolesAt,
  WITHOUT_ROLES,
  withRole,
} from './caller-sets';
import { type Example, findExample } from './examples';
import { caseMatters } from './letter-case';
import { focusOn } from './regions';
import { isAsForeseen, type Outcome, reallyAllows, requestClasses, type Side, sideOf } from './request-classes';
import type { Step } from './steps';

export interface Breach {
  guarantee: Guarantee;
  /** Says who gets in or is refused, and by which rule. */
  message: string;
  /** Without one, the guarantee could be neither proved nor disproved. */
  example?: Example;
  /** The roles assigned to the caller of the example. Null if anonymous. */
  roles?: readonly string[] | null;
}

export interface Proof {
  /** At most one for each guarantee. */
  breaches: Breach[];
  /** False if the work limit was reached. */
  complete: boolean;
}

/** An `only` is enforced on each request too. What is proved is that the rules alone would keep it. */
function withoutEnforcement(policy: Policy): Policy {
  const onlyGuarantees = compileRuleSet([], false);
  return { ...policy, onlyGuarantees, ignoringCase: () => ({ ...policy.ignoringCase(), onlyGuarantees }) };
}

/** The least endowed callers whom `callerSets` let in. If any caller breaks an `only`, one of these does. */
function intruders(callerSets: readonly CallerSet[], only: CallerSet, steps: readonly Step[]): Probe[] {
  const others = rolesAt(callerSets).filter((name) => !only.roles.has(name));
  // Two caller sets may each want another role.
  const together =
    callerSets.length > 1 && others.length > 1 ? [{ name: `a user with ${others.join(', ')}`, assigned: others }] : [];
  const owners = [[], ...(callerSets.length > 1 ? [others] : [])].flatMap(
    (assigned) => ownerAt(callerSets, steps, assigned) ?? [],
  );
  return [ANONYMOUS, WITHOUT_ROLES, ...others.map(withRole), ...together, ...owners].filter(
    (probe) => !passes([only], probe),
  );
}

/** The least endowed callers to whom an `always` is promised. */
function entitled({ rule }: Entry, callerSet: CallerSet, steps: readonly Step[]): Probe[] {
  return [
    ...(callerSet.anonymous ? [ANONYMOUS] : []),
    ...(callerSet.signedIn ? [WITHOUT_ROLES] : []),
    ...rule.roles.filter((name) => !RESERVED_ROLES.has(name)).map(withRole),
    ...(rule.roles.includes(IS_OWNER) ? [ownerAt([callerSet], steps) ?? []].flat() : []),
  ];
}

interface Obligation {
  kind: PromiseKind;
  /** The guarantee as a set of one rule. */
  rules: RuleSet;
  /** The policy under proof, and then any whose own breaches are excused. */
  sides: Side[];
}

function refute({ kind, rules, sides }: Obligation, spend: Spend): Omit<Breach, 'guarantee'> | undefined {
  const [entry] = rules.entries as [Entry];
  const [side] = sides as [Side];
  const promised = side.callerSets.ofGuarantee(entry);
  const getsIn = kind === 'only';
  let doubt: Omit<Breach, 'guarantee'> | undefined;
  for (const { steps, method, outcomes } of requestClasses(focusOn(entry, rules), sides, spend)) {
    const [{ callerSets, winners }, earlier] = outcomes as [Outcome, Outcome?];
    const probes = getsIn ? intruders(callerSets, promised, steps) : entitled(entry, promised, steps);
    spend(probes.length >> 3);
    for (const probe of probes.filter(
      (one) => passes(callerSets, one) === getsIn && (!earlier || passes(earlier.callerSets, one) !== getsIn),
    )) {
      const shows = (example: Example, segments: readonly string[]): boolean =>
        match(rules, methodBit(method), segments) === entry &&
        isAsForeseen(side, outcomes[0] as Outcome, method, segments) &&
        (!entry.owner || !getsIn || !isOwner(callerFor(side.policy, probe, segments) ?? {}, entry.owner, segments)) &&
        sides.every((each) => (reallyAllows(each, probe, example, segments) === getsIn) === (each === side));
      spend(10);
      const example = findExample(steps, method, shows, {
        deeper: entry.segments.at(-1)?.kind === 'many',
        fill: fillFor(probe, steps),
      });
      const winner = winners.find((_, index) => getsIn || !passes(callerSets.slice(index, index + 1), probe));
      const byRules = getsIn || !passes(callerSets.slice(0, winners.length), probe);
      const cause = byRules
        ? winner
          ? `by the rule ${ruleTitle(winner.rule)}`
          : 'since no rule matches'
        : 'by another guarantee';
      const verdict = `${getsIn ? 'let in' : 'refuse'} ${probe.name}, ${cause}`;
      if (example)
        return { message: `${method} ${example.path} would ${verdict}.`, example, roles: probe.assigned ?? null };
      doubt ??= {
        message: `It cannot be ruled out that some request would ${verdict}. Simplify the patterns involved, or use the same pattern in the rule and the guarantee.`,
      };
    }
  }
  return doubt;
}

/**
 * Holds a policy to each guarantee, over all URLs, methods and callers. Where `excuse` gives an earlier policy for a
 * guarantee, only a breach which that one did not have counts.
 */
export function prove(
  policy: Policy,
  guarantees: readonly Guarantee[] = policy.guarantees,
  excuse?: (guarantee: Guarantee) => Policy | undefined,
  workLimit: number = WORK_LIMIT,
): Proof {
  const breaches: Breach[] = [];
  if (guarantees.length === 0) return { breaches, complete: true };
  const { pathCase } = policy.settings;
  const own = PROMISES.map((kind) => compileGuarantees(guarantees, kind, false));

  const complete = withinBudget(workLimit, (spend) => {
    const routes =
      pathCase === 'both' && caseMatters([policy.rules, policy.onlyGuarantees, ...own], spend)
        ? [false, true]
        : [false];
    const made = new Map<Policy, Map<string, Side>>();
    const side = (of: Policy, kind: PromiseKind, isProxyRoute: boolean): Side => {
      const known = made.get(of) ?? new Map<string, Side>();
      const one =
        known.get(kind + isProxyRoute) ?? sideOf(kind === 'only' ? withoutEnforcement(of) : of, isProxyRoute, spend);
      made.set(of, known.set(kind + isProxyRoute, one));
      return one;
    };
    for (const guarantee of guarantees) {
      const found = PROMISES.flatMap((kind) =>
        routes.flatMap((isProxyRoute) => {
          // An `only` covers every spelling that a back end may take for its path. An `always` is promised as spelled.
          const rules = compileGuarantees(
            [guarantee],
            kind,
            pathCase === 'ignore' || (isProxyRoute && kind === 'only'),
          );
          if (rules.entries.length === 0 || rules.entries[0]?.rule.problem !== undefined) return [];
          const under = (...policies: Policy[]): ReturnType<typeof refute> =>
            refute({ kind, rules, sides: policies.map((each) => side(each, kind, isProxyRoute)) }, spend);
          const breach = under(policy);
          const earlier = breach && excuse?.(guarantee);
          return (earlier ? under(policy, earlier) : breach) ?? [];
        }),
      );
      const worst = found.find(({ example }) => example) ?? found[0];
      if (worst) breaches.push({ guarantee, ...worst });
    }
  });
  return { breaches, complete };
}

export const describeBreach = ({ guarantee, message, example }: Breach): string =>
  `${example ? 'This would break' : 'This cannot be proved to keep'} the guarantee ${guaranteeTitle(guarantee)}: ${message}`;
