import type { Rule as AnyRule } from './rules/rule';
import { compileRuleSet, findRule } from './rules/rule-set';

export { type Caller, getCaller } from './authorizer/caller-context';

/** A pattern, the HTTP methods that it covers, and the roles that it allows. */
export interface Rule extends AnyRule {
  id: number;
}

/** The rule that matches. A rule that cannot be read comes back with no roles, and with the reason in `problem`. */
export type DecidingRule = Rule & { problem?: string };

/** What `compileRules` returns. */
export interface CompiledRules {
  /** The first rule that matches a decoded path, or undefined if none does. */
  find(method: string, path: string): DecidingRule | undefined;
}

/**
 * Compiles rules into a matcher, with no database and no authorizer.
 *
 * @example
 * compileRules([{ id: 1, pattern: '/admin/**', roles: ['ROLE_ADMIN'] }]).find('GET', '/admin/users')?.id; // 1
 */
export function compileRules(rules: readonly Rule[], options: { ignoreCase?: boolean } = {}): CompiledRules {
  const compiled = compileRuleSet(rules, options.ignoreCase ?? false);
  return { find: (method, path) => findRule(compiled, method, path) as DecidingRule | undefined };
}
