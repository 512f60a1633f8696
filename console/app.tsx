import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { useAddress } from './address';
import { hasCode, signOut } from './api';
import { useAction, useLoad, useWindowEvent } from './hooks';
import { Brand } from './parts/icon';
import { Empty, Pending } from './parts/states';
import { askForAccount, describeGroupsSeen, isSigningIn, PROVIDER } from './provider';
import { type Session, useSession } from './session';
import { Access } from './views/access';
import { DraftBar } from './views/draft-bar';
import { Guarantees } from './views/guarantees';
import { History } from './views/history';
import { OwnPassword } from './views/own-password';
import { Roles } from './views/roles';
import { Settings } from './views/settings';
import { SignIn } from './views/sign-in';
import { Subjects } from './views/subjects';
import { TryRequest } from './views/try-request';
import { Users } from './views/users';
import { Who } from './views/who';
import { forgetDraft, loadState, type State, useWorkspace } from './workspace';

const VIEWS = [
  { name: 'access', title: 'Access', View: Access },
  { name: 'try', title: 'Try a request', View: TryRequest },
  { name: 'who', title: 'Audit', View: Who },
  { name: 'users', title: 'Users', View: Users },
  { name: 'roles', title: 'Roles', View: Roles },
  { name: 'subjects', title: 'Subjects', View: Subjects },
  { name: 'guarantees', title: 'Guarantees', View: Guarantees },
  { name: 'settings', title: 'Settings', View: Settings },
  { name: 'history', title: 'History', View: History },
] as const;
type Entry = (typeof VIEWS)[number];

function Desk({ first, View }: { first: State; View: Entry['View'] }): VNode {
  const workspace = useWorkspace(first);
  useWindowEvent('beforeunload', (event) => workspace.changes.length > 0 && !isSigningIn() && event.preventDefault());
  useWindowEvent('beforesignout', (event) => {
    if (workspace.changes.length > 0 && !confirm('Sign out, and discard your unsaved changes?')) event.preventDefault();
  });
  return (
    <>
      <DraftBar workspace={workspace} />
      <View workspace={workspace} />
    </>
  );
}

function Shell({ username, groups, leave }: Session & { leave(): void }): VNode {
  const { view } = useAddress();
  const current = VIEWS.find(({ name }) => name === view) ?? VIEWS[0];
  useLayoutEffect(() => scrollTo(0, 0), [current]);
  const policy = useLoad(loadState, null);
  const isOutsider = hasCode(policy.error, 'forbidden');
  const [changingPassword, setChangingPassword] = useState(false);
  return (
    <>
      <header class="top">
        <Brand />
        {!isOutsider && (
          <nav aria-label="Views">
            {VIEWS.map((entry) => (
              <a key={entry.name} href={`#${entry.name}`} aria-current={entry === current ? 'page' : undefined}>
                {entry.title}
              </a>
            ))}
          </nav>
        )}
        <span class="who">{username}</span>
        {!groups && (
          <button type="button" class="quiet" aria-label="Change password" onClick={() => setChangingPassword(true)}>
            Password
          </button>
        )}
        <button type="button" class="quiet" onClick={leave}>
          Sign out
        </button>
      </header>
      <main>
        {isOutsider ? (
          <Empty title={`You are signed in as ${username}`}>
            <p>The rest of the console is for administrators. {policy.error?.message}.</p>
            {groups ? (
              <p>{describeGroupsSeen(groups)}</p>
            ) : (
              <button type="button" class="primary" onClick={() => setChangingPassword(true)}>
                Change your password
              </button>
            )}
          </Empty>
        ) : (
          <Pending loaded={policy}>{(first) => <Desk first={first} View={current.View} />}</Pending>
        )}
        {changingPassword && <OwnPassword username={username} close={() => setChangingPassword(false)} />}
      </main>
    </>
  );
}

/** `failure` is that of a sign-in at the provider, from which the page has just come back. */
export function App({ failure }: { failure: Error | undefined }): VNode {
  const session = useSession();
  const [first] = useState(session);
  const leaving = useAction();
  function leave(): void {
    if (!session || !dispatchEvent(new Event('beforesignout', { cancelable: true }))) return;
    forgetDraft(session.username);
    if (PROVIDER) askForAccount();
    leaving.run(signOut);
  }
  return (
    <>
      {session && <Shell key={session.username} {...session} leave={leave} />}
      {!session?.token && (
        <SignIn
          returning={session}
          failure={(session ? undefined : leaving.error) ?? (session === first ? failure : undefined)}
          leave={leave}
        />
      )}
    </>
  );
}
