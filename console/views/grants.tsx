import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { User } from '../../lib/manage/accounts/users';
import { describeEffect, describeGrant, endOf, type Grant, keyOf } from '../../lib/rules/grants';
import { linkTo } from '../address';
import { FormDialog, type Why } from '../parts/dialog';
import { Select, textIn } from '../parts/fields';
import { ScopeFields, useScope } from '../parts/grant-scope';
import { IconButton } from '../parts/icon';
import { Button, Section, Table, Time } from '../parts/listing';
import { changeUser } from './user-dialogs';

const MAX_SHOWN = 200;

interface Props {
  user: User;
  roles: string[];
  reload(): void;
}

function NewGrant({ user, roles, close }: Omit<Props, 'reload'> & { close(done?: string): void }): VNode {
  const scopeIn = useScope();
  async function submit(fields: FormData, why: Why): Promise<void> {
    const grant = { role: textIn(fields, 'role'), ...scopeIn(fields) };
    await changeUser('PATCH', user, why, { grant: [grant] });
    close(describeEffect(user, grant) ?? `Granted ${describeGrant(grant)}.`);
  }
  return (
    <FormDialog title={`Grant ${user.username} a role`} confirm="Grant" asksWhy submit={submit} close={() => close()}>
      <Select label="Role" name="role" options={roles} />
      <ScopeFields withEnd />
      <p class="faint">This replaces any grant of the same role in the same tenant.</p>
    </FormDialog>
  );
}

/** A user's grants with a tenant or an end. */
export function Grants({ user, roles, reload }: Props): VNode {
  const [open, setOpen] = useState<Grant | 'new'>();
  const [done, setDone] = useState<string>();
  const [q, setQ] = useState('');
  function close(message?: string): void {
    setOpen(undefined);
    setDone(message);
    reload();
  }
  const found = user.grants.filter((grant) => keyOf(grant).toLowerCase().includes(q.toLowerCase()));
  const nameOf = ({ role, tenant }: Grant): string => describeGrant({ role, tenant });
  return (
    <Section title="Grants by tenant or time" tools={<Button onClick={() => setOpen('new')}>Add grant</Button>}>
      {user.grants.length > MAX_SHOWN && (
        <input
          type="search"
          aria-label="Search the grants"
          placeholder={`Showing up to ${MAX_SHOWN}. Search by tenant or role`}
          onInput={(event) => setQ(event.currentTarget.value)}
        />
      )}
      <p class="faint" aria-live="polite">
        {done ?? (found.length === 0 && 'None.')}
      </p>
      {found.length > 0 && (
        <Table columns={['Role', 'Tenant', 'Ends']}>
          {found.slice(0, MAX_SHOWN).map((grant) => (
            <tr key={keyOf(grant)}>
              <th scope="row">
                {grant.role} {endOf(grant) <= Date.now() && <span class="tag unsaved">Ended</span>}
              </th>
              <td data-label="Tenant">
                {grant.tenant ? <a href={linkTo('users', { tenant: grant.tenant })}>{grant.tenant}</a> : 'Everywhere'}
              </td>
              <td data-label="Ends">{grant.expiresAt ? <Time at={grant.expiresAt} /> : 'Never'}</td>
              <td class="actions">
                <IconButton name="remove" label={`Revoke ${nameOf(grant)}`} onClick={() => setOpen(grant)} />
              </td>
            </tr>
          ))}
        </Table>
      )}
      {open === 'new' && <NewGrant user={user} roles={roles} close={close} />}
      {open && open !== 'new' && (
        <FormDialog
          title={`Revoke ${nameOf(open)}?`}
          confirm="Revoke"
          danger
          asksWhy
          submit={async (_, why) => {
            await changeUser('PATCH', user, why, { revoke: [{ role: open.role, tenant: open.tenant }] });
            close(`Revoked ${nameOf(open)}.`);
          }}
          close={() => close()}
        >
          <p>{user.username} loses this grant from the next request on.</p>
        </FormDialog>
      )}
    </Section>
  );
}
