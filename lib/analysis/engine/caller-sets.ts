// To the analysis, a rule or a guarantee is the set of callers that it admits. A request is allowed if its caller is in
// every set that applies. Having more never hurts a signed-in caller, so a few probes speak for all of them.

import { type Principal, principalOf } from '../../rules/decide';
import type { Identity, OwnerVariable } from '../../rules/owner';
import type { Policy } from '../../rules/policy';
import { admits, heirsOf, RESERVED_ROLES } from '../../rules/roles';
import type { Entry } from '../../rules/rule-set';
import type { Spend } from './budget';
import { otherThan, type Wishes } from './examples';
import { isId, type Step, textOf } from './steps';

export interface CallerSet {
  /** The same for caller sets of one policy that admit the same callers. */
  id: number;
  anonymous: boolean;
  signedIn: boolean;
  /** Being assigned any one of these is enough. */
  roles: ReadonlySet<string>;
  owner: readonly OwnerVariable[] | undefined;
}

/** One kind of caller. */
export interface Probe {
  name: string;
  /** Undefined if anonymous. */
  assigned: readonly string[] | undefined;
  /** The segments of the path that name this caller. */
  owns?: readonly OwnerVariable[];
}

/** Beside role names, a preview or a proof can speak of these. */
export const ANONYMOUS: Probe = { name: 'anonymous callers', assigned: undefined };
export const WITHOUT_ROLES: Probe = { name: 'users with no role', assigned: [] };
export const OWNER = 'the owner';

export const withRole = (name: string): Probe => ({ name, assigned: [name] });

export interface CallerSets {
  /** Of a rule, or of the lack of one. */
  ofRule(entry: Entry | undefined): CallerSet;
  /** Of a guarantee, for which inheritance does not count. */
  ofGuarantee(entry: Entry): CallerSet;
}

const UNMATCHED = { public: ['IS_AUTHENTICATED_ANONYMOUSLY'], 'signed-in': ['IS_AUTHENTICATED_FULLY'], deny: [] };

export function callerSetsOf(policy: Policy, spend: Spend): CallerSets {
  const heirs = heirsOf(policy.roles);
  const byContent = new Map<string, CallerSet>();
  const byEntry = new Map<Entry | undefined, CallerSet>();
  function callerSetOf(entry: Entry | undefined, inherited: boolean): CallerSet {
    const known = byEntry.get(entry);
    if (known) return known;
    const names = entry?.rule.roles ?? UNMATCHED[policy.settings.unmatched];
    const key = JSON.stringify([names, entry?.owner, inherited]);
    let callerSet = byContent.get(key);
    if (!callerSet) {
      const roles = inherited ? heirs(names) : new Set(names.filter((name) => !RESERVED_ROLES.has(name)));
      spend(roles.size);
      callerSet = {
        id: byContent.size,
        anonymous: admits(names, undefined),
        signedIn: admits(names, new Set()),
        roles,
        owner: entry?.owner,
      };
      byContent.set(key, callerSet);
    }
    byEntry.set(entry, callerSet);
    return callerSet;
  }
  return { ofRule: (entry) => callerSetOf(entry, true), ofGuarantee: (entry) => callerSetOf(entry, false) };
}

export function passes(callerSets: readonly CallerSet[], { assigned, owns = [] }: Probe): boolean {
  const isOwned = ({ at, field }: OwnerVariable): boolean => owns.some((own) => own.at === at && own.field === field);
  return callerSets.every((callerSet) =>
    assigned
      ? callerSet.signedIn || assigned.some((name) => callerSet.roles.has(name)) || callerSet.owner?.every(isOwned)
      : callerSet.anonymous,
  );
}

/** The roles that any of these caller sets names or is passed by. */
export const rolesAt = (callerSets: readonly CallerSet[]): string[] =>
  [...new Set(callerSets.flatMap(({ roles }) => [...roles]))].sort();

/** Where there is no step, as when two rules are compared by themselves, anyone can be named. */
const canName = (step: Step | undefined, field: keyof Identity): boolean =>
  field !== 'id' || step === undefined || (typeof step === 'string' ? isId(step) : step.id !== undefined);

/**
 * The caller with these roles who owns just what is needed to pass `callerSets` in a region. Undefined if that takes no
 * owner, or if nobody can be the owner there, as where the word `me` or a text like `7.pdf` stands in the place of an id.
 */
export function ownerAt(
  callerSets: readonly CallerSet[],
  steps: readonly Step[],
  assigned: readonly string[] = [],
): Probe | undefined {
  const needed = callerSets.flatMap((callerSet) =>
    passes([callerSet], { name: OWNER, assigned }) ? [] : (callerSet.owner ?? []),
  );
  const owns = [...needed];
  for (const field of new Set(needed.map((variable) => variable.field))) {
    const named = needed.flatMap((variable) => (variable.field === field ? [steps[variable.at]] : []));
    if (!named.every((step) => canName(step, field))) return undefined;
    const [word, another] = new Set(named.filter((step) => typeof step === 'string'));
    if (another !== undefined) return undefined;
    for (const [at, step] of steps.entries()) if (step === word) owns.push({ at, field });
  }
  return owns.length > 0 ? { name: OWNER, assigned, owns } : undefined;
}

const FIELDS = ['id', 'username', 'subject'] as const;

/** The id, the username and the subject, as a path would spell them. */
export const namesOf = (identity: Identity = {}): (string | undefined)[] =>
  FIELDS.map((field) => identity[field]?.toString());

/** A given caller, as the owner of the segments that spell one of its names. */
export function namedIn(steps: readonly Step[], probe: Probe, identity: Identity): Probe {
  const owns = steps.flatMap((step, at) =>
    FIELDS.flatMap((field) => (step === identity[field]?.toString() ? { at, field } : [])),
  );
  return { ...probe, owns };
}

/** They differ by field, so that owning a segment by name does not happen to own another by id. */
const OWNER_VALUES = {
  id: ['7', '42', '1001', '3'],
  username: ['someone', 'other', '8', 'a'],
  subject: ['subject-1', 'subject-2', '9', 'b'],
};

/** Puts one value in all the places that name an owner by the same field. */
export function fillFor({ owns = [] }: Probe, steps: readonly Step[]): NonNullable<Wishes['fill']> {
  return (at, sample, attempt) => {
    const fields = owns.filter((own) => own.at === at).map(({ field }) => field);
    const field = fields.includes('id') ? 'id' : fields[0];
    if (!field) return undefined;
    // The usual value mostly does, even where it matches a pattern that has no say.
    if (attempt === 0) return OWNER_VALUES[field][0];
    const places = owns.flatMap((own) => (fields.includes(own.field) ? (steps[own.at] as Step) : []));
    const fitsAll = (text: string | undefined): boolean =>
      text !== undefined && places.every((step) => (typeof step === 'string' ? step === text : step.standsFor(text)));
    const own = places.map((step) => (typeof step === 'string' || field !== 'id' ? textOf(step) : step.id));
    const other =
      attempt % 2 === 1 && field !== 'id'
        ? otherThan(places.find((step) => typeof step !== 'string') ?? sample)
        : undefined;
    return [OWNER_VALUES[field][attempt], other, ...own].find(fitsAll);
  };
}

/** A real caller of the probe's kind, for a real path. */
export function callerFor(
  policy: Policy,
  { assigned, owns = [] }: Probe,
  segments: readonly string[],
): Principal | undefined {
  const named = owns.filter(({ at, field }) => field !== 'id' || isId(segments[at] ?? ''));
  return (
    assigned && principalOf(policy, assigned, Object.fromEntries(named.map(({ at, field }) => [field, segments[at]])))
  );
}
