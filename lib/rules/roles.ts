import { foldName } from '../base/fold-name';
import { addTo } from '../base/multimap';

export interface Role {
  name: string;
  label: string | null;
  /** Whoever holds this role holds these too. */
  inherits: readonly string[];
  /** The identity provider's groups whose members are assigned this role. Absent if there are none. */
  groups?: readonly string[];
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

export function roleOf(name: string, { label = null, inherits = [], groups = [] }: Partial<Role>): Role {
  return { name, label, inherits: uniqueSorted(inherits), ...(groups.length > 0 && { groups: uniqueSorted(groups) }) };
}

/** Returns the function that gives the roles assigned to a member of these groups. `*` stands for every subject. */
export function groupRolesOf(roles: readonly Role[]): (groups: readonly string[]) => string[] {
  const mapped = new Map<string, string[]>();
  for (const { name, groups = [] } of roles) for (const group of groups) addTo(mapped, group, name);
  return (groups) => ['*', ...groups].flatMap((group) => mapped.get(group) ?? []);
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
