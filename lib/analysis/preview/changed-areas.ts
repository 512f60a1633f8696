import type { Matcher } from '../../rules/policy';
import { groupsDigest } from '../../rules/roles';
import type { Entry } from '../../rules/rule-set';
import { EVERYTHING, type Focus, focusOn } from '../engine/regions';
import type { Hints, Side } from '../engine/request-classes';
import type { Effects } from './effects';
import { movedPositions } from './order';

/** Where access may have changed. */
export interface ChangedArea {
  focus: Focus & { methods?: number };
  hints?: Hints;
}

/**
 * Where a request's access changes, a setting or a guarantee has, or the rule that decided it or the one that now does
 * was added, removed or moved, or else it is the same rule and admits other callers.
 */
export function* changedAreas(before: Side, after: Side, effects: Effects): Generator<ChangedArea> {
  const cases = ({ matchers }: Side): string => String(matchers.map(({ rules }) => rules.ignoreCase));
  const unmatched = effects([before.callerSets.ofRule(undefined)], [after.callerSets.ofRule(undefined)]);
  if (cases(before) !== cases(after)) return yield { focus: EVERYTHING };

  // With two matchers, one may hide a change in the other from all but the paths that some rule names.
  const split = before.matchers.length > 1;
  for (const [index, old] of before.matchers.entries()) {
    const now = after.matchers[index] as Matcher;
    if (unmatched.length > 0)
      yield {
        focus: EVERYTHING,
        hints: new Map([
          [old, { split }],
          [now, { split }],
        ]),
      };
    yield* changedGuarantees(
      old,
      now,
      before.policy.roles !== after.policy.roles &&
        groupsDigest(before.policy.roles) !== groupsDigest(after.policy.roles),
    );

    const area = (
      own: Matcher,
      entry: Entry,
      other: Matcher,
      twin: Entry | undefined,
      rivals: boolean,
    ): ChangedArea => ({
      focus: focusOn(entry, own.rules),
      hints: new Map([
        [own, { split, studied: entry.rank }],
        [other, { split: split || rivals, limit: twin?.rank }],
      ]),
    });
    const identity = ({ rule }: Entry): string =>
      JSON.stringify([rule.id, rule.pattern, rule.methods ?? [], rule.problem]);
    const stored = new Map(old.rules.entries.map((entry) => [identity(entry), entry]));
    const twins = now.rules.entries.map((entry) => stored.get(identity(entry)));
    const kept = new Set(twins);
    const moved = movedPositions(twins.flatMap((twin) => twin?.rank ?? []));

    for (const entry of old.rules.entries) if (!kept.has(entry)) yield area(old, entry, now, undefined, true);
    for (const entry of now.rules.entries) {
      const twin = twins[entry.rank];
      if (!twin || moved.has(twin.rank)) {
        yield area(now, entry, old, twin, true);
        if (twin) yield area(old, twin, now, entry, true);
      } else if (effects([before.callerSets.ofRule(twin)], [after.callerSets.ofRule(entry)]).length > 0) {
        yield area(now, entry, old, twin, false);
      }
    }
  }
}

/** With `all`, groups have changed, and with them who is assigned a role that any guarantee names. */
function* changedGuarantees(old: Matcher, now: Matcher, all: boolean): Generator<ChangedArea> {
  const content = ({ rule }: Entry): string => JSON.stringify([rule.pattern, rule.methods, rule.roles]);
  for (const [{ onlyGuarantees }, other] of [
    [old, now],
    [now, old],
  ] as const) {
    const kept = new Set(other.onlyGuarantees.entries.map(content));
    for (const entry of onlyGuarantees.entries)
      if (all || !kept.has(content(entry))) yield { focus: focusOn(entry, onlyGuarantees) };
  }
}
