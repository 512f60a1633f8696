import { type Inheritance, inheritanceOf, type Role } from './roles';
import type { Rule } from './rule';
import { compileRuleSet, type RuleSet } from './rule-set';

export interface PolicyOptions {
  rejectPublic: boolean;
  ignoreCase: boolean;
}

/** Everything that a decision depends on, apart from the caller and the request. */
export interface Policy {
  rules: RuleSet;
  roles: readonly Role[];
  inherit: Inheritance;
  rejectPublic: boolean;
}

export function compilePolicy(
  { rules, roles }: { rules: readonly Rule[]; roles: readonly Role[] },
  { rejectPublic, ignoreCase }: PolicyOptions,
): Policy {
  return { rules: compileRuleSet(rules, ignoreCase), roles, inherit: inheritanceOf(roles), rejectPublic };
}
