import { unauthenticated } from '../access/access';
import type { SignedInCaller } from '../access/resolve-principal';
import { ClientError } from '../base/client-error';
import { fieldsOf } from '../base/fields';
import { type HttpRequest, parseJson } from '../http/request';
import { type HttpResponse, json, noContent } from '../http/response';
import { findRoute } from '../http/router';
import { cookiesFor, extractCredential } from '../http/session-cookie';
import { changeOwnPassword, checkNewPassword } from '../manage/accounts/change-password';
import { OWN_ROUTES } from '../paths/own-routes';
import { typedRequest } from '../paths/variants';
import { decide } from '../rules/decide';
import { type Grant, liveAt } from '../rules/grants';
import { readAllGrants } from '../store/accounts/grants';
import { readCredentials, readFields } from './login-body';
import { pageRoutes } from './session-pages';
import { endToken, requirePassword, type Services } from './sign-in';

const MAX_CHECKS = 500;
const MAX_CHECK_BODY_BYTES = 1_100_000;

async function login(services: Services, request: HttpRequest): Promise<HttpResponse> {
  const { token } = await requirePassword(services, request, 'login', readCredentials(request));
  return json(200, { access_token: token, token_type: 'Bearer', expires_in: services.settings.tokenTtlSeconds });
}

async function logout(services: Services, request: HttpRequest): Promise<HttpResponse> {
  // The console signs out with its own token, and ends the browser's session cookie in the same request.
  if (request.query.cookie === 'true')
    await endToken(services, {
      ...request,
      bearer: undefined,
      browser: { ...request.browser, hasOwnAuthorization: false },
    });
  const presented = extractCredential(request, services);
  const { keyId } = await services.access.requireSignedIn(presented).finally(() => endToken(services, request));
  if (keyId !== undefined)
    throw new ClientError(
      'invalid-input',
      'Logout does not revoke an API key. An administrator can, with: rolegate key revoke ID',
    );
  return { ...noContent(), ...(presented?.kind === 'cookie' && { cookies: cookiesFor(request.browser, services) }) };
}

const liveGrantsOf = async ({ db, now }: Services, caller: SignedInCaller): Promise<Grant[]> => [
  ...liveAt(now(), await readAllGrants(db, caller)),
  ...caller.tokenGrants,
];

async function me(services: Services, request: HttpRequest): Promise<HttpResponse> {
  const caller = await services.access.requireSignedIn(extractCredential(request, services));
  const { id = null, username = null, subject, roles } = caller;
  return json(200, { id, username, subject, roles: [...roles], grants: await liveGrantsOf(services, caller) });
}

async function password(services: Services, request: HttpRequest): Promise<HttpResponse> {
  const { username } = await services.access.requireSignedIn(extractCredential(request, services));
  if (username === undefined)
    throw new ClientError(
      'forbidden',
      'This caller signs in at the identity provider, and has to change the password there',
    );
  const { currentPassword, newPassword } = readFields(request, 'currentPassword', 'newPassword');
  checkNewPassword(newPassword);
  const confirmed = await requirePassword(services, request, 'password', { username, password: currentPassword });
  await changeOwnPassword({ ...services, actor: username, via: 'api' }, username, confirmed.password, newPassword);
  return noContent();
}

/** The authorizer's own answers, with no word of why. */
async function check(services: Services, request: HttpRequest): Promise<HttpResponse> {
  const { policy, caller } = await services.access.identify(extractCredential(request, services));
  if (!caller) throw unauthenticated();
  const { requests } = fieldsOf(parseJson(request.text(MAX_CHECK_BODY_BYTES)));
  if (!Array.isArray(requests) || requests.length > MAX_CHECKS)
    throw new ClientError('invalid-input', `requests: must be a list of at most ${MAX_CHECKS}`);
  const grants = policy.tenantPrefixes.length > 0 ? await liveGrantsOf(services, caller) : [];
  const allowed = requests.map(fieldsOf).map(({ method, path }, index) => {
    if (typeof method !== 'string' || typeof path !== 'string')
      throw new ClientError('invalid-input', `requests[${index}]: needs a "method" and a "path", each a string`);
    return decide(policy, { ...caller, grants }, typedRequest(method, path)).outcome === 'allow';
  });
  return json(200, { allowed });
}

const SERVE = { '/login': login, '/logout': logout, '/me': me, '/me/password': password, '/me/check': check };
const ROUTES = OWN_ROUTES.flatMap((route) => (route.part === 'login' ? { ...route, serve: SERVE[route.path] } : []));

/** `style` is the CSS of the pages. */
export function serveLogin(services: Services, request: HttpRequest, style = ''): Promise<HttpResponse> {
  const { sessionCookie, corsOrigins } = services.settings;
  const pages = sessionCookie ? pageRoutes(request, style, corsOrigins) : [];
  return findRoute([...pages, ...ROUTES], request).route.serve(services, request);
}
