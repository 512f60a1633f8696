import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { administeringRoles } from '../../lib/analysis/engine/administration';
import type { Id } from '../../lib/base/id';
import type { User } from '../../lib/manage/accounts/users';
import { describeGrant, endOf, type Grant } from '../../lib/rules/grants';
import type { Page } from '../../lib/store/db/paging';
import { linkTo, setParams, useAddress } from '../address';
import { call } from '../api';
import { useAction, useLoad } from '../hooks';
import { IconButton } from '../parts/icon';
import { Button, Filter, Heading, Pager, Table, Tags, Toolbar, useListing } from '../parts/listing';
import { counted, Empty, Failure, Pending } from '../parts/states';
import { inPickerOrder } from '../role-columns';
import type { Workspace } from '../workspace';
import { DeleteUser, ManyUsers, StateTags, UserDialog } from './user-dialogs';
import { UserPage } from './user-page';

/** As many as one change may name. */
const MAX_SELECTED = 10_000;

async function idsOfAll(filter: object): Promise<Id[]> {
  for (const ids: Id[] = []; ; ) {
    const { items, total } = await call<Page<User>>('GET /manage/users', {
      query: { ...filter, offset: ids.length, limit: 1000 },
    });
    ids.push(...items.map(({ id }) => id));
    if (items.length === 0 || ids.length >= Math.min(total, MAX_SELECTED)) return ids;
  }
}

function tagOf({ role, tenant, expiresAt }: Grant): string {
  const end = endOf({ expiresAt }) > Date.now() ? ' (for a time)' : ' (ended)';
  return describeGrant({ role, tenant }) + (expiresAt ? end : '');
}

type Open = { form: 'add' | 'grant' | 'revoke' } | { form: 'edit' | 'delete'; user: User };

function UserList({ roles, adminRoles }: { roles: string[]; adminRoles: readonly string[] }): VNode {
  const listing = useListing();
  const { role, inherited, state, tenant } = useAddress().params;
  const filter = { q: listing.request.q, role, inherited, state, tenant: tenant?.trim() };
  const users = useLoad(
    () =>
      call<Page<User> & { byInheritance?: number }>('GET /manage/users', { query: { ...listing.request, ...filter } }),
    [listing.request, filter],
  );
  const [open, setOpen] = useState<Open>();
  const [done, setDone] = useState<string>();
  // A selection ends with its filter, so that nobody is changed who is out of sight.
  const [selected, setSelected] = useState(new Set<Id>());
  const select = (ids: Iterable<Id>): void => setSelected(new Set(ids));
  useLayoutEffect(() => select([]), [JSON.stringify(filter)]);
  const selecting = useAction();
  /** Drops the selected users who no longer match the filter. Beyond the first MAX_SELECTED, that cannot be told. */
  async function trimSelection(): Promise<number> {
    const matching = new Set(selected.size > 0 ? await idsOfAll(filter) : []);
    const kept = [...selected].filter((id) => matching.has(id) || matching.size >= MAX_SELECTED);
    select(kept);
    return kept.length;
  }
  const openFor = (form: 'grant' | 'revoke'): unknown =>
    selecting.run(async () => ((await trimSelection()) > 0 ? setOpen({ form }) : users.reload()));
  const total = users.value?.total ?? 0;
  function close(message?: string): void {
    if (message) select([]);
    else selecting.run(trimSelection);
    setDone(message);
    setOpen(undefined);
    users.reload();
  }

  return (
    <>
      <Heading title="Users" about="A change to a user is saved at once.">
        <Button kind="primary" onClick={() => setOpen({ form: 'add' })}>
          Add user
        </Button>
      </Heading>
      <Toolbar listing={listing} isFiltered={!!(role || state || tenant)}>
        <Filter name="role" label="Role" all="Any role" options={roles} />
        <Filter
          name="state"
          label="State"
          all="Any state"
          options={['active', 'locked', 'disabled']}
          titleOf={(word) => word.replace(/^./, (first) => first.toUpperCase())}
        />
        <input
          aria-label="Tenant"
          placeholder="Any tenant"
          maxLength={128}
          value={tenant ?? ''}
          onInput={(event) => setParams({ tenant: event.currentTarget.value, offset: undefined })}
        />
      </Toolbar>
      {role && (inherited || users.value?.byInheritance) && (
        <label class="filter">
          <input
            type="checkbox"
            checked={!!inherited}
            onChange={() => setParams({ inherited: inherited ? undefined : 'true', offset: undefined })}
          />
          Also list the {inherited ? 'users' : counted(users.value?.byInheritance ?? 0, 'user')} with {role} by
          inheritance
        </label>
      )}
      <Failure error={selecting.error} />
      <div class="row selection">
        <span role="status">
          {selected.size > 0 ? `${counted(selected.size, 'user')} selected` : (done ?? counted(total, 'user'))}
        </span>
        <span class="buttons">
          {!users.busy && selected.size < Math.min(total, MAX_SELECTED) && (
            <Button kind="quiet" onClick={() => selecting.run(async () => select(await idsOfAll(filter)))}>
              Select {total > MAX_SELECTED ? 'the first' : 'all'} {Math.min(total, MAX_SELECTED).toLocaleString('en')}
            </Button>
          )}
          {selected.size > 0 && (
            <>
              <Button kind="quiet" onClick={() => select([])}>
                Clear
              </Button>
              <Button onClick={() => openFor('grant')}>Grant a role</Button>
              <Button onClick={() => openFor('revoke')}>Revoke a role</Button>
            </>
          )}
        </span>
      </div>
      <Pending loaded={users}>
        {({ items }) => (
          <>
            {items.length === 0 && <Empty title="No users found" />}
            {items.length > 0 && (
              <Table columns={['Username', 'Roles', 'State']}>
                {items.map((user) => (
                  <tr key={user.id}>
                    <th scope="row">
                      <span class="pick">
                        <input
                          type="checkbox"
                          aria-label={`Select ${user.username}`}
                          checked={selected.has(user.id)}
                          onChange={() =>
                            select(
                              selected.has(user.id)
                                ? [...selected].filter((id) => id !== user.id)
                                : [...selected, user.id],
                            )
                          }
                        />
                        <a href={linkTo('users', { user: user.id })}>{user.username}</a>
                      </span>
                    </th>
                    <td>
                      <Tags
                        names={[
                          ...user.roles,
                          ...user.grants.filter((one) => !filter.tenant || one.tenant === filter.tenant).map(tagOf),
                        ]}
                        none="No roles"
                        most={4}
                      />
                    </td>
                    <td class="loses">
                      <StateTags user={user} />
                    </td>
                    <td class="actions">
                      <IconButton
                        name="edit"
                        label={`Edit ${user.username}`}
                        onClick={() => setOpen({ form: 'edit', user })}
                      />
                      <IconButton
                        name="remove"
                        label={`Delete ${user.username}`}
                        onClick={() => setOpen({ form: 'delete', user })}
                      />
                    </td>
                  </tr>
                ))}
              </Table>
            )}
            <Pager listing={listing} total={total} />
          </>
        )}
      </Pending>
      {(open?.form === 'add' || open?.form === 'edit') && (
        <UserDialog user={'user' in open ? open.user : undefined} roles={roles} close={() => close()} />
      )}
      {open?.form === 'delete' && <DeleteUser user={open.user} close={() => close()} />}
      {(open?.form === 'grant' || open?.form === 'revoke') && (
        <ManyUsers
          verb={open.form}
          ids={[...selected]}
          roles={roles}
          adminRoles={adminRoles}
          suggested={open.form === 'revoke' ? role : undefined}
          tenant={filter.tenant}
          close={close}
        />
      )}
    </>
  );
}

export function Users({ workspace: { saved } }: { workspace: Workspace }): VNode {
  const { user } = useAddress().params;
  const roles = inPickerOrder(saved.roles.map(({ name }) => name));
  return user ? (
    <UserPage key={user} id={user} roles={roles} revision={saved.revision} />
  ) : (
    <UserList roles={roles} adminRoles={administeringRoles(saved.roles, saved.environment.adminRole)} />
  );
}
