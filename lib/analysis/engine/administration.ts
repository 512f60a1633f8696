// No rule applies to /manage: whoever holds ADMIN_ROLE may use it. So who administers is worked out from the roles alone.

import { isTenantScoped, type ProviderScope } from '../../base/provider';
import type { Policy } from '../../rules/policy';
import { type GroupMapping, groupMappings, groupTitle, heirsOf, type Role, uniqueSorted } from '../../rules/roles';

/** The roles whose holders can manage rolegate. */
export const administeringRoles = (roles: readonly Role[], adminRole: string | undefined): string[] => [
  ...heirsOf(roles)(roles.flatMap(({ name }) => (name === adminRole ? name : []))),
];

/** The groups that give one of those roles. A role that holds only in a tenant does not open /manage. */
export function administeringGroups(
  roles: readonly Role[],
  { adminRole, providers }: { adminRole: string | undefined; providers: readonly ProviderScope[] },
): GroupMapping[] {
  const names = administeringRoles(roles, adminRole);
  return groupMappings(roles).filter(
    ({ role, provider }) => names.includes(role) && !isTenantScoped(provider, providers),
  );
}

/** The roles, and then the groups. */
function administrators(policy: Policy): string[] {
  const groups = administeringGroups(policy.roles, policy).map(
    (one) => `${groupTitle(one)}${one.group === '*' ? ' (anyone who can sign in at the provider)' : ''}`,
  );
  return [...uniqueSorted(administeringRoles(policy.roles, policy.adminRole)), ...uniqueSorted(groups)];
}

export type AdministrationChange = Record<'gains' | 'loses', string[]>;

export function administrationChange(before: Policy, after: Policy): AdministrationChange {
  const was = new Set(administrators(before));
  const is = new Set(administrators(after));
  return { gains: [...is].filter((name) => !was.has(name)), loses: [...was].filter((name) => !is.has(name)) };
}
