import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Role } from '../../lib/rules/roles';
import { useAction } from '../hooks';
import { FormDialog } from '../parts/dialog';
import { Choices, Field, ifChanged, listIn, textIn } from '../parts/fields';
import { IconButton } from '../parts/icon';
import { Heading, Pager, Table, Tags, useListing } from '../parts/listing';
import { counted, Empty, Failure } from '../parts/states';
import type { Workspace } from '../workspace';

function RoleDialog({
  workspace,
  role,
  close,
}: {
  workspace: Workspace;
  role: Role | undefined;
  close(): void;
}): VNode {
  async function submit(fields: FormData): Promise<void> {
    const label = ifChanged(textIn(fields, 'label') || null, role?.label ?? null);
    const inherits = ifChanged(listIn(fields, 'inherits'), [...(role?.inherits ?? [])]);
    await workspace.propose({
      op: role ? 'change-role' : 'add-role',
      name: role?.name ?? textIn(fields, 'name'),
      label,
      inherits,
    });
    close();
  }
  const others = workspace.draft.roles.map(({ name }) => name).filter((name) => name !== role?.name);
  return (
    <FormDialog title={role ? `Edit ${role.name}` : 'Add role'} confirm="Add to draft" submit={submit} close={close}>
      {!role && <Field label="Name" name="name" placeholder="ROLE_SUPPORT" required />}
      <Field label="Label" name="label" defaultValue={role?.label ?? ''} hint="A name for people." />
      <Choices
        label="Inherits"
        name="inherits"
        all={others}
        chosen={role?.inherits}
        hint="Whoever has this role has these too."
      />
    </FormDialog>
  );
}

export function Roles({ workspace }: { workspace: Workspace }): VNode {
  const { roles, rules } = workspace.draft;
  const listing = useListing();
  const removal = useAction();
  const [editing, setEditing] = useState<Role | 'new'>();
  const { q, offset, limit } = listing.request;
  const found = roles.filter(({ name, label }) => `${name} ${label ?? ''}`.toLowerCase().includes(q.toLowerCase()));
  return (
    <>
      <Heading
        title="Roles"
        about="Changes to roles join the draft, and are reviewed before they are saved."
        listing={listing}
      >
        <button type="button" class="primary" onClick={() => setEditing('new')}>
          Add role
        </button>
      </Heading>
      <Failure error={removal.error} />
      {found.length === 0 && <Empty title="No roles found" />}
      {found.length > 0 && (
        <Table columns={['Name', 'Label', 'Inherits', 'Granted on']}>
          {found.slice(offset, offset + limit).map((role) => (
            <tr key={role.name}>
              <th scope="row">
                {role.name}{' '}
                {workspace.changes.some(({ kind, name }) => kind === 'role' && name === role.name) && (
                  <span class="tag unsaved">Unsaved</span>
                )}
              </th>
              <td>{role.label}</td>
              <td>
                <Tags names={role.inherits} none="Inherits nothing" />
              </td>
              <td>{counted(rules.filter((rule) => rule.roles.includes(role.name)).length, 'rule')}</td>
              <td class="actions">
                <IconButton name="edit" label={`Edit ${role.name}`} onClick={() => setEditing(role)} />
                <IconButton
                  name="remove"
                  label={`Delete ${role.name}`}
                  onClick={() => removal.run(() => workspace.propose({ op: 'remove-role', name: role.name }))}
                />
              </td>
            </tr>
          ))}
        </Table>
      )}
      <Pager listing={listing} total={found.length} />
      {editing && (
        <RoleDialog
          workspace={workspace}
          role={editing === 'new' ? undefined : editing}
          close={() => setEditing(undefined)}
        />
      )}
    </>
  );
}
