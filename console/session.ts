import { useEffect, useState } from 'preact/hooks';

export interface Session {
  username: string;
  /** Undefined once the server has refused it. The page then stays as it is, behind the sign-in form. */
  token: string | undefined;
  /** Only after a sign-in at the provider: those that its token lists. */
  groups?: readonly string[];
}

const KEY = `rolegate ${location.pathname}`;
const changes = new EventTarget();

/** Kept for this tab alone, so that a reload needs no new sign-in. */
let session: Session | undefined = JSON.parse(sessionStorage.getItem(KEY) ?? 'null') ?? undefined;

export const currentSession = (): Session | undefined => session;

export function setSession(next: Session | undefined): void {
  session = next;
  sessionStorage.setItem(KEY, JSON.stringify(next?.token ? next : null));
  changes.dispatchEvent(new Event('change'));
}

export function nextSession(): Promise<Session | undefined> {
  return new Promise((resolve) => changes.addEventListener('change', () => resolve(session), { once: true }));
}

export function useSession(): Session | undefined {
  const [, setSeen] = useState(session);
  useEffect(() => {
    const update = (): void => setSeen(session);
    changes.addEventListener('change', update);
    return () => changes.removeEventListener('change', update);
  }, []);
  return session;
}
