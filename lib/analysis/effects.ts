import { groupRolesOf, type Role, uniqueSorted } from '../rules/roles';
import type { Spend } from './budget';
import {
  ANONYMOUS,
  type CallerSet,
  ownerAt,
  type Probe,
  passes,
  rolesAt,
  WITHOUT_ROLES,
  withRole,
} from './caller-sets';
import type { Step } from './steps';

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
  return uniqueSorted([...before, ...after].flatMap(({ groups = [] }) => groups)).flatMap((group) => {
    const [old, now] = [was, is].map((rolesOf): Probe => {
      const assigned = uniqueSorted(rolesOf([group]));
      return { name: `group ${group}`, assigned: assigned.length > 0 ? assigned : undefined };
    }) as [Probe, Probe];
    return String(old.assigned) === String(now.assigned) ? [] : [[old, now] as const];
  });
}

function effectOf(gains: Twins[], loses: Twins[], owner?: Probe): Effect[] {
  const key = JSON.stringify([gains, loses].map((list) => list.map(([{ name }]) => name)));
  return gains.length + loses.length > 0 ? [{ gains, loses, owner, key }] : [];
}

export function effectsBetween(oldRoles: readonly Role[], newRoles: readonly Role[], spend: Spend): Effects {
  const everyRole = uniqueSorted([...oldRoles, ...newRoles].map(({ name }) => name));
  const groups = regrouped(oldRoles, newRoles);
  const known = new Map<string, Effect[]>();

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
    return effectOf(
      changed.filter(([, is]) => passes(after, is)),
      changed.filter(([, is]) => !passes(after, is)),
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
    return found.map((effect) => ({ ...effect, sparesOwner }));
  };
}
