import type { DecidingRule, Rule } from './rules/rule';
import { compileRuleSet } from './rules/rule-set';

export { type Caller, getCaller } from './gateway/caller-context';
export type { DecidingRule, Rule };

export interface CompiledRules {
  /** The first rule that matches a decoded path, or undefined if none does. */
  find(method: string, path: string): DecidingRule | undefined;
}

export function compileRules(rules: readonly Rule[], options: { ignoreCase?: boolean } = {}): CompiledRules {
  return { find: compileRuleSet(rules, options.ignoreCase ?? false).find };
}
