// The pages by which a browser signs in and out. They have no script, and their addresses are relative, so they work
// under any stage, base path or prefix.

import { ClientError, HTTP_STATUSES } from '../base/client-error';
import { textOf } from '../base/fields';
import { failsCsrfCheck } from '../http/csrf';
import type { HttpRequest } from '../http/request';
import { type HttpResponse, seeOther } from '../http/response';
import type { Route } from '../http/router';
import { cookiesFor, extractCredential } from '../http/session-cookie';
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

  async function signInByForm(services: Services): Promise<HttpResponse> {
    assertCsrfSafe(services, request);
    const credentials = readCredentials(request);
    try {
      const { token } = await requirePassword(services, request, 'login', credentials, 'cookie');
      const cookies = cookiesFor(request.browser, services, token, services.settings.sessionTtlSeconds);
      return { ...seeOther(next ?? sibling(request, 'logout')), cookies };
    } catch (error) {
      if (!(error instanceof ClientError)) throw error;
      const again = signInPage(
        HTTP_STATUSES[error.code],
        `<p class="notice danger" role="alert">${escapeHtml(error.message)}</p>`,
        credentials.username,
      );
      return { ...again, headers: { ...again.headers, ...error.details.headers } };
    }
  }

  async function signOutPage(services: Services): Promise<HttpResponse> {
    const { caller } = await services.access.identify(extractCredential(request, services));
    if (!caller) return seeOther(sibling(request, `login${action}`));
    return page(
      200,
      'Sign out',
      `<p>You are signed in as <strong>${escapeHtml(String(caller.username ?? caller.subject))}</strong>.</p>`,
    );
  }

  async function signOutByForm(services: Services): Promise<HttpResponse> {
    assertCsrfSafe(services, request);
    await endToken(services, request);
    return {
      ...seeOther(next ?? sibling(request, 'login?logout')),
      cookies: cookiesFor(request.browser, services),
    };
  }

  const signedOut = 'logout' in request.query ? '<p class="notice" role="status">You have been signed out.</p>' : '';
  // A program may send a form too, but it neither navigates nor has a place to go next.
  const isFromPage = request.mediaType === FORM && (request.isNavigation || 'next' in request.query);
  return [
    { method: 'GET', path: '/login', serve: async () => signInPage(200, signedOut) },
    { method: 'GET', path: '/logout', serve: signOutPage },
    ...(isFromPage
      ? [
          { method: 'POST', path: '/login', serve: signInByForm },
          { method: 'POST', path: '/logout', serve: signOutByForm },
        ]
      : []),
  ];
}
