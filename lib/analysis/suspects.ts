import type { View } from '../rules/policy';
import type { Entry, RuleSet } from '../rules/rule-set';
import type { Effects } from './effects';
import { movedPositions } from './order';
import { EVERYTHING, type Focus } from './regions';
import type { Hints, Side } from './survey';

/** Where access may have changed. */
export interface Suspect {
  focus: Focus & { methods?: number };
  hints?: Hints;
}

export const focusOn = (entry: Entry, { ignoreCase }: RuleSet): Focus & Entry => ({ ...entry, ignoreCase });

/**
 * Where a request's access changes, a setting or a guarantee has, or the rule that decided it or the one that now does
 * was added, removed or moved, or else it is the same rule and admits other callers.
 */
export function* suspects(before: Side, after: Side, effects: Effects): Generator<Suspect> {
  const cases = ({ views }: Side): string => String(views.map(({ rules }) => rules.ignoreCase));
  const unmatched = effects([before.gates.ofRule(undefined)], [after.gates.ofRule(undefined)]);
  if (cases(before) !== cases(after)) return yield { focus: EVERYTHING };

  // With two views, one may hide a change in the other from all but the paths that some rule names.
  const split = before.views.length > 1;
  for (const [index, old] of before.views.entries()) {
    const now = after.views[index] as View;
    if (unmatched.length > 0)
      yield {
        focus: EVERYTHING,
        hints: new Map([
          [old, { split }],
          [now, { split }],
        ]),
      };
    yield* changedLimits(old, now, before.policy.roles !== after.policy.roles && groupsOf(before) !== groupsOf(after));

    const suspect = (own: View, entry: Entry, other: View, twin: Entry | undefined, rivals: boolean): Suspect => ({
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

    for (const entry of old.rules.entries) if (!kept.has(entry)) yield suspect(old, entry, now, undefined, true);
    for (const entry of now.rules.entries) {
      const twin = twins[entry.rank];
      if (!twin || moved.has(twin.rank)) {
        yield suspect(now, entry, old, twin, true);
        if (twin) yield suspect(old, twin, now, entry, true);
      } else if (effects([before.gates.ofRule(twin)], [after.gates.ofRule(entry)]).length > 0) {
        yield suspect(now, entry, old, twin, false);
      }
    }
  }
}

const groupsOf = ({ policy }: Side): string =>
  JSON.stringify(policy.roles.flatMap(({ name, groups }) => (groups ? [name, groups] : [])));

/** With `all`, groups have changed, and with them who is assigned a role that any guarantee names. */
function* changedLimits(old: View, now: View, all: boolean): Generator<Suspect> {
  const content = ({ rule }: Entry): string => JSON.stringify([rule.pattern, rule.methods, rule.roles]);
  for (const [{ limits }, other] of [
    [old, now],
    [now, old],
  ] as const) {
    const kept = new Set(other.limits.entries.map(content));
    for (const entry of limits.entries) if (all || !kept.has(content(entry))) yield { focus: focusOn(entry, limits) };
  }
}
