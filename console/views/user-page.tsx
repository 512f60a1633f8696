import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ShownUser } from '../../lib/manage/accounts/users';
import { linkTo } from '../address';
import { call } from '../api';
import { useLoad } from '../hooks';
import { Button, Heading, Tags } from '../parts/listing';
import { Pending } from '../parts/states';
import { Grants } from './grants';
import { Keys } from './keys';
import { Reach } from './reach';
import { LinkedSubjects } from './subjects';
import { SignOutUser, StateTags, UserDialog } from './user-dialogs';

export function UserPage({ id, roles, revision }: { id: string; roles: string[]; revision: number }): VNode {
  const loaded = useLoad(() => call<ShownUser>(`GET /manage/users/${encodeURIComponent(id)}`), id);
  const [editing, setEditing] = useState(false);
  const [signingOut, setSigningOut] = useState(false);
  const close = (): void => {
    setEditing(false);
    loaded.reload();
  };
  return (
    <Pending loaded={loaded}>
      {(user) => (
        <>
          <Heading
            title={user.username}
            about={
              <>
                <a href="#users">All users</a> ·{' '}
                <a href={linkTo('try', { user: user.username })}>Try a request as this user</a>
              </>
            }
          >
            <Button onClick={() => setSigningOut(true)}>Sign out everywhere</Button>
            <Button onClick={() => setEditing(true)}>Edit user</Button>
          </Heading>
          <dl class="card facts">
            <dt>Id</dt>
            <dd>{user.id}</dd>
            <dt>State</dt>
            <dd class="loses">
              <StateTags user={user} />
            </dd>
            <dt>Roles</dt>
            <dd>
              <Tags names={user.roles} none="No roles" hrefOf={(role) => linkTo('roles', { role })} />
            </dd>
          </dl>
          <Grants user={user} roles={roles} reload={loaded.reload} />
          <Keys username={user.username} />
          <LinkedSubjects username={user.username} />
          <Reach query={{ user: user.username }} version={[revision, user.revision]} />
          {signingOut && <SignOutUser user={user} close={() => setSigningOut(false)} />}
          {editing && <UserDialog user={user} roles={roles} close={close} />}
        </>
      )}
    </Pending>
  );
}
