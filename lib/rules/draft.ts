import type { Id } from '../base/id';
import { compilePolicy, type Policy, type PolicyOptions } from './policy';
import type { Role } from './roles';

export interface DraftRule {
  /** From `unusedIds`, for a rule that is not stored yet. */
  id: Id;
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

/** Gives -1, -2 and so on, passing over any that an adopted table has. */
export function unusedIds({ rules }: Draft): () => number {
  const taken = new Set(rules.map(({ id }) => id));
  let last = 0;
  return () => {
    do last--;
    while (taken.has(last));
    return last;
  };
}

export function compileDraft({ rules, roles }: Draft, options: PolicyOptions): Policy {
  return compilePolicy({ rules: rules.map((rule, priority) => ({ ...rule, priority })), roles }, options);
}
