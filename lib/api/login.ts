import type { Access } from '../access/access';
import type { Log } from '../base/log';
import { Refusal } from '../base/refusal';
import type { HttpRequest } from '../gateway/http-request';
import { type HttpResponse, json, noContent } from '../gateway/http-response';
import { findRoute } from '../gateway/router';
import { type SignInParts, signIn, signOut } from '../identity/sign-in';
import { readCredentials } from './credentials';

type Services = SignInParts & { access: Access; log: Log };

async function login(services: Services, request: HttpRequest): Promise<HttpResponse> {
  const result = await signIn(services, readCredentials(request), request.address);
  const line = { event: 'login', requestId: request.requestId, address: request.address, outcome: result.outcome };
  switch (result.outcome) {
    case 'signed-in':
      services.log({ ...line, user: result.user });
      return json(200, {
        access_token: result.token,
        token_type: 'Bearer',
        expires_in: services.settings.tokenTtlSeconds,
      });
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

async function logout(services: Services, request: HttpRequest): Promise<HttpResponse> {
  // Revoked even while its user is locked, so that unlocking does not bring the token back.
  const token = services.tokens.verify(request.token, services.now());
  try {
    await services.access.requireSignedIn(request.token);
  } finally {
    if (token) await signOut(services, token);
  }
  return noContent();
}

async function me(services: Services, request: HttpRequest): Promise<HttpResponse> {
  const { id, username, roles } = await services.access.requireSignedIn(request.token);
  return json(200, { id, username, roles: [...roles] });
}

const ROUTES = [
  { method: 'POST', path: '/login', serve: login },
  { method: 'POST', path: '/logout', serve: logout },
  { method: 'GET', path: '/me', serve: me },
];

export function serveLogin(services: Services, request: HttpRequest): Promise<HttpResponse> {
  return findRoute(ROUTES, request).route.serve(services, request);
}
