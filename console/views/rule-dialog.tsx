import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Finding } from '../../lib/analysis/lint/finding';
import type { Id } from '../../lib/base/id';
import type { DraftRule } from '../../lib/rules/draft';
import { METHODS } from '../../lib/rules/methods';
import { ruleTitle } from '../../lib/rules/rule';
import { setParams } from '../address';
import { ruleEdits } from '../edits-between';
import { FormDialog } from '../parts/dialog';
import { Choices, Field, listIn, textIn } from '../parts/fields';
import { FindingNote } from '../parts/findings';
import { Button } from '../parts/listing';
import { RolePicker } from '../parts/role-picker';
import { choosableRoles } from '../role-columns';
import type { Workspace } from '../workspace';

/** The pattern and the methods, which a guarantee has too. */
export function ScopeFields({ of }: { of: Pick<DraftRule, 'pattern' | 'methods'> | undefined }): VNode {
  return (
    <>
      <Field
        label="Pattern"
        name="pattern"
        class="code"
        defaultValue={of?.pattern}
        placeholder="/reports/**"
        hint="* or {name} stands for one segment, and ** for any number."
        required
      />
      <Choices
        label="Methods"
        name="methods"
        all={METHODS}
        chosen={of?.methods}
        hint="Choose none to cover all methods. GET also covers HEAD."
      />
    </>
  );
}

/** `rule` is undefined for a new one. */
export function RuleDialog({
  workspace,
  rule: current,
  findings,
}: {
  workspace: Workspace;
  rule: DraftRule | undefined;
  findings: readonly Finding[];
}): VNode {
  // The form is compared with what it showed, though a colleague may have changed the rule since.
  const [rule] = useState(current);
  const [duplicateId, setDuplicateId] = useState<Id>();
  const duplicate = workspace.draft.rules.find(({ id }) => id === duplicateId);
  async function submit(fields: FormData): Promise<void> {
    const [pattern, methods, roles] = [textIn(fields, 'pattern'), listIn(fields, 'methods'), listIn(fields, 'roles')];
    if (!rule) {
      setDuplicateId(undefined);
      const { id: at, duplicateOf } = await workspace.addRule({ pattern, methods, roles });
      if (duplicateOf !== undefined) return setDuplicateId(duplicateOf);
      return setParams({ rule: undefined, at, q: undefined, role: undefined, flagged: undefined });
    }
    await workspace.propose(...ruleEdits(rule, { pattern, methods, roles }));
    setParams({ rule: undefined, at: rule.id });
  }

  return (
    <FormDialog
      title={rule ? 'Edit rule' : 'Add rule'}
      confirm="Add to draft"
      submit={submit}
      notice={
        duplicate && (
          <p class="notice row" role="alert">
            <span>
              The rule <code>{ruleTitle(duplicate)}</code> already matches exactly these requests.
            </span>
            <Button onClick={() => setParams({ rule: duplicate.id })}>Edit that rule</Button>
          </p>
        )
      }
      close={() => setParams({ rule: undefined })}
    >
      {findings.map((finding) => (
        <div key={finding.message} class="notice">
          <FindingNote finding={finding} />
        </div>
      ))}
      <ScopeFields of={rule} />
      <RolePicker
        label="Roles"
        name="roles"
        all={choosableRoles(workspace.draft)}
        chosen={rule?.roles}
        hint="A caller needs any one of these roles. A rule with no roles denies everyone. The owner is the caller whom {userId}, {username} or {subject} in the pattern names."
      />
      {!rule && <p class="faint">The new rule goes before any broader rule, and after every rule that it covers.</p>}
    </FormDialog>
  );
}
