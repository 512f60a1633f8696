import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { groupNamesOf, groupsAt, type Role } from '../../lib/rules/roles';
import type { Page } from '../../lib/store/db/paging';
import { linkTo, setParams, useAddress } from '../address';
import { call } from '../api';
import { roleEdits } from '../edits-between';
import { useAction, useLoad, useOpenItem } from '../hooks';
import { FormDialog } from '../parts/dialog';
import { Field, listIn, textIn } from '../parts/fields';
import { IconButton } from '../parts/icon';
import { Button, Heading, Pager, Table, Tags, useListing } from '../parts/listing';
import { RolePicker } from '../parts/role-picker';
import { counted, Empty, Failure } from '../parts/states';
import type { Workspace } from '../workspace';
import { Reach } from './reach';

function GroupsField({
  name,
  label,
  provider,
  groups,
}: Record<'name' | 'label' | 'provider', string> & Pick<Role, 'groups'>): VNode {
  return (
    <div class="field">
      <label for={name}>{label}</label>
      <textarea
        id={name}
        name={name}
        rows={3}
        spellcheck={false}
        aria-describedby={`${name}.hint`}
        defaultValue={groups?.join('\n')}
      />
      <small id={`${name}.hint`}>
        One group on each line. Members of these groups at {provider} get this role. * means all its users.
      </small>
    </div>
  );
}

function RoleDialog({
  workspace,
  role: current,
  close,
}: {
  workspace: Workspace;
  role: Role | undefined;
  close(): void;
}): VNode {
  // The form is compared with what it showed, though a colleague may have changed the role since.
  const [role] = useState(current);
  const providers = [
    ...new Set([...workspace.saved.environment.providers, ...Object.keys(role?.providerGroups ?? {})]),
  ];
  async function submit(fields: FormData): Promise<void> {
    const linesIn = (field: string): string[] =>
      textIn(fields, field)
        .split('\n')
        .flatMap((group) => group.trim() || []);
    const groups = linesIn('groups');
    const providerGroups = Object.fromEntries(
      providers.map((provider) => [provider, linesIn(`groups-of-${provider}`)]),
    );
    const [name, label] = [role?.name ?? textIn(fields, 'name').trim(), textIn(fields, 'label') || null];
    await workspace.propose(
      ...roleEdits(role, { name, label, inherits: listIn(fields, 'inherits'), groups, providerGroups }),
    );
    close();
  }
  const others = workspace.draft.roles.map(({ name }) => name).filter((name) => name !== role?.name);
  return (
    <FormDialog title={role ? `Edit ${role.name}` : 'Add role'} confirm="Add to draft" submit={submit} close={close}>
      {!role && <Field label="Name" name="name" placeholder="ROLE_SUPPORT" required />}
      <Field label="Label" name="label" defaultValue={role?.label ?? ''} hint="A display name for the role." />
      <RolePicker
        label="Inherits"
        name="inherits"
        all={others}
        chosen={role?.inherits}
        hint="A caller who has this role also has the chosen roles."
      />
      <GroupsField name="groups" label="Groups" provider="your identity provider" groups={role?.groups} />
      {providers.map((provider) => (
        <GroupsField
          key={provider}
          name={`groups-of-${provider}`}
          label={`Groups at ${provider}`}
          provider={`the provider ${provider}`}
          groups={groupsAt(role?.providerGroups, provider)}
        />
      ))}
    </FormDialog>
  );
}

const pageOf = (role: string): string => linkTo('roles', { role });

function RolePage({ workspace: { saved }, role }: { workspace: Workspace; role: Role }): VNode {
  const { name, label, inherits } = role;
  const isSaved = saved.roles.some((other) => other.name === name);
  const holders = useLoad(
    async () =>
      isSaved ? (await call<Page<unknown>>('GET /manage/users', { query: { role: name, limit: 1 } })).total : 0,
    [name, isSaved],
  );
  return (
    <>
      <Heading
        title={name}
        about={
          <>
            <a href="#roles">All roles</a>
            {label && ` · ${label}`}
          </>
        }
      >
        <Button onClick={() => setParams({ edit: name })}>Edit role</Button>
      </Heading>
      <dl class="card facts">
        <dt>Assigned to</dt>
        <dd>
          <a href={linkTo('users', { role: name })}>
            {holders.value === undefined ? 'Users' : counted(holders.value, 'user')}
          </a>
        </dd>
        <dt>Inherits</dt>
        <dd>
          <Tags names={inherits} hrefOf={pageOf} />
        </dd>
        <dt>Groups</dt>
        <dd>
          <Tags names={groupNamesOf(role)} />
        </dd>
      </dl>
      {isSaved ? (
        <Reach query={{ role: name }} version={saved.revision} />
      ) : (
        <Empty title="Save the draft to see what this role reaches" />
      )}
    </>
  );
}

export function Roles({ workspace }: { workspace: Workspace }): VNode {
  const { role, edit, adding } = useAddress().params;
  const named = (name: string | undefined): Role | undefined => workspace.draft.roles.find((one) => one.name === name);
  const [open, editing] = [named(role), useOpenItem(edit, named(edit))];
  return (
    <>
      {role && !open && <p class="notice">There is no role {role}.</p>}
      {open ? <RolePage workspace={workspace} role={open} /> : <RoleList workspace={workspace} />}
      {(editing || adding) && (
        <RoleDialog
          workspace={workspace}
          role={editing}
          close={() => setParams({ edit: undefined, adding: undefined })}
        />
      )}
    </>
  );
}

function RoleList({ workspace }: { workspace: Workspace }): VNode {
  const { roles, rules } = workspace.draft;
  const listing = useListing();
  const removal = useAction();
  const [removing, setRemoving] = useState<string>();
  function remove(name: string): void {
    setRemoving(name);
    removal.run(() => workspace.propose({ op: 'remove-role', name }));
  }
  const { q, offset, limit } = listing.request;
  const found = roles.filter((role) =>
    `${role.name} ${role.label ?? ''} ${groupNamesOf(role)}`.toLowerCase().includes(q.toLowerCase()),
  );
  return (
    <>
      <Heading
        title="Roles"
        about="Changes to roles join the draft, and are reviewed before they are saved."
        listing={listing}
      >
        <button type="button" class="primary" onClick={() => setParams({ adding: 'yes' })}>
          Add role
        </button>
      </Heading>
      {found.length === 0 && <Empty title="No roles found" />}
      {found.length > 0 && (
        <Table columns={['Name', 'Label', 'Inherits', 'Groups', 'Granted on']}>
          {found.slice(offset, offset + limit).map((role) => [
            <tr key={role.name}>
              <th scope="row">
                <a href={pageOf(role.name)}>{role.name}</a>{' '}
                {workspace.changes.some(({ kind, name }) => kind === 'role' && name === role.name) && (
                  <span class="tag unsaved">Unsaved</span>
                )}
              </th>
              <td>{role.label}</td>
              <td>
                <Tags names={role.inherits} none="Inherits nothing" most={3} />
              </td>
              <td>{(role.groups || role.providerGroups) && <Tags names={groupNamesOf(role)} most={3} />}</td>
              <td>{counted(rules.filter((rule) => rule.roles.includes(role.name)).length, 'rule')}</td>
              <td class="actions">
                <IconButton name="edit" label={`Edit ${role.name}`} onClick={() => setParams({ edit: role.name })} />
                <IconButton name="remove" label={`Delete ${role.name}`} onClick={() => remove(role.name)} />
              </td>
            </tr>,
            removal.error && removing === role.name && (
              <tr key={`${role.name} failed`}>
                <td colSpan={6}>
                  <Failure error={removal.error} />
                </td>
              </tr>
            ),
          ])}
        </Table>
      )}
      <Pager listing={listing} total={found.length} />
    </>
  );
}
