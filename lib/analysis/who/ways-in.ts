// How a caller gets to some URL of a pattern. Each way in comes with a request that the real decision has allowed.

import { decide, principalOf } from '../../rules/decide';
import { fullGrant, type Grant } from '../../rules/grants';
import { methodBit } from '../../rules/methods';
import type { Identity } from '../../rules/owner';
import type { Policy } from '../../rules/policy';
import { match, type RuleSet } from '../../rules/rule-set';
import { WORK_LIMIT } from '../engine/budget';
import {
  ANONYMOUS,
  fillFor,
  namedIn,
  namesOf,
  ownerAt,
  type Probe,
  passes,
  WITHOUT_ROLES,
} from '../engine/caller-sets';
import { type Example, findExample } from '../engine/examples';
import { isAsForeseen, reallyAllows } from '../engine/request-classes';
import type { Step } from '../engine/steps';
import { type Entrance, entranceFinder, NO_ROLE } from './entrances';

export const WAYS = ['public', 'signed-in', 'owner', 'role'] as const;

/** The tenant of a group's grant, which holds in whichever tenant a member's token names. */
export const ANY_TENANT = '*';

export interface WayIn {
  way: (typeof WAYS)[number];
  /** The role that the rule names. */
  role: string | null;
  /** The assigned role that inherits `role`, if `role` itself is not the one assigned. */
  through: string | null;
  tenant: string | null;
  expiresAt: string | null;
  example: Example;
}

export interface Audience {
  /** The ways in that need no role: at most one of each kind. */
  openings: WayIn[];
  /** The roles that help to reach some URL of the pattern. */
  roles: string[];
  /** One way for each grant that helps, or else one that needs no role. Without `identity`, any name may be the caller's. */
  waysIn(grants: readonly Grant[], identity?: Identity): WayIn[];
  isComplete(): boolean;
}

const openingAt = ({ outcome: { callerSets } }: Entrance): WayIn['way'] =>
  passes(callerSets, ANONYMOUS) ? 'public' : passes(callerSets, WITHOUT_ROLES) ? 'signed-in' : 'owner';

/** `pattern` is a set of one rule. */
export function audienceOf(policy: Policy, pattern: RuleSet, workLimit: number = WORK_LIMIT): Audience {
  const { entrancesFor, isComplete } = entranceFinder(policy, pattern, workLimit);
  const { byRole: forAnyone } = entrancesFor([]);
  const namesOwner = [...forAnyone.values()]
    .flat()
    .some(({ outcome }) => outcome.callerSets.some(({ owner }) => owner));
  const deeper = pattern.entries[0]?.segments.at(-1)?.kind === 'many';

  /** A request at this entrance that the caller may make. `grants` is undefined for an anonymous caller. */
  function exampleAt(
    entrance: Entrance,
    grants: readonly Grant[] | undefined,
    identity?: Identity,
  ): Example | undefined {
    const { side, steps, method, outcome } = entrance;
    const holder: Probe = { name: 'the caller', assigned: grants?.map(({ role }) => role) };
    const probe = identity
      ? namedIn(steps, holder, identity)
      : ((grants && ownerAt(outcome.callerSets, steps, holder.assigned)) ?? holder);
    if (!passes(outcome.callerSets, probe)) return undefined;
    const shows = (example: Example, segments: readonly string[]): boolean =>
      !!match(pattern, methodBit(method), segments) &&
      isAsForeseen(side, outcome, method, segments) &&
      (identity
        ? decide(policy, principalOf(policy, [], identity, grants), example).outcome === 'allow'
        : reallyAllows(side, probe, example, segments));
    return findExample(steps, method, shows, { deeper, fill: fillFor(probe, steps) });
  }

  /** The entrances at which a role helps, on the paths of one tenant or on any path, with the caller's names in them. */
  function* entrancesOf(role: string | null, tenant: string | null, identity?: Identity): Generator<Entrance> {
    if (!forAnyone.has(role)) return;
    const own = [...namesOf(namesOwner ? identity : undefined), identity && (tenant ?? undefined)];
    const { names, byRole } = entrancesFor(own.some(Boolean) ? own : []);
    const renamed = <T extends Step | undefined>(step: T): T | string => own[names.indexOf(step as string)] ?? step;
    for (const entrance of byRole.get(role) ?? []) {
      const isInTenant = entrance.tenant !== undefined && [ANY_TENANT, renamed(entrance.tenant)].includes(tenant ?? '');
      if (tenant === null || isInTenant) yield { ...entrance, steps: entrance.steps.map(renamed) };
    }
  }

  function wayBy(grant: Grant | undefined, entrance: Entrance, example: Example): WayIn {
    if (!grant) return { way: openingAt(entrance), role: null, through: null, tenant: null, expiresAt: null, example };
    const named = entrance.outcome.winners[0]?.rule.roles ?? [];
    const role = [...policy.inherit([grant.role])].find((name) => named.includes(name)) ?? grant.role;
    const { tenant, expiresAt } = grant;
    return { way: 'role', role, through: role === grant.role ? null : grant.role, tenant, expiresAt, example };
  }

  /** The first way in that `grant` helps with, or with no `grant` the first that needs no role. */
  function firstWay(grant: Grant | undefined, all: readonly Grant[], identity?: Identity): WayIn | undefined {
    // A global grant may help only together with one in a tenant, if a rule and a guarantee want different roles.
    for (const tenant of grant?.tenant === null ? new Set([null, ...all.map((one) => one.tenant)]) : [grant?.tenant]) {
      for (const entrance of entrancesOf(grant?.role ?? NO_ROLE, tenant ?? null, identity)) {
        const held = all.filter((one) => one.tenant === null || one.tenant === tenant);
        const example = exampleAt(entrance, held, identity);
        if (example) return wayBy(grant, entrance, example);
      }
    }
    return undefined;
  }

  /** Having more never hurts, so the way in that a global role gives by itself serves all its holders. */
  const alone = new Map<string, WayIn | undefined>();
  function wayAlone({ role, tenant, expiresAt }: Grant): WayIn | undefined {
    if (tenant !== null) return undefined;
    if (!alone.has(role)) alone.set(role, firstWay(fullGrant(role), [fullGrant(role)], {}));
    const way = alone.get(role);
    return way && expiresAt ? { ...way, expiresAt } : way;
  }

  const openings = new Map<WayIn['way'], WayIn>();
  for (const entrance of forAnyone.get(NO_ROLE) ?? []) {
    const way = openingAt(entrance);
    const example = openings.has(way) ? undefined : exampleAt(entrance, way === 'public' ? undefined : []);
    if (example) openings.set(way, wayBy(undefined, entrance, example));
  }
  return {
    openings: WAYS.flatMap((way) => openings.get(way) ?? []),
    roles: [...forAnyone.keys()].flatMap((role) => role ?? []),
    waysIn(grants, identity) {
      const ways = grants.flatMap((grant) => wayAlone(grant) ?? firstWay(grant, grants, identity) ?? []);
      return ways.length > 0 ? ways : [firstWay(undefined, grants, identity) ?? []].flat();
    },
    isComplete,
  };
}
