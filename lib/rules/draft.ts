import type { Id } from '../base/id';
import type { Guarantee } from './guarantee';
import { compilePolicy, type Policy, type PolicyOptions } from './policy';
import { DEFAULT_SETTINGS, type PolicySettings } from './policy-settings';
import type { Role } from './roles';

export interface DraftRule {
  /** From `unusedIds`, for a rule that is not stored yet. */
  id: Id;
  pattern: string;
  /** Empty means every method. */
  methods: readonly string[];
  roles: readonly string[];
}

/** The policy as an operator edits it: the order of the rules is the order of precedence. */
export interface Draft {
  rules: readonly DraftRule[];
  roles: readonly Role[];
  settings: PolicySettings;
  guarantees: readonly Guarantee[];
}

export const idsOf = ({ rules }: Draft): Id[] => rules.map(({ id }) => id);

/** Gives -1, -2 and so on, passing over any that an adopted table has. */
export function unusedIds(ids: readonly Id[]): () => number {
  const taken = new Set(ids);
  let last = 0;
  return () => {
    do last--;
    while (taken.has(last));
    return last;
  };
}

export const EMPTY_DRAFT: Draft = { rules: [], roles: [], settings: DEFAULT_SETTINGS, guarantees: [] };

export function compileDraft(draft: Draft, options: PolicyOptions): Policy {
  return compilePolicy({ ...draft, rules: draft.rules.map((rule, priority) => ({ ...rule, priority })) }, options);
}
