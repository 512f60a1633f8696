import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Id } from '../../lib/base/id';
import type { HoldersChanged, ShownUser, User } from '../../lib/manage/accounts/users';
import { describeGrant } from '../../lib/rules/grants';
import { hasCode } from '../api';
import { FormDialog, type Why } from '../parts/dialog';
import { Choices, Field, listIn, newPasswordIn, Select, textIn } from '../parts/fields';
import { ScopeFields, useScope } from '../parts/grant-scope';
import { Tags } from '../parts/listing';
import { RolePicker } from '../parts/role-picker';
import { counted } from '../parts/states';
import { write, writeToUsers } from '../write';

const statesOf = ({ enabled, locked }: User): string[] => [
  ...(enabled ? [] : ['Disabled']),
  ...(locked ? ['Locked'] : []),
];

export const StateTags = ({ user }: { user: ShownUser }): VNode => (
  <Tags names={[...statesOf(user), ...(user.throttledUntil ? ['Too many wrong passwords'] : [])]} none="Active" />
);

export async function changeUser(method: string, { id, revision }: User, why: Why, body?: object): Promise<void> {
  await writeToUsers(`${method} /manage/users/${id}`, { query: { ...why, revision }, body }).catch((error: unknown) => {
    if (!hasCode(error, 'outdated-revision')) throw error;
    throw new Error(
      'Someone else has just changed this user, so nothing was saved. Cancel to see the user as they are now.',
    );
  });
}

export function UserDialog({ user, roles, close }: { user: User | undefined; roles: string[]; close(): void }): VNode {
  async function submit(fields: FormData, why: Why): Promise<void> {
    const states = listIn(fields, 'states');
    const body = {
      password: textIn(fields, 'password') === '' ? undefined : newPasswordIn(fields),
      roles: listIn(fields, 'roles'),
      enabled: !states.includes('Disabled'),
      locked: states.includes('Locked'),
    };
    if (user) await changeUser('PATCH', user, why, body);
    else
      await write('POST /manage/users', {
        query: why,
        body: { ...body, password: body.password ?? null, username: textIn(fields, 'username') },
      });
    close();
  }
  return (
    <FormDialog
      title={user ? `Edit ${user.username}` : 'Add user'}
      confirm="Save"
      asksWhy
      submit={submit}
      close={close}
    >
      {!user && <Field label="Username" name="username" required />}
      <Field
        label={user ? 'New password' : 'Password'}
        name="password"
        type="password"
        autocomplete="new-password"
        hint={`At least 8 characters.${user ? " Leave this empty to keep the old password. A new password revokes all of the user's tokens." : ' Leave this empty for an account that has only API keys or linked subjects.'}`}
      />
      <RolePicker label="Roles" name="roles" all={roles} chosen={user?.roles} />
      <Choices
        label="State"
        name="states"
        all={['Locked', 'Disabled']}
        chosen={user && statesOf(user)}
        hint="A locked or disabled user is anonymous from the next request on. Saving an unlocked user also resets the throttle on wrong passwords."
      />
    </FormDialog>
  );
}

export function DeleteUser({ user, close }: { user: User; close(): void }): VNode {
  return (
    <FormDialog
      title={`Delete ${user.username}?`}
      confirm="Delete"
      danger
      asksWhy
      submit={(_, why) => changeUser('DELETE', user, why).then(close)}
      close={close}
    >
      <p>
        This cannot be rolled back. It ends the user's keys, and blocks any linked subject. To keep the account, lock or
        disable it instead.
      </p>
    </FormDialog>
  );
}

export function SignOutUser({ user, close }: { user: User; close(): void }): VNode {
  return (
    <FormDialog
      title={`Sign ${user.username} out everywhere?`}
      confirm="Sign out"
      asksWhy
      submit={(_, why) => write(`POST /manage/users/${user.id}/sign-out`, { query: why }).then(close)}
      close={close}
    >
      <p>
        This revokes all of the user's tokens and cookies, from the next request on. The password and the API keys keep
        working.
      </p>
    </FormDialog>
  );
}

interface ManyProps {
  verb: 'grant' | 'revoke';
  ids: readonly Id[];
  roles: string[];
  /** Those of the roles whose holders can manage rolegate. */
  adminRoles: readonly string[];
  suggested: string | undefined;
  /** The tenant by which the list is filtered. */
  tenant: string | undefined;
  /** Is told what was done, unless the form was cancelled. */
  close(done?: string): void;
}

export function ManyUsers({ verb, ids, roles, adminRoles, suggested, tenant, close }: ManyProps): VNode {
  const [role, setRole] = useState(suggested ?? '');
  const makesAdministrators = verb === 'grant' && adminRoles.includes(role);
  const scopeIn = useScope();
  async function submit(fields: FormData, why: Why): Promise<void> {
    const request = `POST /manage/roles/${encodeURIComponent(role)}/holders`;
    const scope = scopeIn(fields);
    const counts = await writeToUsers<HoldersChanged>(request, { query: why, body: { [verb]: ids, ...scope } });
    const changed = counts ? counted(counts.granted + counts.revoked, 'user') : 'the selected users';
    const what = describeGrant({ role, ...scope });
    const moved = (['lengthened', 'shortened'] as const).map((how) =>
      counts?.[how] ? ` This ${how} ${counted(counts[how], 'grant')}.` : '',
    );
    close(verb === 'grant' ? `Gave ${what} to ${changed}.${moved.join('')}` : `Took ${what} from ${changed}.`);
  }
  const whom = counted(ids.length, 'user');
  return (
    <FormDialog
      title={verb === 'grant' ? `Give a role to ${whom}` : `Take a role from ${whom}`}
      confirm={verb === 'grant' ? 'Grant' : 'Revoke'}
      danger={makesAdministrators}
      asksWhy
      submit={submit}
      close={() => close()}
    >
      <Select label="Role" name="role" options={roles} chosen={role} onChange={setRole} />
      <ScopeFields tenant={tenant} withEnd={verb === 'grant'} />
      {makesAdministrators && (
        <p class="notice danger" role="alert">
          This makes {whom} {ids.length === 1 ? 'an administrator' : 'administrators'}, who can change every rule and
          user, unless the grant has a tenant.
        </p>
      )}
      <p class="faint">This is saved at once, as one entry in the history.</p>
    </FormDialog>
  );
}
