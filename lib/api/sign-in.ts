// What the routes for programs and the pages for browsers share.

import type { Access } from '../access/access';
import { ClientError } from '../base/client-error';
import type { Log } from '../base/log';
import type { HttpRequest } from '../http/request';
import { extractCredential } from '../http/session-cookie';
import { type LoginInput, type SignIn, type SignInParts, signIn, signOut } from '../identity/sign-in';
import type { Channel } from '../identity/tokens';
import type { Operator } from '../manage/operator';
import type { Settings } from '../settings/settings';

export type Services = SignInParts & Omit<Operator, 'actor' | 'via'> & { access: Access; log: Log; settings: Settings };

/** Every check of a password goes through here, and so is throttled and logged alike. */
export async function requirePassword(
  services: Services,
  request: HttpRequest,
  event: string,
  credentials: LoginInput,
  channel: Channel = 'bearer',
): Promise<SignIn & { outcome: 'signed-in' }> {
  const result = await signIn(services, credentials, request.address, channel);
  const { ids, address } = request;
  const line = { event, level: 'INFO', ...ids, address, outcome: result.outcome } as const;
  switch (result.outcome) {
    case 'signed-in':
      services.log({ ...line, user: result.user });
      return result;
    case 'refused':
      // Only the name of a real user is logged: an unknown one may be a password typed into the wrong field.
      services.log({ ...line, user: result.user ?? null, reason: result.reason, scheme: result.scheme });
      throw new ClientError(
        'invalid-credentials',
        'The username or the password is wrong, or the account cannot sign in',
      );
    case 'throttled':
      services.log({ ...line, user: null });
      throw new ClientError(
        'too-many-attempts',
        `Too many failed logins. Try again in ${result.retryAfterSeconds} s.`,
        {
          headers: { 'Retry-After': String(result.retryAfterSeconds) },
        },
      );
  }
}

/** Revokes the request's token even while its user is locked, so that unlocking does not bring it back. */
export async function endToken(services: Services, request: HttpRequest): Promise<void> {
  const presented = extractCredential(request, services);
  const credential = presented && (await services.verifyCredential(presented));
  if (credential && 'tokenId' in credential) await signOut(services, credential);
}
