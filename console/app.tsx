import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { signOut } from './api';
import { useAction, useLoad, useWindowEvent } from './hooks';
import { Brand } from './parts/icon';
import { Failure, Pending } from './parts/states';
import { useSession } from './session';
import { DraftBar } from './views/draft-bar';
import { History } from './views/history';
import { Matrix } from './views/matrix';
import { Roles } from './views/roles';
import { SignIn } from './views/sign-in';
import { TryRequest } from './views/try-request';
import { Users } from './views/users';
import { loadPolicy, type SavedPolicy, useWorkspace } from './workspace';

const VIEWS = [
  { hash: '#access', title: 'Access', View: Matrix },
  { hash: '#try', title: 'Try a request', View: TryRequest },
  { hash: '#users', title: 'Users', View: Users },
  { hash: '#roles', title: 'Roles', View: Roles },
  { hash: '#history', title: 'History', View: History },
] as const;
type Entry = (typeof VIEWS)[number];

function Desk({ first, View }: { first: SavedPolicy; View: Entry['View'] }): VNode {
  const workspace = useWorkspace(first);
  useWindowEvent('beforeunload', (event) => workspace.changes.length > 0 && event.preventDefault());
  useWindowEvent('beforesignout', (event) => {
    if (workspace.changes.length > 0 && !confirm('Sign out, and discard your unsaved changes?')) event.preventDefault();
  });
  return (
    <>
      <View workspace={workspace} />
      <DraftBar workspace={workspace} />
    </>
  );
}

function Shell({ username }: { username: string }): VNode {
  const [hash, setHash] = useState(location.hash);
  useWindowEvent('hashchange', () => setHash(location.hash));
  const current = VIEWS.find((view) => view.hash === hash) ?? VIEWS[0];
  const policy = useLoad(loadPolicy, null);
  const leaving = useAction();
  const leave = (): unknown => dispatchEvent(new Event('beforesignout', { cancelable: true })) && leaving.run(signOut);
  return (
    <>
      <header class="top">
        <Brand />
        <nav aria-label="Views">
          {VIEWS.map((view) => (
            <a key={view.hash} href={view.hash} aria-current={view === current ? 'page' : undefined}>
              {view.title}
            </a>
          ))}
        </nav>
        <span class="who">{username}</span>
        <button type="button" class="quiet" onClick={leave}>
          Sign out
        </button>
      </header>
      <main>
        <Failure error={leaving.error} />
        <Pending loaded={policy}>{(first) => <Desk first={first} View={current.View} />}</Pending>
      </main>
    </>
  );
}

export function App(): VNode {
  const session = useSession();
  return (
    <>
      {session && <Shell username={session.username} />}
      {!session?.token && <SignIn returning={session?.username} />}
    </>
  );
}
