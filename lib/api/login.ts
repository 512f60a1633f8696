import { type Access, unauthenticated } from '../access/access';
import { fieldsOf } from '../base/fields';
import type { Log } from '../base/log';
import { Refusal } from '../base/refusal';
import { type HttpRequest, parseJson } from '../gateway/http-request';
import { type HttpResponse, json, noContent } from '../gateway/http-response';
import { findRoute } from '../gateway/router';
import { type Credentials, type SignIn, type SignInParts, signIn, signOut } from '../identity/sign-in';
import type { Context } from '../manage/context';
import { changeOwnPassword, checkNewPassword } from '../manage/own-password';
import { decide } from '../rules/decide';
import { typedRequest } from '../rules/request';
import { readCredentials, readFields } from './credentials';

type Services = SignInParts & Omit<Context, 'actor' | 'via'> & { access: Access; log: Log };

const MAX_CHECKS = 500;
const MAX_CHECK_BODY_BYTES = 1_100_000;

/** Every check of a password goes through here, and so is throttled and logged alike. */
async function requirePassword(
  services: Services,
  request: HttpRequest,
  event: string,
  credentials: Credentials,
): Promise<SignIn & { outcome: 'signed-in' }> {
  const result = await signIn(services, credentials, request.address);
  const line = { event, requestId: request.requestId, address: request.address, outcome: result.outcome };
  switch (result.outcome) {
    case 'signed-in':
      services.log({ ...line, user: result.user });
      return result;
    case 'refused':
      // Only the name of a real user is logged: an unknown one may be a password typed into the wrong field.
      services.log({ ...line, user: result.user ?? null, reason: result.reason, scheme: result.scheme });
      throw new Refusal('invalid-credentials', 'The username or the password is wrong, or the account cannot sign in');
    case 'throttled':
      services.log({ ...line, user: null });
      throw new Refusal('too-many-attempts', `Too many failed logins. Try again in ${result.retryAfterSeconds} s.`, {
        headers: { 'Retry-After': String(result.retryAfterSeconds) },
      });
  }
}

async function login(services: Services, request: HttpRequest): Promise<HttpResponse> {
  const { token } = await requirePassword(services, request, 'login', readCredentials(request));
  return json(200, { access_token: token, token_type: 'Bearer', expires_in: services.settings.tokenTtlSeconds });
}

async function logout(services: Services, request: HttpRequest): Promise<HttpResponse> {
  const credential = request.presented && (await services.identify(request.presented));
  try {
    await services.access.requireSignedIn(request.presented);
  } finally {
    // Revoked even while its user is locked, so that unlocking does not bring the token back.
    if (credential && 'tokenId' in credential) await signOut(services, credential);
  }
  if (credential?.kind === 'key')
    throw new Refusal('invalid-input', 'An API key is not ended here. Have it revoked: rolegate key revoke ID');
  return noContent();
}

async function me({ access }: Services, request: HttpRequest): Promise<HttpResponse> {
  const { id = null, username = null, subject, roles } = await access.requireSignedIn(request.presented);
  return json(200, { id, username, subject, roles: [...roles] });
}

async function password(services: Services, request: HttpRequest): Promise<HttpResponse> {
  const { username } = await services.access.requireSignedIn(request.presented);
  if (username === undefined)
    throw new Refusal('forbidden', "This caller's password is the provider's, and is changed there");
  const { currentPassword, newPassword } = readFields(request, 'currentPassword', 'newPassword');
  checkNewPassword(newPassword);
  const confirmed = await requirePassword(services, request, 'password', { username, password: currentPassword });
  await changeOwnPassword({ ...services, actor: username, via: 'api' }, username, confirmed.password, newPassword);
  return noContent();
}

/** The authorizer's own answers, with no word of why. */
async function check({ access }: Services, request: HttpRequest): Promise<HttpResponse> {
  const context = await access.contextOf(request.presented);
  if (!context.caller) throw unauthenticated();
  const { requests } = fieldsOf(parseJson(request.text(MAX_CHECK_BODY_BYTES)));
  if (!Array.isArray(requests) || requests.length > MAX_CHECKS)
    throw new Refusal('invalid-input', `requests: must be a list of at most ${MAX_CHECKS}`);
  const allowed = requests.map(fieldsOf).map(({ method, path }, index) => {
    if (typeof method !== 'string' || typeof path !== 'string')
      throw new Refusal('invalid-input', `requests[${index}]: needs a "method" and a "path", each a string`);
    return decide(context.policy, context.caller, typedRequest(method, path)).outcome === 'allow';
  });
  return json(200, { allowed });
}

const ROUTES = [
  { method: 'POST', path: '/login', serve: login },
  { method: 'POST', path: '/logout', serve: logout },
  { method: 'GET', path: '/me', serve: me },
  { method: 'POST', path: '/me/password', serve: password },
  { method: 'POST', path: '/me/check', serve: check },
];

export function serveLogin(services: Services, request: HttpRequest): Promise<HttpResponse> {
  return findRoute(ROUTES, request).route.serve(services, request);
}
