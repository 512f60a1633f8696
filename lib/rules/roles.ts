import { foldName } from '../base/fold-name';
import { addTo } from '../base/multimap';
import type { ProviderScope } from '../base/provider';

export interface Role {
  name: string;
  label: string | null;
  /** Whoever holds this role holds these too. */
  inherits: readonly string[];
  /** The default identity provider's groups whose members are assigned this role. Absent if there are none. */
  groups?: readonly string[];
  /** The same for each named provider that has any. */
  providerGroups?: Readonly<Record<string, readonly string[]>>;
}

/** Spring's reserved names, and the owner. These names describe the caller, so nobody is assigned one or inherits one. */
export const RESERVED_ROLES: ReadonlyMap<string, { anonymous: boolean; signedIn: boolean }> = new Map([
  ['IS_AUTHENTICATED_ANONYMOUSLY', { anonymous: true, signedIn: true }],
  ['IS_AUTHENTICATED_FULLY', { anonymous: false, signedIn: true }],
  ['IS_AUTHENTICATED_REMEMBERED', { anonymous: false, signedIn: true }],
  ['ROLE_ANONYMOUS', { anonymous: true, signedIn: false }],
  ['IS_OWNER', { anonymous: false, signedIn: false }],
]);

/** The reserved name that MySQL's collation treats as equal to this name, if any. */
export const reservedLookalike = (name: string): string | undefined =>
  RESERVED_ROLES.has(foldName(name)) ? foldName(name) : undefined;

/** Lists of names are kept in one order, so that equal lists compare equal. */
export function uniqueSorted(names: readonly string[]): string[] {
  return [...new Set(names)].sort();
}

export function roleOf(
  name: string,
  { label = null, inherits = [], groups = [], providerGroups = {} }: Partial<Role>,
): Role {
  const named = Object.entries(providerGroups)
    .filter(([, names]) => names.length > 0)
    .map(([provider, names]) => [provider, uniqueSorted(names)] as const)
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    name,
    label,
    inherits: uniqueSorted(inherits),
    ...(groups.length > 0 && { groups: uniqueSorted(groups) }),
    ...(named.length > 0 && { providerGroups: Object.fromEntries(named) }),
  };
}

export const groupsAt = (providerGroups: Role['providerGroups'], provider: string): readonly string[] =>
  new Map(Object.entries(providerGroups ?? {})).get(provider) ?? [];

/** A group gives a role. `provider` is undefined for the default provider, and the group `*` has all its subjects. */
export interface GroupMapping {
  provider: string | undefined;
  group: string;
  role: string;
}

export const groupMappings = (roles: readonly Role[]): GroupMapping[] =>
  roles.flatMap(({ name: role, groups = [], providerGroups = {} }) =>
    [[undefined, groups] as const, ...Object.entries(providerGroups)].flatMap(([provider, names]) =>
      names.map((group) => ({ provider, group, role })),
    ),
  );

/** The providers that have groups in these roles, whether or not they are configured. */
export const providersIn = (roles: readonly Role[]): ProviderScope[] =>
  [...new Set(groupMappings(roles).map(({ provider }) => provider))].map((name) => ({ name }));

/** Such as `group staff`, or `customers group billing`. */
export const groupTitle = ({ provider, group }: Omit<GroupMapping, 'role'>): string =>
  `${provider === undefined ? '' : `${provider} `}group ${group}`;

/** For a list of one role's groups, such as `staff` and `billing (customers)`. */
export const groupNamesOf = (role: Role): string[] =>
  groupMappings([role]).map(({ provider, group }) => (provider === undefined ? group : `${group} (${provider})`));

/** Equal for two lists of roles if the same groups give the same roles. */
export const groupsDigest = (roles: readonly Role[]): string =>
  String(
    groupMappings(roles)
      .map((mapping) => JSON.stringify(mapping))
      .sort(),
  );

export type GroupRoles = (groups: readonly string[], provider?: string) => string[];

/** Returns the function that gives the roles assigned to a member of these groups. */
export function groupRolesOf(roles: readonly Role[]): GroupRoles {
  const keyOf = (provider: string | undefined, group: string): string => JSON.stringify([provider, group]);
  const mapped = new Map<string, string[]>();
  for (const { provider, group, role } of groupMappings(roles)) addTo(mapped, keyOf(provider, group), role);
  return (groups, provider) => ['*', ...groups].flatMap((group) => mapped.get(keyOf(provider, group)) ?? []);
}

/** Gives the roles that someone holds, directly or by inheritance, from those assigned. */
export type Inheritance = (assigned: Iterable<string>) => ReadonlySet<string>;

export function inheritanceOf(roles: readonly Pick<Role, 'name' | 'inherits'>[]): Inheritance {
  const inherited = new Map(roles.map((role) => [role.name, role.inherits]));
  return (assigned) => {
    const held = new Set(assigned);
    // A Set visits what is added during the loop, and only once, so a cycle ends by itself.
    for (const name of held) {
      if (RESERVED_ROLES.has(name)) held.delete(name);
      else for (const other of inherited.get(name) ?? []) held.add(other);
    }
    return held;
  };
}

/** The reverse of inheritance: these roles, and every role that inherits one of them. */
export function heirsOf(roles: readonly Role[]): Inheritance {
  const heirs = new Map<string, string[]>();
  for (const { name, inherits } of roles) for (const other of inherits) addTo(heirs, other, name);
  return inheritanceOf([...heirs].map(([name, inherits]) => ({ name, inherits })));
}

/** `held` is undefined for an anonymous caller. */
export function admits(needed: readonly string[], held: ReadonlySet<string> | undefined): boolean {
  for (const name of needed) {
    const reserved = RESERVED_ROLES.get(name);
    if (reserved ? reserved[held ? 'signedIn' : 'anonymous'] : held?.has(name)) return true;
  }
  return false;
}
