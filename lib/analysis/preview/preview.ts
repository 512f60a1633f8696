import type { Id } from '../../base/id';
import { addTo } from '../../base/multimap';
import type { Encodable } from '../../paths/decode';
import { METHODS, type Method } from '../../rules/methods';
import type { Policy } from '../../rules/policy';
import { uniqueSorted } from '../../rules/roles';
import { ruleTitle } from '../../rules/rule';
import type { Entry } from '../../rules/rule-set';
import type { Segment } from '../../rules/segment';
import { type AdministrationChange, administrationChange } from '../engine/administration';
import { type Spend, WORK_LIMIT, withinBudget } from '../engine/budget';
import { ANONYMOUS, type CallerSet, fillFor, WITHOUT_ROLES } from '../engine/caller-sets';
import { type Example, findExample, type Wishes } from '../engine/examples';
import { regexShape } from '../engine/languages';
import { caseMatters } from '../engine/letter-case';
import { EVERYTHING, focusOn } from '../engine/regions';
import {
  isAsForeseen,
  type Outcome,
  type RequestClass,
  reallyAllows,
  requestClasses,
  type Side,
  sideOf,
} from '../engine/request-classes';
import { changedAreas } from './changed-areas';
import { describeCallers, describeOthers } from './describe-callers';
import { type Effect, type Effects, effectsBetween, type Twins } from './effects';
import { openingOf } from './opening';

export interface RuleReference {
  id: Id;
  title: string;
}

/** The requests that one rule decided before and one decides after. Null stands for "no rule". */
export interface AccessChange {
  before: RuleReference | null;
  after: RuleReference | null;
  methods: Method[];
  /** A role's name stands for a user who is assigned that role alone. */
  gains: string[];
  loses: string[];
  /** The same two lists in few words, such as `everyone but ROLE_ADMIN`. */
  briefly: Record<'gains' | 'loses', string>;
  becomesPublic: boolean;
  /** Only if everyone who is signed in has access from now on: who had it before, in few words. Empty for nobody. */
  openedFrom?: string;
  /** In words, if the change holds only on some routes or for some spellings. */
  where?: string;
}

export interface Preview {
  /** Who gains and loses the use of /manage and the console. */
  administration: AdministrationChange;
  /** What becomes public is first, then what opens to everyone who is signed in, then rare kinds before common ones. */
  changes: (AccessChange & { example: Example })[];
  /** Changes that may or may not affect any request: the patterns overlap in a way that could not be worked out. */
  unproved: AccessChange[];
  /** How many of both lists are of those first two kinds, also where the lists are cut. */
  openings: Record<'public' | 'signedIn', number>;
  /** False if the work limit was reached, in which case there may be more changes. */
  complete: boolean;
}

/** A change as it is gathered, method by method. */
interface Gathered extends Omit<AccessChange, 'methods'> {
  possible: Set<Method>;
  shown: Map<Method, Example>;
}

interface Work {
  found: Map<string, Gathered>;
  everyRole: readonly string[];
  spend: Spend;
}

const GREEDY = 'behind a greedy route';
const NOT_GREEDY = 'on a route that is not greedy';

export const referenceTo = ({ rule }: Entry): RuleReference => ({ id: rule.id, title: ruleTitle(rule) });

export function preview(before: Policy, after: Policy, workLimit: number = WORK_LIMIT): Preview {
  const found = new Map<string, Gathered>();
  const old = before.settings;
  const now = after.settings;

  const complete = withinBudget(workLimit, (spend) => {
    const alsoSelfRouted =
      [old.pathCase, now.pathCase].includes('both') &&
      (old.pathCase !== now.pathCase ||
        caseMatters([before.rules, before.onlyGuarantees, after.rules, after.onlyGuarantees], spend));
    const work = { found, everyRole: uniqueSorted([...before.roles, ...after.roles].map(({ name }) => name)), spend };
    const sides = (isProxyRoute: boolean): [Side, Side] => [
      sideOf(before, isProxyRoute, spend),
      sideOf(after, isProxyRoute, spend),
    ];
    if (alsoSelfRouted) compare(work, sides(true), GREEDY);
    compare(work, sides(false), alsoSelfRouted ? NOT_GREEDY : undefined);
    for (const character of new Set([...old.allowEncoded, ...now.allowEncoded])) {
      const opens = !old.allowEncoded.includes(character);
      if (opens || !now.allowEncoded.includes(character))
        compareEncoded(work, sideOf(opens ? after : before, false, spend), character, opens);
    }
  });
  return { administration: administrationChange(before, after), ...report(joinRoutes(found)), complete };
}

/** A change that holds on both kinds of route is reported once. Its example is that of the stricter matcher, which `check` takes. */
function joinRoutes(found: Work['found']): Gathered[] {
  return [...found].flatMap(([key, change]) => {
    const twin = change.where === GREEDY ? found.get(key.slice(0, -GREEDY.length) + NOT_GREEDY) : undefined;
    const shown = new Map([...change.shown].filter(([method]) => twin?.shown.has(method)));
    for (const method of shown.keys())
      for (const one of [change, twin]) for (const methods of [one?.shown, one?.possible]) methods?.delete(method);
    return [{ ...change, where: undefined, possible: new Set<Method>(), shown }, change];
  });
}

function gather(
  work: Work,
  rules: (Entry | undefined)[],
  effect: Effect,
  method: Method,
  where: string | undefined,
  find: () => Example | undefined,
): void {
  const [before = null, after = null] = rules.map((entry) => (entry ? referenceTo(entry) : null));
  const names = (callers: Twins[]): string[] => callers.map(([{ name }]) => name);
  const briefly = (callers: Twins[]): string => describeCallers(names(callers), work.everyRole, effect.sparesOwner);
  const fullKey = `${before?.id} ${after?.id} ${effect.key} ${where}`;
  const change: Gathered = work.found.get(fullKey) ?? {
    before,
    after,
    gains: names(effect.gains),
    loses: names(effect.loses),
    briefly: { gains: briefly(effect.gains), loses: briefly(effect.loses) },
    becomesPublic: effect.gains[0]?.[0] === ANONYMOUS,
    openedFrom: effect.gains.some(([probe]) => probe === WITHOUT_ROLES)
      ? describeOthers(names(effect.gains), work.everyRole, effect.sparesOwner)
      : undefined,
    where,
    possible: new Set(),
    shown: new Map(),
  };
  work.found.set(fullKey, change);

  change.possible.add(method);
  if (change.shown.has(method)) return;
  work.spend(10);
  const example = find();
  if (example) change.shown.set(method, example);
}

function compare(work: Work, [before, after]: [Side, Side], where: string | undefined): void {
  const effects = effectsBetween(before.policy.roles, after.policy.roles, work.spend);
  for (const { focus, hints } of changedAreas(before, after, effects)) {
    for (const { steps, method, outcomes } of requestClasses(focus, [before, after], work.spend, hints)) {
      const [was, is] = outcomes as [Outcome, Outcome];
      for (const effect of effects(was.callerSets, is.callerSets, steps)) {
        // Callers of one list meet the same caller sets, so the first and the last of each are put to the real decision.
        const shows = (example: Example, segments: readonly string[]): boolean => {
          const flips =
            (allowed: boolean) =>
            ([old, now]: Twins) =>
              reallyAllows(before, old, example, segments) !== allowed &&
              reallyAllows(after, now, example, segments) === allowed;
          const ends = (callers: Twins[]): Twins[] =>
            callers.filter((_, index) => index === 0 || index === callers.length - 1);
          return (
            isAsForeseen(before, was, method, segments) &&
            isAsForeseen(after, is, method, segments) &&
            ends(effect.gains).every(flips(true)) &&
            ends(effect.loses).every(flips(false))
          );
        };
        const wishes = {
          deeper: focus.segments.at(-1)?.kind === 'many',
          fill: effect.owner && fillFor(effect.owner, steps),
        };
        gather(work, deciding(effects, was, is), effect, method, where, () =>
          findExample(steps, method, shows, wishes),
        );
      }
    }
  }
}

/** Of two matchers, the rules of the one in which the change lies. */
function deciding(effects: Effects, was: Outcome, is: Outcome): (Entry | undefined)[] {
  const first =
    was.winners.length + is.winners.length === 2 ||
    effects(was.callerSets.slice(0, 1), is.callerSets.slice(0, 1)).length > 0;
  return [was, is].map(({ winners }) => winners.at(first ? 0 : -1));
}

const SHUT: CallerSet[] = [{ id: -1, anonymous: false, signedIn: false, roles: new Set(), owner: undefined }];

/**
 * A path with this character is refused on one side. On the other it is allowed at most to those whom its plainest
 * interpretation admits, in which the character stands where some rule has a wildcard, or under no rule.
 */
function compareEncoded(work: Work, side: Side, character: Encodable, opens: boolean): void {
  const { policy } = side;
  const effects = effectsBetween(policy.roles, policy.roles, work.spend);
  const holding = regexShape(`.*\\${character}.*`);
  const canHold = (segment: Segment): boolean =>
    segment.kind === 'shape' ? !!side.segments.and(segment)?.and(holding) : segment.kind !== 'literal';
  const withWildcard = policy.rules.entries.filter(({ segments }) => segments.some(canHold));
  for (const entry of [undefined, ...withWildcard]) {
    const focus = entry ? focusOn(entry, policy.rules) : EVERYTHING;
    for (const requests of requestClasses(
      focus,
      [side],
      work.spend,
      new Map([[policy, { split: false, studied: entry?.rank }]]),
    )) {
      const { steps, method, outcomes } = requests as RequestClass & { outcomes: [Outcome] };
      const [{ winners, callerSets }] = outcomes;
      for (const effect of winners[0] === entry
        ? effects(opens ? SHUT : callerSets, opens ? callerSets : SHUT, steps)
        : []) {
        const callers = [...effect.gains, ...effect.loses];
        const named = effect.owner && fillFor(effect.owner, steps);
        const shows = (example: Example, segments: readonly string[]): boolean => {
          work.spend(callers.length);
          return (
            segments.join('').includes(character) &&
            isAsForeseen(side, outcomes[0], method, segments) &&
            callers.every(([probe]) => reallyAllows(side, probe, example, segments))
          );
        };
        const fill: Wishes['fill'] = (at, sample, attempt) =>
          named?.(at, sample, attempt) ??
          (attempt % 2 === 0 || at === steps.length - 1 ? sample.language.and(holding)?.member() : undefined);
        const deeper = focus.segments.at(-1)?.kind === 'many';
        const find = (): Example | undefined => findExample(steps, method, shows, { deeper, ending: character, fill });
        gather(work, [entry, entry], effect, method, `with an encoded ${character} in the path`, find);
      }
    }
  }
}

/** A slip is one change among hundreds that are alike, so a rare kind goes before a common one. */
function byDanger(gathered: readonly Gathered[]): Gathered[] {
  const kinds = new Map<string, Gathered[]>();
  for (const change of gathered.filter(({ possible, shown }) => possible.size + shown.size > 0))
    addTo(kinds, JSON.stringify([change.gains, change.loses]), change);
  const width = ([change]: Gathered[]): number => ['signedIn', 'public'].indexOf(openingOf(change as Gathered) ?? '');
  const gains = ([change]: Gathered[]): number => Number(change?.gains.length !== 0);
  return [...kinds.values()].sort((a, b) => width(b) - width(a) || a.length - b.length || gains(b) - gains(a)).flat();
}

function report(gathered: readonly Gathered[]): Pick<Preview, 'changes' | 'unproved' | 'openings'> {
  const result: ReturnType<typeof report> = { changes: [], unproved: [], openings: { public: 0, signedIn: 0 } };
  for (const { possible, shown, ...change } of byDanger(gathered)) {
    const methods = METHODS.filter((method) => shown.has(method));
    const example = methods[0] && shown.get(methods[0]);
    if (example) result.changes.push({ ...change, methods, example });
    const doubtful = METHODS.filter((method) => possible.has(method) && !shown.has(method));
    if (doubtful.length > 0) result.unproved.push({ ...change, methods: doubtful });
  }
  for (const opening of [...result.changes, ...result.unproved].map(openingOf)) if (opening) result.openings[opening]++;
  return result;
}
