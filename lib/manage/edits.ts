import type { Id } from '../base/id';
import { Refusal } from '../base/refusal';
import { type Draft, type DraftRule, unusedIds } from '../rules/draft';
import { methodNames } from '../rules/methods';
import { type Role, tidy } from '../rules/roles';
import type { Edit } from './schemas';

/** Pure, so that the console can show a draft with the very code that will save it. */
export function applyEdits(start: Draft, edits: readonly Edit[]): Draft {
  const rules = [...start.rules];
  const roles = [...start.roles];
  const newId = unusedIds(start);

  function takeRule(id: Id): [rule: DraftRule, index: number] {
    const index = rules.findIndex((rule) => rule.id === id);
    if (index < 0) throw new Refusal('not-found', `There is no rule with id ${id}`);
    return [rules.splice(index, 1)[0] as DraftRule, index];
  }

  function putRule({ id, pattern, methods, roles }: DraftRule, position: number): void {
    if (position > rules.length + 1)
      throw new Refusal('invalid-input', `The position must be from 1 to ${rules.length + 1}`);
    rules.splice(position - 1, 0, { id, pattern, methods: methodNames(methods), roles: tidy(roles) });
  }

  function roleIndex(name: string): number {
    const index = roles.findIndex((role) => role.name === name);
    if (index < 0) throw new Refusal('not-found', `There is no role ${name}`);
    return index;
  }

  for (const edit of edits) {
    switch (edit.op) {
      case 'add-rule':
        putRule({ ...edit, id: newId(), methods: edit.methods ?? [] }, edit.position ?? rules.length + 1);
        break;
      case 'change-rule': {
        const [rule, index] = takeRule(edit.id);
        const { pattern = rule.pattern, methods = rule.methods, roles = rule.roles, grant = [], revoke = [] } = edit;
        const admitted = [...roles, ...grant].filter((name) => !revoke.includes(name));
        putRule({ id: rule.id, pattern, methods, roles: admitted }, edit.position ?? index + 1);
        break;
      }
      case 'remove-rule':
        takeRule(edit.id);
        break;
      case 'add-role':
        if (roles.some((role) => role.name === edit.name))
          throw new Refusal('already-exists', `The role ${edit.name} exists already`);
        roles.push({ name: edit.name, label: edit.label ?? null, inherits: tidy(edit.inherits ?? []) });
        break;
      case 'change-role': {
        const index = roleIndex(edit.name);
        const role = roles[index] as Role;
        const { label = role.label, inherits = role.inherits } = edit;
        roles[index] = { name: role.name, label, inherits: tidy(inherits) };
        break;
      }
      case 'remove-role':
        roles.splice(roleIndex(edit.name), 1);
        break;
    }
  }
  return { rules, roles };
}
