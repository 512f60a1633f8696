import type { Id } from '../base/id';
import { type Draft, type DraftRule, unusedIds } from '../rules/draft';
import { methodNames } from '../rules/methods';
import { tidy } from '../rules/roles';
import { identifyRules } from './identify-rules';
import type { RulesFile } from './schemas';

export function toRulesFile({ roles, rules }: Draft): Required<RulesFile> {
  return {
    roles: Object.fromEntries(
      roles.map(({ name, label, inherits }) => [
        name,
        { ...(label !== null && { label }), ...(inherits.length > 0 && { inherits: [...inherits] }) },
      ]),
    ),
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
    roles: tidy(roles),
  }));
  const known = ids ?? identifyRules(current.rules, given);
  const newId = unusedIds(current);
  const rules = given.map((rule, index) => ({ ...rule, id: known[index] ?? newId() }));

  const roles = Object.entries(file.roles ?? {}).map(([name, role]) => ({
    name,
    label: role?.label ?? null,
    inherits: tidy(role?.inherits ?? []),
  }));
  return { rules, roles: file.roles ? roles : current.roles };
}
