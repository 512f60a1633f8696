import { uniqueSorted } from './roles';

/** A role that a user holds: everywhere or in one tenant, and for good or until a time. */
export interface Grant {
  role: string;
  tenant: string | null;
  /** In the form of `toISOString`. */
  expiresAt: string | null;
}

/** A user has at most one grant with the same role and tenant. */
export type GrantKey = Pick<Grant, 'role' | 'tenant'>;

export interface Holder {
  /** The grants with neither a tenant nor an end. */
  roles: string[];
  /** All other grants, even those that have ended. */
  grants: Grant[];
}

/** A grant with no end ends at infinity. */
export const endOf = ({ expiresAt }: Pick<Grant, 'expiresAt'>): number =>
  expiresAt === null ? Number.POSITIVE_INFINITY : Date.parse(expiresAt);

export const liveAt = (now: number, grants: readonly Grant[]): Grant[] => grants.filter((grant) => endOf(grant) > now);

export const isFull = ({ tenant, expiresAt }: Omit<Grant, 'role'>): boolean => tenant === null && expiresAt === null;

export const fullGrant = (role: string): Grant => ({ role, tenant: null, expiresAt: null });

/** The roles of a token's groups, as grants in the tenant that the token names. With no tenant there are none. */
export const groupGrants = (roles: readonly string[], tenant: string | null | undefined): Grant[] =>
  tenant ? uniqueSorted(roles).map((role) => ({ role, tenant, expiresAt: null })) : [];

/** No tenant has a slash in its name. */
export const keyOf = ({ role, tenant }: GrantKey): string => `${tenant ?? ''}/${role}`;

export const sortedGrants = (grants: readonly Grant[]): Grant[] =>
  grants.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));

export const allGrantsOf = ({ roles, grants }: Holder): Grant[] => [...roles.map(fullGrant), ...grants];

export const findGrant = (holder: Holder, { role, tenant }: GrantKey): Grant | undefined =>
  allGrantsOf(holder).find((grant) => grant.role === role && grant.tenant === tenant);

/** The holder after a change. A grant replaces the one with the same role and tenant. */
export function regranted<T extends Holder>(holder: T, grant: readonly Grant[], revoke: readonly GrantKey[]): T {
  const gone = new Set([...grant, ...revoke].map(keyOf));
  const added = new Map(grant.map((one) => [keyOf(one), one]));
  const all = [...allGrantsOf(holder).filter((one) => !gone.has(keyOf(one))), ...added.values()];
  const roles = uniqueSorted(all.filter(isFull).map(({ role }) => role));
  return { ...holder, roles, grants: sortedGrants(all.filter((one) => !isFull(one))) };
}

/** Such as `BILLING in acme until 2030-01-31T00:00:00.000Z`. */
export const describeGrant = ({ role, tenant, expiresAt }: GrantKey & Partial<Grant>): string =>
  `${role}${tenant === null ? '' : ` in ${tenant}`}${expiresAt ? ` until ${expiresAt}` : ''}`;

/** The grants of `one` that `other` does not have with the same end. */
export function grantsOnlyIn(one: Holder | undefined, other: Holder | undefined): Grant[] {
  const ends = new Map(other?.grants.map((grant) => [keyOf(grant), grant.expiresAt]));
  return one?.grants.filter((grant) => ends.get(keyOf(grant)) !== grant.expiresAt) ?? [];
}

/** What making a grant does to the one that the holder already has. */
export function effectOn(holder: Holder, grant: Grant): 'new' | 'same' | 'lengthens' | 'shortens' {
  const old = findGrant(holder, grant);
  if (!old) return 'new';
  if (endOf(old) === endOf(grant)) return 'same';
  return endOf(grant) > endOf(old) ? 'lengthens' : 'shortens';
}

/** A sentence, if the grant moves the end of one that the holder already has. */
export function describeEffect(holder: Holder, grant: Grant): string | undefined {
  const effect = effectOn(holder, grant);
  if (effect === 'new' || effect === 'same') return undefined;
  const [from, to] = [findGrant(holder, grant), grant].map((one) => one?.expiresAt ?? 'no end');
  return `This ${effect} the grant of ${describeGrant({ ...grant, expiresAt: null })}: from ${from} to ${to}.`;
}
