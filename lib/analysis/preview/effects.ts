import { groupMappings, groupRolesOf, groupTitle, type Role, uniqueSorted } from '../../rules/roles';
import type { Spend } from '../engine/budget';
import {
  ANONYMOUS,
  type CallerSet,
  ownerAt,
  type Probe,
  passes,
  rolesAt,
  WITHOUT_ROLES,
  withRole,
} from '../engine/caller-sets';
import type { Step } from '../engine/steps';

/** One kind of caller, before and after. Only a group whose roles have changed is not the same on both sides. */
export type Twins = readonly [before: Probe, after: Probe];

export interface Effect {
  gains: Twins[];
  loses: Twins[];
  /** The owner among them, who has to be named in an example. */
  owner?: Probe;
  /** Whether an owner is let in both before and after. */
  sparesOwner?: boolean;
  key: string;
}

/** Tells who gains and loses when other caller sets apply. It is two effects if one owner gains and another loses. */
export type Effects = (before: readonly CallerSet[], after: readonly CallerSet[], steps?: readonly Step[]) => Effect[];

/** A member of each group whose roles have changed. With no role, such a subject is anonymous. */
function regrouped(before: readonly Role[], after: readonly Role[]): Twins[] {
  const was = groupRolesOf(before);
  const is = groupRolesOf(after);
  const groups = new Map(groupMappings([...before, ...after]).map((mapping) => [groupTitle(mapping), mapping]));
  return [...groups]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([name, { group, provider }]) => {
      const [old, now] = [was, is].map((rolesOf): Probe => {
        const assigned = uniqueSorted(rolesOf([group], provider));
        return { name, assigned: assigned.length > 0 ? assigned : undefined };
      }) as [Probe, Probe];
      return String(old.assigned) === String(now.assigned) ? [] : [[old, now] as const];
    });
}

function effectOf(gains: Twins[], loses: Twins[], owner?: Probe): Effect[] {
  const key = JSON.stringify([gains, loses].map((list) => list.map(([{ name }]) => name)));
  return gains.length + loses.length > 0 ? [{ gains, loses, owner, key }] : [];
}

/** What the change opens to a caller or shuts: the caller sets on each side of it, and which twin meets the first. */
interface Direction {
  open: readonly CallerSet[];
  shut: readonly CallerSet[];
  side: 0 | 1;
}

/**
 * The least endowed caller like `base` who passes `open` and fails `shut`: with more roles and, given `steps`, as an
 * owner. If any does, then so does the one who has all roles but those of one set in `shut`.
 */
function leastEndowed(base: Twins, { open, shut, side }: Direction, steps?: readonly Step[]): Twins | undefined {
  const isGroup = base[0] !== WITHOUT_ROLES;
  /** Without `more`, a member of a group is linked to no user, and so has neither an id nor a username. */
  function flipping(more: readonly string[] | undefined): Twins | undefined {
    const roles = base.map(({ assigned }) => (more ? [...(assigned ?? []), ...more] : assigned));
    const owns = steps && roles[side] && ownerAt(open, steps, roles[side])?.owns;
    if (steps && (!owns || (!more && owns.some(({ field }) => field !== 'subject')))) return undefined;
    const who = isGroup ? `${more ? 'linked users in ' : ''}${base[0].name}` : 'users';
    const name = `${who}${more?.length ? ` with ${more.join(' and ')}` : ''}${owns ? ', as the owner' : ''}`;
    const twins = roles.map((assigned): Probe => ({ name, assigned, owns })) as [Probe, Probe];
    return passes(open, twins[side]) && !passes(shut, twins[1 - side] as Probe) ? twins : undefined;
  }
  // Those who flip as they are, or with one role, are listed already.
  if (passes(open, base[side]) && !passes(shut, base[1 - side] as Probe)) return undefined;
  const unlinked = isGroup ? flipping(undefined) : undefined;
  if (unlinked) return unlinked;
  const partial = open.length > 1 ? rolesAt(open).filter((name) => !passes(open, withRole(name))) : [];
  for (const { roles } of shut) {
    let more = partial.filter((name) => !roles.has(name));
    if (!flipping(more)) continue;
    for (const name of more) {
      const fewer = more.filter((other) => other !== name);
      if (flipping(fewer)) more = fewer;
    }
    if (isGroup || more.length > 0) return flipping(more);
  }
  return undefined;
}

export function effectsBetween(oldRoles: readonly Role[], newRoles: readonly Role[], spend: Spend): Effects {
  const everyRole = uniqueSorted([...oldRoles, ...newRoles].map(({ name }) => name));
  const groups = regrouped(oldRoles, newRoles);
  const known = new Map<string, Effect[]>();

  /** Those who gain and those who lose only by having several things at once. */
  function turnedCallers(
    before: readonly CallerSet[],
    after: readonly CallerSet[],
    steps?: readonly Step[],
  ): Twins[][] {
    const directions: Direction[] = [
      { open: after, shut: before, side: 1 },
      { open: before, shut: after, side: 0 },
    ];
    return directions.map((direction) => {
      const bases: Twins[] = direction.open.length > 1 ? [[WITHOUT_ROLES, WITHOUT_ROLES], ...groups] : groups;
      spend(bases.length * direction.shut.length);
      return bases.map((base) => leastEndowed(base, direction, steps)).filter((twins) => twins !== undefined);
    });
  }

  function withoutOwners(before: readonly CallerSet[], after: readonly CallerSet[]): Effect[] {
    // A role that no caller set knows fares as a user with none does.
    const names =
      passes(before, WITHOUT_ROLES) === passes(after, WITHOUT_ROLES) ? rolesAt([...before, ...after]) : everyRole;
    const callers = [
      ...[ANONYMOUS, WITHOUT_ROLES, ...names.map(withRole)].map((probe): Twins => [probe, probe]),
      ...groups,
    ];
    spend(callers.length);
    const changed = callers.filter(([was, is]) => passes(before, was) !== passes(after, is));
    const [gaining = [], losing = []] = turnedCallers(before, after);
    return effectOf(
      [...changed.filter(([, is]) => passes(after, is)), ...gaining],
      [...changed.filter(([, is]) => !passes(after, is)), ...losing],
    );
  }

  return (before, after, steps = []) => {
    const key = `${before.map(({ id }) => id)} ${after.map(({ id }) => id)}`;
    const plain = known.get(key) ?? withoutOwners(before, after);
    known.set(key, plain);
    if (!before.some(({ owner }) => owner) && !after.some(({ owner }) => owner)) return plain;

    const onlyAt = (open: readonly CallerSet[], shut: readonly CallerSet[]): Probe | undefined => {
      const owner = ownerAt(open, steps);
      return owner && passes(open, owner) && !passes(shut, owner) ? owner : undefined;
    };
    const gaining = onlyAt(after, before);
    const losing = onlyAt(before, after);
    const { gains = [], loses = [] } = plain[0] ?? {};
    const sparesOwner = [before, after].some((one) => {
      const owner = ownerAt(one, steps);
      return owner && passes(before, owner) && passes(after, owner);
    });
    const found = gaining
      ? [
          ...effectOf([...gains, [gaining, gaining]], loses, gaining),
          ...(losing ? effectOf([], [[losing, losing]], losing) : []),
        ]
      : effectOf(gains, losing ? [...loses, [losing, losing]] : loses, losing);
    // Each has an effect of its own, since an example names one owner.
    const owners = turnedCallers(before, after, steps).flatMap((callers, isLoss) =>
      callers.flatMap((twins) => (isLoss ? effectOf([], [twins], twins[0]) : effectOf([twins], [], twins[0]))),
    );
    return [...found, ...owners].map((effect) => ({ ...effect, sparesOwner }));
  };
}
