import { addTo } from '../base/groups';
import type { Draft, DraftRule } from '../rules/draft';
import { methodNames } from '../rules/methods';
import { tidy } from '../rules/roles';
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

/** What `current` becomes under a file. A rule in it takes over the row of one with its pattern, where there is one. */
export function replaceWith(current: Draft, file: RulesFile): Draft {
  const rules: DraftRule[] = file.rules.map(({ pattern, methods, roles }, index) => ({
    id: -1 - index,
    pattern,
    methods: methodNames(methods),
    roles: tidy(roles),
  }));

  const taken = new Set<number>();
  const likenesses: ((rule: DraftRule) => unknown[])[] = [
    ({ pattern, methods, roles }) => [pattern, methods, roles],
    ({ pattern, methods }) => [pattern, methods],
    ({ pattern }) => [pattern],
  ];
  const matched = new Set<DraftRule>();
  for (const likeness of likenesses) {
    const free = new Map<string, number[]>();
    for (const rule of current.rules.filter(({ id }) => !taken.has(id)).reverse()) {
      addTo(free, JSON.stringify(likeness(rule)), rule.id);
    }
    for (const rule of rules) {
      const id = matched.has(rule) ? undefined : free.get(JSON.stringify(likeness(rule)))?.pop();
      if (id === undefined) continue;
      rule.id = id;
      taken.add(id);
      matched.add(rule);
    }
  }

  const roles = Object.entries(file.roles ?? {}).map(([name, role]) => ({
    name,
    label: role?.label ?? null,
    inherits: tidy(role?.inherits ?? []),
  }));
  return { rules, roles: file.roles ? roles : current.roles };
}
