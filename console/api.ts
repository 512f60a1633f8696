import type { Example } from '../lib/analysis/engine/examples';
import { announceSignOut, currentSession, hasUsedSignOutPage, nextSession, setSession } from './session';

/** Each part of the API is beside the page, under whatever stage or base path that has, unless it was moved. */
const PREFIXES = document.getElementById('app')?.dataset ?? {};
const beside = location.pathname.replace(/\/console\/?$/, '');
export const BASE = location.origin + beside.slice(0, beside.length - (PREFIXES.console ?? '').length);

/** What a refusal may carry beside its message. */
interface Facts {
  role?: string;
  example?: Example;
}

export class ApiError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly facts: Facts = {},
    /** Whether the server has said that it did nothing. Otherwise a write may have been saved. */
    readonly isRefusal = true,
  ) {
    super(message);
  }
}

export const hasCode = (error: unknown, code: string): boolean => error instanceof ApiError && error.code === code;

export interface Call {
  query?: Record<string, string | number | boolean | undefined>;
  body?: unknown;
  headers?: Record<string, string>;
}

/** The gateway gives up after 30 s. */
const TIMEOUT_MS = 35_000;

async function send<T>(request: string, { query = {}, body, ...more }: Call, token?: string): Promise<T> {
  const [method, path = ''] = request.split(' ');
  const url = new URL(BASE + (PREFIXES[path.startsWith('/manage') ? 'manage' : 'login'] ?? '') + path);
  for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, String(value));
  const headers = new Headers({ ...more.headers, ...(token && { Authorization: `Bearer ${token}` }) });
  if (body !== undefined) headers.set('Content-Type', 'application/json');
  function unreachable(): never {
    throw new ApiError('unreachable', 'The server cannot be reached.', {}, false);
  }
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(url, { method, headers, body: JSON.stringify(body), signal }).catch(unreachable);
  if (response.ok) return response.status === 204 ? (undefined as T) : response.json().catch(unreachable);
  const problem = await response.json().catch(() => ({}));
  const message = problem.detail ?? `The server answered with status ${response.status}.`;
  throw new ApiError(problem.code, message, problem, response.status < 500);
}

/** If the token is no longer good, this waits until the same user has signed in again, and then goes on. */
export async function call<T>(request: string, options: Call = {}): Promise<T> {
  followSignOutPage();
  const username = currentSession()?.username;
  for (let session = currentSession(); session && session.username === username; ) {
    if (!session.token) {
      session = await nextSession();
      continue;
    }
    try {
      return await send<T>(request, options, session.token);
    } catch (error) {
      if (!hasCode(error, 'unauthenticated')) throw error;
      if (currentSession() === session) setSession({ ...session, token: undefined });
      // A locked user's token would count again after an unlock.
      endToken(session.token).catch(() => {});
      session = currentSession();
    }
  }
  throw new ApiError('signed-out', 'Someone else has signed in. Try again.');
}

export const whoIs = (token: string): Promise<{ username: string | null; subject?: string }> =>
  send('GET /me', {}, token);

export async function signIn(username: string, password: string): Promise<void> {
  const { access_token: token } = await send<{ access_token: string }>('POST /login', { body: { username, password } });
  setSession({ username: String((await whoIs(token)).username), token });
}

async function endToken(token: string | undefined, options: Call = {}): Promise<void> {
  await send('POST /logout', options, token).catch((error: unknown) => {
    if (!hasCode(error, 'unauthenticated')) throw error;
  });
}

/** Ends the console's session and the API's cookie. It signs out whatever happens, and throws if a token was not revoked. */
export async function signOut(): Promise<void> {
  const ending = endToken(currentSession()?.token, { query: { cookie: true } });
  setSession(undefined);
  announceSignOut();
  await ending.catch(() => {
    throw new Error(
      'You are signed out of the console. The server could not revoke your session, which lasts until it expires.',
    );
  });
}

export function followSignOutPage(): void {
  if (hasUsedSignOutPage()) followSignOut();
}

/**
 * Signs this tab out after another tab has signed out. This tab may have its own token, which is dropped even if the
 * server cannot revoke it. An unsaved draft is kept for the same user's next sign-in.
 */
export function followSignOut(): void {
  const token = currentSession()?.token;
  setSession(undefined);
  if (token) endToken(token).catch(() => {});
}
