import { compilePolicy, type Policy, type PolicyOptions } from './policy';
import type { Role } from './roles';

export interface DraftRule {
  /** Negative for a rule that is not stored yet. */
  id: number;
  pattern: string;
  /** Empty means every method. */
  methods: readonly string[];
  roles: readonly string[];
}

/** Rules and roles as an operator edits them: the order of the list is the order of precedence. */
export interface Draft {
  rules: readonly DraftRule[];
  roles: readonly Role[];
}

export function compileDraft({ rules, roles }: Draft, options: PolicyOptions): Policy {
  return compilePolicy({ rules: rules.map((rule, priority) => ({ ...rule, priority })), roles }, options);
}
