// The pages by which a browser signs in and out. They have no script, and their addresses are relative, so they work
// under any stage, base path or prefix.

import { ClientError } from '../base/client-error';
import { textOf } from '../base/fields';
import { messageOf } from '../base/log';
import { failsCsrfCheck } from '../http/csrf';
import { problemFor } from '../http/handler';
import type { HttpRequest } from '../http/request';
import { type HttpResponse, seeOther } from '../http/response';
import type { Route } from '../http/router';
import { cookiesFor, extractCredential, signOutMark } from '../http/session-cookie';
import type { LoginInput } from '../identity/sign-in';
import { FORM, readCredentials } from './login-body';
import { BRAND, escapeHtml, pageResponse } from './page';
import { endToken, requirePassword, type Services } from './sign-in';

const HERE = 'https://rolegate.invalid';

/** `next`, if a browser would take it for a path on this host. */
function localPath(next: string): string | undefined {
  if (!next.startsWith('/') || !URL.canParse(next, HERE)) return undefined;
  const { origin, href } = new URL(next, HERE);
  const path = href.slice(HERE.length);
  return origin === HERE && /^\/(?!\/)/.test(path) ? path : undefined;
}

/** `next`, if it is at an origin that CORS_ORIGINS names in full. A `blob:` URL or one with a user name is not. */
function trustedUrl(next: string, origins: readonly string[]): URL | undefined {
  const url = URL.canParse(next) ? new URL(next) : undefined;
  return url && origins.includes(url.origin) && url.href.startsWith(`${url.origin}/`) ? url : undefined;
}

const sibling = ({ path }: HttpRequest, name: string): string => (path.endsWith('/') ? `../${name}` : name);

function assertCsrfSafe({ settings }: Services, request: HttpRequest): void {
  if (failsCsrfCheck(request.browser, settings.corsOrigins))
    throw new ClientError(
      'forbidden',
      'CSRF check failed: the form was sent from an origin that is not in CORS_ORIGINS',
    );
}

const warning = (text: string): string => `<p class="notice danger" role="alert">${escapeHtml(text)}</p>`;

interface PageRoute extends Route {
  serve(services: Services, request: HttpRequest): Promise<HttpResponse>;
}

export function pageRoutes(request: HttpRequest, style: string, corsOrigins: readonly string[]): PageRoute[] {
  const asked = textOf(request.query.next) ?? '';
  const frontEnd = trustedUrl(asked, corsOrigins);
  const next = frontEnd?.href ?? localPath(asked);
  const action = `?next=${encodeURIComponent(next ?? 'none')}`;
  const page = (status: number, title: string, content: string): HttpResponse =>
    pageResponse(status, {
      title,
      style,
      body: `<main class="alone"><form class="card" method="post" action="${escapeHtml(action)}">
${BRAND}
<h1>${title}</h1>
${content}
<button class="primary">${title}</button>
</form></main>`,
      // Browsers apply form-action to the redirect that answers the form, too.
      sources: { form: frontEnd ? `'self' ${frontEnd.origin}` : "'self'" },
    });

  const signInPage = (status: number, notice: string, username = ''): HttpResponse =>
    page(
      status,
      'Sign in',
      `${notice}
<div class="field"><label for="username">Username</label><input id="username" name="username" value="${escapeHtml(username)}" autocomplete="username" autocapitalize="off" spellcheck="false" required${username ? '' : ' autofocus'}></div>
<div class="field"><label for="password">Password</label><input id="password" name="password" type="password" autocomplete="current-password" required${username ? ' autofocus' : ''}></div>`,
    );

  /** A person reads the answer, so a failure is a page too. */
  function failurePage(error: unknown, { log }: Services, username?: string): HttpResponse {
    if (!(error instanceof ClientError))
      log({ event: 'error', level: 'ERROR', ...request.ids, error: messageOf(error) });
    const { statusCode, body } = problemFor(error);
    const again = signInPage(statusCode, warning(JSON.parse(body).detail), username);
    return { ...again, headers: { ...again.headers, ...(error instanceof ClientError && error.details.headers) } };
  }

  async function signInByForm(services: Services): Promise<HttpResponse> {
    let credentials: LoginInput | undefined;
    try {
      assertCsrfSafe(services, request);
      credentials = readCredentials(request);
      const { token } = await requirePassword(services, request, 'login', credentials, 'cookie');
      const cookies = cookiesFor(request.browser, services, token, services.settings.sessionTtlSeconds);
      return { ...seeOther(next ?? sibling(request, 'logout')), cookies };
    } catch (error) {
      return failurePage(error, services, credentials?.username);
    }
  }

  /** A user who is locked can sign out too, and so can anyone while the database is down. */
  async function signOutPage(services: Services): Promise<HttpResponse> {
    const found = await services.access.identify(extractCredential(request, services)).catch(() => undefined);
    const name = found?.caller?.username ?? found?.caller?.subject;
    if (name) return page(200, 'Sign out', `<p>You are signed in as <strong>${escapeHtml(name)}</strong>.</p>`);
    const isSuspended = found?.fault === 'user-locked' || found?.fault === 'user-disabled';
    return found && !isSuspended ? seeOther(sibling(request, `login${action}`)) : page(200, 'Sign out', '');
  }

  async function signOutByForm(services: Services): Promise<HttpResponse> {
    assertCsrfSafe(services, request);
    const answer = await endToken(services, request).then(
      () => seeOther(next ?? sibling(request, 'login?logout')),
      (error: unknown) => {
        services.log({ event: 'error', level: 'ERROR', ...request.ids, error: messageOf(error) });
        return seeOther(sibling(request, 'login?logout=unrevoked'));
      },
    );
    return { ...answer, cookies: [...cookiesFor(request.browser, services), signOutMark(request.browser)] };
  }

  const signedOut =
    request.query.logout === 'unrevoked'
      ? warning(
          'This browser is signed out. The server could not revoke the session, so a copy of its cookie works until it expires.',
        )
      : '<p class="notice" role="status">You have been signed out.</p>';
  // A program may send a form too, but it neither navigates nor has a place to go next.
  const isFromPage = request.mediaType === FORM && (request.isNavigation || 'next' in request.query);
  return [
    { method: 'GET', path: '/login', serve: async () => signInPage(200, 'logout' in request.query ? signedOut : '') },
    { method: 'GET', path: '/logout', serve: signOutPage },
    ...(isFromPage
      ? [
          { method: 'POST', path: '/login', serve: signInByForm },
          { method: 'POST', path: '/logout', serve: signOutByForm },
        ]
      : []),
  ];
}
