import type { Id } from '../../base/id';
import { type Draft, type DraftRule, idsOf, unusedIds } from '../../rules/draft';
import type { Guarantee } from '../../rules/guarantee';
import { methodNames } from '../../rules/methods';
import { changedSettings, DEFAULT_SETTINGS } from '../../rules/policy-settings';
import { roleOf, uniqueSorted } from '../../rules/roles';
import type { RulesFile } from '../input-schemas';
import { identifyRules } from './match-rule-ids';

export function toGuarantee({
  pattern,
  methods,
  only,
  always,
}: NonNullable<RulesFile['guarantees']>[number]): Guarantee {
  return {
    pattern,
    methods: methodNames(methods),
    ...(only && { only: uniqueSorted(only) }),
    ...(always && { always: uniqueSorted(always) }),
  };
}

export function fromGuarantee({
  pattern,
  methods,
  only,
  always,
}: Guarantee): NonNullable<RulesFile['guarantees']>[number] {
  return {
    pattern,
    ...(methods.length > 0 && { methods: [...methods] }),
    ...(only && { only: [...only] }),
    ...(always && { always: [...always] }),
  };
}

/** A file that has every section and every setting, and so leaves nothing as it is. */
export function toRulesFile({ settings, roles, guarantees, rules }: Draft): Required<RulesFile> {
  return {
    settings: structuredClone(settings) as Required<RulesFile>['settings'],
    roles: Object.fromEntries(
      roles.map(({ name, label, inherits, groups, providerGroups }) => [
        name,
        {
          ...(label !== null && { label }),
          ...(inherits.length > 0 && { inherits: [...inherits] }),
          ...(groups && { groups: [...groups] }),
          ...(providerGroups && { providerGroups: structuredClone(providerGroups) as Record<string, string[]> }),
        },
      ]),
    ),
    guarantees: guarantees.map(fromGuarantee),
    rules: rules.map(({ pattern, methods, roles }) => ({
      pattern,
      ...(methods.length > 0 && { methods: [...methods] }),
      roles: [...roles],
    })),
  };
}

/** What `current` becomes under a file. The history knows the `ids` of its rules, and for any other file they are guessed. */
export function replaceWith(current: Draft, file: RulesFile, ids?: readonly Id[]): Draft {
  const given: DraftRule[] = file.rules.map(({ pattern, methods, roles }) => ({
    id: 0,
    pattern,
    methods: methodNames(methods),
    roles: uniqueSorted(roles),
  }));
  const known = ids ?? identifyRules(current.rules, given);
  const newId = unusedIds(idsOf(current));
  const rules = given.map((rule, index) => ({ ...rule, id: known[index] ?? newId() }));

  return {
    rules,
    roles: file.roles ? Object.entries(file.roles).map(([name, role]) => roleOf(name, role ?? {})) : current.roles,
    settings: file.settings ? changedSettings(DEFAULT_SETTINGS, file.settings) : current.settings,
    guarantees: file.guarantees?.map(toGuarantee) ?? current.guarantees,
  };
}
