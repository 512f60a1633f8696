import { movedPositions } from '../analysis/preview/order';
import type { Draft } from '../rules/draft';
import { guaranteeTitle } from '../rules/guarantee';
import { ruleTitle } from '../rules/rule';

type State = Readonly<Record<string, string | number | boolean | null | readonly string[]>>;

export const DIFFERENCE_KINDS = ['guarantee', 'setting', 'rule', 'role', 'user', 'key', 'subject'] as const;

/** One thing, before and after. Null means that it did not, or does not, exist. */
export interface Difference {
  kind: (typeof DIFFERENCE_KINDS)[number];
  name: string;
  before: State | null;
  after: State | null;
}

export function difference(
  kind: Difference['kind'],
  name: string,
  before: State | undefined,
  after: State | undefined,
): Difference[] {
  return JSON.stringify(before) === JSON.stringify(after)
    ? []
    : [{ kind, name, before: before ?? null, after: after ?? null }];
}

/** The things of one kind, each known by its name. */
function compared(
  kind: Difference['kind'],
  versions: readonly Draft[],
  statesOf: (draft: Draft) => [string, State][],
): Difference[] {
  const [old, now] = versions.map((draft) => new Map(statesOf(draft))) as [Map<string, State>, Map<string, State>];
  return [...new Set([...old.keys(), ...now.keys()])].flatMap((name) =>
    difference(kind, name, old.get(name), now.get(name)),
  );
}

export function differences(before: Draft, after: Draft): Difference[] {
  const versions = [before, after];
  const found = [
    ...compared('guarantee', versions, ({ guarantees }) =>
      guarantees.map((guarantee) => [guaranteeTitle(guarantee), {}]),
    ),
    ...compared('setting', versions, ({ settings }) =>
      Object.entries({ tenantPaths: [], ...settings }).map(([name, value]) => [name, { value }]),
    ),
    ...compared('role', versions, ({ roles }) =>
      roles.map(({ name, label, inherits, groups, providerGroups = {} }) => {
        const named = Object.entries(providerGroups).map(([provider, list]) => [`${provider} groups`, list]);
        return [name, { label, inherits, ...(groups && { groups }), ...Object.fromEntries(named) }];
      }),
    ),
  ];

  const oldIndex = new Map(before.rules.map((rule, index) => [rule.id, index]));
  const moved = movedPositions(after.rules.flatMap((rule) => oldIndex.get(rule.id) ?? []));
  const state = ({ rules }: Draft, index: number, placed: boolean): State | undefined => {
    const rule = rules[index];
    return (
      rule && {
        pattern: rule.pattern,
        methods: rule.methods,
        roles: rule.roles,
        ...(placed && { position: index + 1 }),
      }
    );
  };
  const kept = new Set(after.rules.map((rule) => rule.id));
  for (const [index, rule] of before.rules.entries()) {
    if (!kept.has(rule.id)) found.push(...difference('rule', ruleTitle(rule), state(before, index, true), undefined));
  }
  for (const [index, rule] of after.rules.entries()) {
    const was = oldIndex.get(rule.id) ?? -1;
    // A rule that only shifted, because others came or went, has not changed.
    const placed = was < 0 || moved.has(was);
    found.push(...difference('rule', ruleTitle(rule), state(before, was, placed), state(after, index, placed)));
  }
  return found;
}

/** Such as `Change rule /user/**: roles [ROLE_USER] → [ROLE_GUEST, ROLE_USER]`. */
export function describeDifference({ kind, name, before, after }: Difference): string {
  const show = (value: State[string] | undefined): string =>
    Array.isArray(value) ? `[${value.join(', ')}]` : String(value ?? 'none');
  if (before && after) {
    const changed = Object.keys({ ...before, ...after }).filter(
      (key) => JSON.stringify(before[key]) !== JSON.stringify(after[key]),
    );
    const changes = changed.map((key) =>
      key in before ? `${key} ${show(before[key])} → ${show(after[key])}` : `${key} ${show(after[key])}`,
    );
    return `Change ${kind} ${name}: ${changes.join('; ')}`;
  }
  const shown = Object.entries(before ?? after ?? {}).filter(
    ([key, value]) => key === 'roles' || (!['pattern', 'methods'].includes(key) && String(value ?? '') !== ''),
  );
  const fields = shown.map(([key, value]) => `${key} ${show(value)}`).join('; ');
  return `${after ? 'Add' : 'Remove'} ${kind} ${name}${fields && `: ${fields}`}`;
}
