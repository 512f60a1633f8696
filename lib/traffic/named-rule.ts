import type { Id } from '../base/id';
import { type Rule, ruleTitle } from '../rules/rule';

export interface NamedRule {
  id: Id;
  pattern: string;
  title: string;
}

export const namedRule = (rule: Rule): NamedRule => ({ id: rule.id, pattern: rule.pattern, title: ruleTitle(rule) });
