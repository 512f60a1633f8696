import { useEffect, useState } from 'preact/hooks';

export interface Session {
  username: string;
  /** Undefined once the server has refused it. The page then stays as it is, behind the sign-in form. */
  token: string | undefined;
  /** Only after a sign-in at the provider: those that its token lists. */
  groups?: readonly string[];
  /** The value that `signOutMark` had when the session began. */
  mark?: string;
}

const KEY = `rolegate ${location.pathname}`;
const changes = new EventTarget();

/** Kept no longer than this tab, so that a reload needs no new sign-in. */
let session: Session | undefined = JSON.parse(sessionStorage.getItem(KEY) ?? 'null') ?? undefined;

export const currentSession = (): Session | undefined => session;

/** The API's own sign-out page gives this cookie a new value each time. */
const signOutMark = (): string | undefined => /\brolegate-signed-out=(\d+)/.exec(document.cookie)?.[1];

export const hasUsedSignOutPage = (): boolean => !!session && (signOutMark() ?? session.mark) !== session.mark;

export function setSession(next: Session | undefined): void {
  session = next && { mark: signOutMark() ?? '', ...next };
  sessionStorage.setItem(KEY, JSON.stringify(next?.token ? session : null));
  changes.dispatchEvent(new Event('change'));
}

const tabs = new BroadcastChannel(KEY);
const ANSWER_MS = 150;
type Message = MessageEvent<'ask' | 'signed-out' | Session>;

tabs.addEventListener('message', ({ data }: Message) => {
  if (data === 'ask' && session?.token) tabs.postMessage(session);
});

export const announceSignOut = (): void => tabs.postMessage('signed-out');

export function onSignOutInOtherTab(listener: () => void): void {
  tabs.addEventListener('message', ({ data }: Message) => data === 'signed-out' && listener());
}

/** Takes the session of another tab that is signed in. It resolves after a short wait, and a late answer still counts. */
export function joinOtherTab(): Promise<void> {
  return new Promise((resolve) => {
    const listening = new AbortController();
    function take({ data }: Message): void {
      if (typeof data === 'string') return;
      setSession(data);
      resolve();
    }
    tabs.addEventListener('message', take, { signal: listening.signal });
    changes.addEventListener('change', () => listening.abort(), { once: true });
    tabs.postMessage('ask');
    setTimeout(resolve, ANSWER_MS);
  });
}

export function nextSession(): Promise<Session | undefined> {
  return new Promise((resolve) => changes.addEventListener('change', () => resolve(session), { once: true }));
}

export function useSession(): Session | undefined {
  const [, setSeen] = useState(session);
  useEffect(() => {
    const update = (): void => setSeen(session);
    changes.addEventListener('change', update);
    update();
    return () => changes.removeEventListener('change', update);
  }, []);
  return session;
}
