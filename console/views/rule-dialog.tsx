import type { VNode } from 'preact';
import type { DraftRule } from '../../lib/rules/draft';
import { METHODS } from '../../lib/rules/methods';
import { FormDialog } from '../parts/dialog';
import { Choices, Field, ifChanged, listIn, textIn } from '../parts/fields';
import { roleTitle } from '../role-columns';
import type { Workspace } from '../workspace';

interface Props {
  workspace: Workspace;
  /** Undefined for a new one. */
  rule: DraftRule | undefined;
  roles: readonly string[];
  /** Is told where the rule went, unless the form was cancelled. */
  close(position?: number): void;
}

export function RuleDialog({ workspace, rule, roles, close }: Props): VNode {
  const { rules } = workspace.draft;
  const last = rules.length + (rule ? 0 : 1);
  const place = rule ? rules.findIndex(({ id }) => id === rule.id) + 1 : last;

  async function submit(fields: FormData): Promise<void> {
    const [pattern, methods, chosen] = [textIn(fields, 'pattern'), listIn(fields, 'methods'), listIn(fields, 'roles')];
    const position = Number(textIn(fields, 'position'));
    await workspace.propose(
      rule
        ? {
            op: 'change-rule',
            id: rule.id,
            pattern: ifChanged(pattern, rule.pattern),
            methods: ifChanged(methods, [...rule.methods]),
            position: ifChanged(position, place),
            grant: chosen.filter((name) => !rule.roles.includes(name)),
            revoke: rule.roles.filter((name) => !chosen.includes(name)),
          }
        : { op: 'add-rule', pattern, methods, roles: chosen, position: ifChanged(position, place) },
    );
    close(position);
  }

  return (
    <FormDialog title={rule ? 'Edit rule' : 'Add rule'} confirm="Add to draft" submit={submit} close={() => close()}>
      <Field
        label="Pattern"
        name="pattern"
        class="code"
        defaultValue={rule?.pattern}
        placeholder="/reports/**"
        hint="* or {name} stands for one segment, and ** for any number."
        required
      />
      <Choices
        label="Methods"
        name="methods"
        all={METHODS}
        chosen={rule?.methods}
        hint="With none chosen, it covers all. GET also covers HEAD."
      />
      <Choices
        label="Roles"
        name="roles"
        all={roles}
        chosen={rule?.roles}
        titleOf={roleTitle}
        hint="A caller needs any one. With none chosen, it denies everyone."
      />
      <Field
        label="Position"
        name="position"
        type="number"
        min={1}
        max={last}
        defaultValue={String(place)}
        hint="1 is tried first."
        required
      />
    </FormDialog>
  );
}
