import { ClientError } from '../../base/client-error';
import type { Id } from '../../base/id';
import { type Draft, type DraftRule, idsOf, unusedIds } from '../../rules/draft';
import { guaranteeTitle } from '../../rules/guarantee';
import { METHODS, methodNames } from '../../rules/methods';
import { changedSettings } from '../../rules/policy-settings';
import { groupsAt, inheritanceOf, RESERVED_ROLES, type Role, roleOf, uniqueSorted } from '../../rules/roles';
import type { Edit } from '../input-schemas';
import { didYouMean } from '../suggest-role';
import { toGuarantee } from './import-export';

/** A three-way merge: `current`, with what `wanted` has added to `was` and taken from it. */
function merged<T extends string>(current: readonly T[], wanted?: readonly T[], was?: readonly string[]): T[] {
  if (!wanted || !was) return [...(wanted ?? current)];
  const kept = current.filter((item) => wanted.includes(item) || !was.includes(item));
  return [...new Set([...kept, ...wanted.filter((item) => !was.includes(item))])];
}

type ByProvider = Role['providerGroups'];

function mergedByProvider(current: ByProvider, wanted: ByProvider, was: ByProvider): ByProvider {
  const changed = Object.entries(wanted ?? {}).map(([name, groups]) => [
    name,
    merged(groupsAt(current, name), groups, was && groupsAt(was, name)),
  ]);
  return { ...current, ...Object.fromEntries(changed) };
}

/** An empty list means all methods. If the two changes leave no method at all, `wanted` counts. */
function mergedMethods(current: readonly string[], wanted?: string[], was?: string[]): readonly string[] {
  if (!wanted || !was) return wanted ?? current;
  const inFull = (methods: readonly string[]): readonly string[] =>
    methods.length > 0 ? methodNames(methods) : METHODS;
  const methods = merged(inFull(current), inFull(wanted), inFull(was));
  if (methods.length === 0) return wanted;
  return methods.toSorted().join() === METHODS.toSorted().join() ? [] : methods;
}

/** Pure, so that the console can show a draft with the very code that will save it. */
export function applyEdits(start: Draft, edits: readonly Edit[]): Draft {
  const rules = [...start.rules];
  const roles = [...start.roles];
  let { settings, guarantees } = start;
  const newId = unusedIds(idsOf(start));

  function ruleIndex(id: Id): number {
    const index = rules.findIndex((rule) => rule.id === id);
    if (index < 0) throw new ClientError('not-found', `There is no rule with id ${id}`);
    return index;
  }

  function takeRule(id: Id): [rule: DraftRule, index: number] {
    const index = ruleIndex(id);
    return [rules.splice(index, 1)[0] as DraftRule, index];
  }

  function placeOf({ position, before, after }: { position?: number; before?: Id; after?: Id }): number | undefined {
    if ([position, before, after].filter((one) => one !== undefined).length > 1)
      throw new ClientError('invalid-input', 'Give only one of position, before and after');
    if (after !== undefined) return ruleIndex(after) + 2;
    return before === undefined ? position : ruleIndex(before) + 1;
  }

  /** Taking away what a rule does not list would look like success, and change nothing. */
  function checkRevoked(listed: readonly string[], name: string): void {
    if (listed.includes(name) || RESERVED_ROLES.has(name)) return;
    roleIndex(name);
    const through = [...inheritanceOf(roles)([name])].find((other) => listed.includes(other));
    if (through)
      throw new ClientError(
        'invalid-input',
        `The rule does not list ${name}, so it cannot be revoked. ${name} gets in because it inherits ${through}`,
      );
  }

  function putRule({ id, pattern, methods, roles }: DraftRule, position: number): void {
    if (position > rules.length + 1)
      throw new ClientError('invalid-input', `The position must be from 1 to ${rules.length + 1}`);
    rules.splice(position - 1, 0, { id, pattern, methods: methodNames(methods), roles: uniqueSorted(roles) });
  }

  function roleIndex(name: string): number {
    const index = roles.findIndex((role) => role.name === name);
    if (index >= 0) return index;
    const hint = didYouMean(
      name,
      roles.map((role) => role.name),
    );
    throw new ClientError('not-found', `There is no role ${name}${hint}`);
  }

  for (const edit of edits) {
    switch (edit.op) {
      case 'add-rule':
        putRule({ ...edit, id: newId(), methods: edit.methods ?? [] }, placeOf(edit) ?? rules.length + 1);
        break;
      case 'change-rule': {
        if (edit.before === edit.id || edit.after === edit.id)
          throw new ClientError('invalid-input', 'A rule cannot go before or after itself');
        const [rule, index] = takeRule(edit.id);
        const { pattern = rule.pattern, roles = rule.roles, grant = [], revoke = [] } = edit;
        const methods = mergedMethods(rule.methods, edit.methods, edit.was?.methods);
        const admitted = [...roles, ...grant].filter((name) => !revoke.includes(name));
        for (const name of revoke) checkRevoked(rule.roles.includes(name) ? rule.roles : admitted, name);
        putRule({ id: rule.id, pattern, methods, roles: admitted }, placeOf(edit) ?? index + 1);
        break;
      }
      case 'remove-rule':
        takeRule(edit.id);
        break;
      case 'add-role':
        if (roles.some((role) => role.name === edit.name))
          throw new ClientError('already-exists', `The role ${edit.name} exists already`);
        roles.push(roleOf(edit.name, edit));
        break;
      case 'change-role': {
        const index = roleIndex(edit.name);
        const role = roles[index] as Role;
        const { label = role.label, was } = edit;
        const inherits = merged(role.inherits, edit.inherits, was?.inherits);
        roles[index] = roleOf(role.name, {
          label,
          inherits,
          groups: merged(role.groups ?? [], edit.groups, was?.groups),
          providerGroups: mergedByProvider(role.providerGroups, edit.providerGroups, was?.providerGroups),
        });
        break;
      }
      case 'remove-role':
        roles.splice(roleIndex(edit.name), 1);
        break;
      case 'change-settings':
        settings = changedSettings(settings, {
          ...edit,
          allowEncoded: merged(settings.allowEncoded, edit.allowEncoded, edit.was?.allowEncoded),
          tenantPaths: merged(settings.tenantPaths ?? [], edit.tenantPaths, edit.was?.tenantPaths),
        });
        break;
      case 'add-guarantee':
      case 'remove-guarantee': {
        const title = guaranteeTitle(toGuarantee(edit));
        const others = guarantees.filter((guarantee) => guaranteeTitle(guarantee) !== title);
        const isNew = others.length === guarantees.length;
        if (edit.op === 'add-guarantee') guarantees = isNew ? [...others, toGuarantee(edit)] : guarantees;
        else if (isNew)
          throw noGuarantee(title, others.filter(({ pattern }) => pattern === edit.pattern).map(guaranteeTitle));
        else guarantees = others;
        break;
      }
    }
  }
  return { rules, roles, settings, guarantees };
}

/** The stored policy as it would be with these unsaved edits. */
export function withEdits<Stored extends Draft>(stored: Stored, edits: readonly Edit[]): Stored {
  if (edits.length === 0) return stored;
  const draft = applyEdits(stored, edits);
  return { ...stored, ...draft, rules: draft.rules.map((rule, priority) => ({ ...rule, priority })) };
}

function noGuarantee(title: string, near: readonly string[]): ClientError {
  const advice = near.length > 0 ? `. Give it in full, as one of: ${near.join('; ')}` : '';
  return new ClientError('not-found', `There is no guarantee ${title}${advice}`);
}
