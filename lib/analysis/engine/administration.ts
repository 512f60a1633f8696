// No rule applies to /manage: whoever holds ADMIN_ROLE may use it. So who administers is worked out from the roles alone.

import type { Policy } from '../../rules/policy';
import { heirsOf, type Role, uniqueSorted } from '../../rules/roles';

/** The roles whose holders can manage rolegate. */
export const administeringRoles = (roles: readonly Role[], adminRole: string | undefined): string[] => [
  ...heirsOf(roles)(roles.flatMap(({ name }) => (name === adminRole ? name : []))),
];

export const EVERY_SUBJECT = 'group * (anyone who can sign in at the provider)';

/** Those roles, and then the provider's groups that give one of them. */
export function administrators({ roles, adminRole }: Policy): string[] {
  const names = new Set(administeringRoles(roles, adminRole));
  const groups = uniqueSorted(roles.flatMap(({ name, groups = [] }) => (names.has(name) ? groups : [])));
  return [...uniqueSorted([...names]), ...groups.map((group) => (group === '*' ? EVERY_SUBJECT : `group ${group}`))];
}

export type AdministrationChange = Record<'gains' | 'loses', string[]>;

export function administrationChange(before: Policy, after: Policy): AdministrationChange {
  const was = new Set(administrators(before));
  const is = new Set(administrators(after));
  return { gains: [...is].filter((name) => !was.has(name)), loses: [...was].filter((name) => !is.has(name)) };
}
