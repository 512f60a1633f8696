import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { User } from '../../lib/manage/users';
import type { Page } from '../../lib/store/paging';
import { call, hasCode } from '../api';
import { useLoad } from '../hooks';
import { FormDialog } from '../parts/dialog';
import { Choices, Field, ifChanged, listIn, textIn } from '../parts/fields';
import { IconButton } from '../parts/icon';
import { Heading, Pager, Table, Tags, useListing } from '../parts/listing';
import { Empty, Pending } from '../parts/states';
import type { Workspace } from '../workspace';

const statesOf = ({ enabled, locked }: User): string[] => [
  ...(enabled ? [] : ['Disabled']),
  ...(locked ? ['Locked'] : []),
];

async function change(method: string, { id, revision }: User, body?: object): Promise<void> {
  await call(`${method} /manage/users/${id}`, { query: { revision }, body }).catch((error: unknown) => {
    if (!hasCode(error, 'outdated-revision')) throw error;
    throw new Error('Someone else has just changed this user, so nothing was saved. Cancel to see how it is now.');
  });
}

function UserDialog({ user, roles, close }: { user: User | undefined; roles: string[]; close(): void }): VNode {
  async function submit(fields: FormData): Promise<void> {
    const states = listIn(fields, 'states');
    const body = {
      password: ifChanged(textIn(fields, 'password'), ''),
      roles: listIn(fields, 'roles'),
      enabled: !states.includes('Disabled'),
      locked: states.includes('Locked'),
    };
    if (user) await change('PATCH', user, body);
    else await call('POST /manage/users', { body: { ...body, username: textIn(fields, 'username') } });
    close();
  }
  return (
    <FormDialog title={user ? `Edit ${user.username}` : 'Add user'} confirm="Save" submit={submit} close={close}>
      {!user && <Field label="Username" name="username" required />}
      <Field
        label={user ? 'New password' : 'Password'}
        name="password"
        type="password"
        autocomplete="new-password"
        hint={user && "Leave it empty to keep the old one. A new one ends all of the user's tokens."}
        required={!user}
      />
      <Choices label="Roles" name="roles" all={roles} chosen={user?.roles} />
      <Choices
        label="State"
        name="states"
        all={['Locked', 'Disabled']}
        chosen={user && statesOf(user)}
        hint="Either makes the user anonymous from the next request on."
      />
    </FormDialog>
  );
}

export function Users({ workspace }: { workspace: Workspace }): VNode {
  const listing = useListing();
  const users = useLoad(
    () => call<Page<User>>('GET /manage/users', { query: { ...listing.request } }),
    listing.request,
  );
  const [editing, setEditing] = useState<User | 'new'>();
  const [removing, setRemoving] = useState<User>();
  const close = (): void => {
    setEditing(undefined);
    setRemoving(undefined);
    users.reload();
  };
  return (
    <>
      <Heading title="Users" about="A change to a user is saved at once." listing={listing}>
        <button type="button" class="primary" onClick={() => setEditing('new')}>
          Add user
        </button>
      </Heading>
      <Pending loaded={users}>
        {({ items, total }) => (
          <>
            {items.length === 0 && <Empty title="No users found" />}
            {items.length > 0 && (
              <Table columns={['Username', 'Roles', 'State']}>
                {items.map((user) => (
                  <tr key={user.id}>
                    <th scope="row">{user.username}</th>
                    <td>
                      <Tags names={user.roles} none="No roles" />
                    </td>
                    <td class="loses">
                      <Tags names={statesOf(user)} none="Active" />
                    </td>
                    <td class="actions">
                      <IconButton name="edit" label={`Edit ${user.username}`} onClick={() => setEditing(user)} />
                      <IconButton name="remove" label={`Delete ${user.username}`} onClick={() => setRemoving(user)} />
                    </td>
                  </tr>
                ))}
              </Table>
            )}
            <Pager listing={listing} total={total} />
          </>
        )}
      </Pending>
      {editing && (
        <UserDialog
          user={editing === 'new' ? undefined : editing}
          roles={workspace.saved.roles.map(({ name }) => name)}
          close={close}
        />
      )}
      {removing && (
        <FormDialog
          title={`Delete ${removing.username}?`}
          confirm="Delete"
          danger
          submit={() => change('DELETE', removing).then(close)}
          close={close}
        >
          <p>This cannot be rolled back. To keep the account, lock or disable it instead.</p>
        </FormDialog>
      )}
    </>
  );
}
