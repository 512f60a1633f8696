import { ruleTitle } from './rule';
import { compileRuleSet, type RuleSet } from './rule-set';

/** What has to hold for all requests that match, whatever the rules and their order. */
export interface Guarantee {
  pattern: string;
  /** Empty means every method. */
  methods: readonly string[];
  /** Nobody else gets in. A role counts only if it is assigned, not if it is inherited. */
  only?: readonly string[];
  /** Whoever has one of these gets in. */
  always?: readonly string[];
}

export const PROMISES = ['only', 'always'] as const;
export type PromiseKind = (typeof PROMISES)[number];

/** Such as `GET /admin/** only [ROLE_ADMIN]`. Equal guarantees have equal titles. */
export function guaranteeTitle(guarantee: Guarantee): string {
  const promises = PROMISES.flatMap((kind) => (guarantee[kind] ? `${kind} [${guarantee[kind].join(', ')}]` : []));
  return [ruleTitle(guarantee), ...promises].join(' ');
}

/** Compiles the `only` or the `always` guarantees as rules. Each rule's id is the guarantee's index in the list. */
export function compileGuarantees(guarantees: readonly Guarantee[], kind: PromiseKind, ignoreCase: boolean): RuleSet {
  const rules = guarantees.flatMap(({ pattern, methods, [kind]: roles }, id) =>
    roles ? { id, pattern, methods, roles } : [],
  );
  return compileRuleSet(rules, ignoreCase);
}

/** Whether `guarantee` promises all that `other` does. */
export function upholds(guarantee: Guarantee, other: Guarantee): boolean {
  const within = (some?: readonly string[], all?: readonly string[]): boolean =>
    some?.every((name) => all?.includes(name)) === true && !!all;
  return (
    ruleTitle(guarantee) === ruleTitle(other) &&
    (!other.only || within(guarantee.only, other.only)) &&
    (!other.always || within(other.always, guarantee.always))
  );
}
