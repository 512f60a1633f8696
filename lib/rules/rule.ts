import { compareIds, type Id } from '../base/id';

export interface Rule {
  id: Id;
  /** An Ant pattern, such as `/user/**`. */
  pattern: string;
  /** A caller needs any one of these. With none, the rule denies everyone. */
  roles: readonly string[];
  /** Absent or empty means every method. GET also covers HEAD. */
  methods?: readonly string[] | null;
  /** Lower goes first, and `id` breaks ties. The default is 0. */
  priority?: number | null;
}

/** A rule that cannot be read comes back with no roles, and with the reason in `problem`. */
export type DecidingRule = Rule & { problem?: string };

export function byPrecedence(a: Pick<Rule, 'id' | 'priority'>, b: Pick<Rule, 'id' | 'priority'>): number {
  return (a.priority ?? 0) - (b.priority ?? 0) || compareIds(a.id, b.id);
}

/** Such as `GET,POST /report/**`. */
export function ruleTitle({ methods, pattern }: Pick<Rule, 'methods' | 'pattern'>): string {
  return methods?.length ? `${methods.join(',')} ${pattern}` : pattern;
}

/** What a search for rules looks through. */
export function ruleText(rule: Pick<Rule, 'methods' | 'pattern' | 'roles'>): string {
  return `${ruleTitle(rule)} ${rule.roles.join(' ')}`;
}
