import { movedPositions } from '../lib/analysis/preview/order';
import type { Id } from '../lib/base/id';
import type { Edit } from '../lib/manage/input-schemas';
import { fromGuarantee } from '../lib/manage/policy/import-export';
import { type Draft, type DraftRule, idsOf, unusedIds } from '../lib/rules/draft';
import { guaranteeTitle } from '../lib/rules/guarantee';
import { groupsAt, type Role } from '../lib/rules/roles';

const without = <T>(items: readonly T[], others: readonly T[], keyOf: (item: T) => unknown = (item) => item): T[] => {
  const keys = new Set(others.map(keyOf));
  return items.filter((item) => !keys.has(keyOf(item)));
};

/** The fields of `now` that differ from `old`. A list comes with what it was, so that a colleague's change to it is kept. */
function changedFields(old: Record<string, unknown>, now: Record<string, unknown>): { was?: object } | undefined {
  const textOf = (value: unknown): string => JSON.stringify(Array.isArray(value) ? value.toSorted() : value);
  const changed = Object.entries(now).filter(([name, value]) => textOf(value) !== textOf(old[name]));
  const was = changed.flatMap(([name, value]) => (Array.isArray(value) ? [[name, old[name]]] : []));
  return changed.length > 0 ? { ...Object.fromEntries(changed), was: Object.fromEntries(was) } : undefined;
}

export function ruleEdits(old: DraftRule, now: Omit<DraftRule, 'id'>): Edit[] {
  const scope = changedFields({ ...old }, { pattern: now.pattern, methods: now.methods });
  const [grant, revoke] = [without(now.roles, old.roles), without(old.roles, now.roles)];
  return scope || grant.length + revoke.length > 0 ? [{ op: 'change-rule', id: old.id, ...scope, grant, revoke }] : [];
}

export function roleEdits(old: Role | undefined, { name, label, inherits, groups = [], providerGroups }: Role): Edit[] {
  if (!old) return [{ op: 'add-role', name, label, inherits, groups, providerGroups } as Edit];
  const providers = Object.keys({ ...old.providerGroups, ...providerGroups });
  const lists = (of: Role['providerGroups']): Record<string, unknown> =>
    Object.fromEntries(providers.map((provider) => [provider, groupsAt(of, provider)]));
  const { was: wasNamed, ...named } = changedFields(lists(old.providerGroups), lists(providerGroups)) ?? {};
  const change = changedFields({ groups: [], ...old }, { label, inherits, groups });
  const ofNamed = wasNamed && { providerGroups: named, was: { ...change?.was, providerGroups: wasNamed } };
  return change || ofNamed ? [{ op: 'change-role', name, ...change, ...ofNamed } as Edit] : [];
}

/** Puts the new rules, and the fewest saved ones, beside a neighbour. A position would not outlast a colleague's change. */
function moves(savedIds: readonly Id[], ids: readonly Id[]): Edit[] {
  const positions = new Map(savedIds.map((id, position) => [id, position]));
  const moved = movedPositions(ids.flatMap((id) => positions.get(id) ?? []));
  const stays = (id: Id): boolean => positions.has(id) && !moved.has(positions.get(id) as number);
  return ids.flatMap((id, index): Edit[] => {
    if (stays(id)) return [];
    const before = ids.slice(index).find(stays);
    if (before !== undefined) return [{ op: 'change-rule', id, before }];
    return index > 0 ? [{ op: 'change-rule', id, after: ids[index - 1] }] : [];
  });
}

/** The edits that turn `saved` into `shown`, and touch nothing else. There are none if the two are equal. */
export function editsBetween(saved: Draft, shown: Draft): Edit[] {
  const savedRules = new Map(saved.rules.map((rule) => [rule.id, rule]));
  const savedRoles = new Map(saved.roles.map((role) => [role.name, role]));
  // The server numbers new rules in the order in which they are added, as the console has done.
  const added = shown.rules.filter(({ id }) => !savedRules.has(id)).sort((a, b) => Number(b.id) - Number(a.id));
  const nextId = unusedIds(idsOf(saved));
  const newIds = new Map(added.map(({ id }) => [id, nextId()]));
  const settings = changedFields({ tenantPaths: [], ...saved.settings }, { tenantPaths: [], ...shown.settings });
  const guarantees = (op: 'add-guarantee' | 'remove-guarantee', of: Draft, other: Draft): Edit[] =>
    without(of.guarantees, other.guarantees, guaranteeTitle).map((guarantee) => ({ op, ...fromGuarantee(guarantee) }));
  return [
    ...(settings ? [{ op: 'change-settings', ...settings } as const] : []),
    ...shown.roles.flatMap((role) => roleEdits(savedRoles.get(role.name), role)),
    ...added.map(
      ({ pattern, methods, roles }): Edit => ({ op: 'add-rule', pattern, methods: [...methods], roles: [...roles] }),
    ),
    ...without(idsOf(saved), idsOf(shown)).map((id): Edit => ({ op: 'remove-rule', id })),
    ...shown.rules.flatMap((rule) => {
      const old = savedRules.get(rule.id);
      return old && old !== rule ? ruleEdits(old, rule) : [];
    }),
    ...moves(
      idsOf(saved),
      idsOf(shown).map((id) => newIds.get(id) ?? id),
    ),
    ...without(saved.roles, shown.roles, ({ name }) => name).map(({ name }): Edit => ({ op: 'remove-role', name })),
    ...guarantees('remove-guarantee', saved, shown),
    ...guarantees('add-guarantee', shown, saved),
  ];
}
