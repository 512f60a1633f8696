// With SESSION_COOKIE, a browser's credential is a cookie.

import { parse, serialize } from 'cookie';
import { type Fields, fieldsOf } from '../base/fields';
import { rejected } from '../identity/rejection-codes';
import type { Tokens } from '../identity/tokens';
import type { UnverifiedCredential } from '../identity/verify-credential';
import type { Settings } from '../settings/settings';
import { type CsrfFields, failsCsrfCheck } from './csrf';
import { type HeaderValues, isOtherScheme } from './headers';
import { listMethods } from './method-override';

/** What a request says of the browser that may have sent it. */
export interface BrowserHeaders extends CsrfFields {
  /** Each cookie, as `name=value`. */
  cookies: string[];
  /** Whether an Authorization header is meant for rolegate, even a malformed one. HTTP Basic is meant for a proxy. */
  hasOwnAuthorization: boolean;
  /** Safari drops a Secure cookie on plain HTTP, even on loopback. */
  isOffline: boolean;
}

export function readBrowserHeaders(event: Fields, headers: HeaderValues, method: string): BrowserHeaders {
  const header = (name: string): string | undefined => headers(name).join(', ') || undefined;
  // An HTTP API moves the cookies from the header to `event.cookies`. serverless-offline may leave them in the header.
  const lines = [...headers('cookie'), ...[event.cookies ?? []].flat().map(String)];
  return {
    cookies: lines.flatMap((line) => line.split(';')),
    methods: listMethods(method, headers),
    fetchSite: header('sec-fetch-site'),
    origin: header('origin'),
    host: header('host'),
    hasOwnAuthorization: !headers('authorization').every(isOtherScheme),
    isOffline: ['random-api-id', 'offlineContext_apiId'].includes(String(fieldsOf(event.requestContext).apiId)),
  };
}

interface Sessions {
  settings: Pick<Settings, 'sessionCookie' | 'corsOrigins'>;
  tokens: Pick<Tokens, 'cookieNames'>;
}

/** The `__Host-` prefix stops a sibling subdomain from setting this cookie. */
const namesFor = ({ isOffline }: BrowserHeaders, { tokens }: Sessions): string[] =>
  tokens.cookieNames.map((name) => (isOffline ? name : `__Host-${name}`));

/** The bearer token, even a bad one, or else the cookie. */
export function extractCredential(
  { bearer, browser }: { bearer: UnverifiedCredential | undefined; browser: BrowserHeaders },
  sessions: Sessions,
): UnverifiedCredential | undefined {
  if (browser.hasOwnAuthorization || !sessions.settings.sessionCookie) return bearer;
  const valuesOf = (name: string): Set<string> => new Set(browser.cookies.flatMap((pair) => parse(pair)[name] || []));
  const [unverified, other] =
    namesFor(browser, sessions)
      .map(valuesOf)
      .find(({ size }) => size > 0) ?? [];
  if (unverified === undefined) return bearer;
  if (other !== undefined) return rejected('several-credentials');
  return failsCsrfCheck(browser, sessions.settings.corsOrigins)
    ? rejected('cross-origin')
    : { kind: 'cookie', unverified };
}

/** Values for Set-Cookie that leave the browser with this token, or with none. SameSite=Lax lets links from other sites work. */
export function cookiesFor(browser: BrowserHeaders, sessions: Sessions, token = '', maxAge = 0): string[] {
  const attributes = { path: '/', httpOnly: true, secure: !browser.isOffline, sameSite: 'lax' } as const;
  return namesFor(browser, sessions).map((name, index) =>
    index === 0 ? serialize(name, token, { ...attributes, maxAge }) : serialize(name, '', { ...attributes, maxAge: 0 }),
  );
}

/** The sign-out page has no script. The console finds this cookie changed, and ends its own session too. */
export const signOutMark = ({ isOffline }: BrowserHeaders): string =>
  serialize('rolegate-signed-out', String(Date.now()), { path: '/', secure: !isOffline, sameSite: 'lax' });
