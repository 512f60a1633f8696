// With SESSION_COOKIE, a browser's credential is a cookie. Browsers attach cookies by themselves, so requests need a CSRF check.

import { parse, serialize } from 'cookie';
import { type Fields, fieldsOf } from '../base/fields';
import { rejected } from '../identity/rejection-codes';
import type { Tokens } from '../identity/tokens';
import type { UnverifiedCredential } from '../identity/verify-credential';
import type { Settings } from '../settings/settings';
import { type HeaderValues, isOtherScheme } from './headers';

/** What a request says of the browser that may have sent it. */
export interface BrowserHeaders {
  /** Each cookie, as `name=value`. */
  cookies: string[];
  /** The request's method, and any X-HTTP-Method-Override. */
  methods: string[];
  fetchSite: string | undefined;
  origin: string | undefined;
  host: string | undefined;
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
    methods: [method, ...headers('x-http-method-override').map((override) => override.trim())],
    fetchSite: header('sec-fetch-site'),
    origin: header('origin'),
    host: header('host'),
    hasOwnAuthorization: !headers('authorization').every(isOtherScheme),
    isOffline: ['random-api-id', 'offlineContext_apiId'].includes(String(fieldsOf(event.requestContext).apiId)),
  };
}

/** CSRF check: true for an unsafe method from another origin that is not in CORS_ORIGINS. `*` trusts no origin. */
export function failsCsrfCheck(
  { methods, fetchSite, origin, host }: BrowserHeaders,
  trusted: readonly string[],
): boolean {
  if (methods.every((method) => /^(GET|HEAD|OPTIONS)$/i.test(method))) return false;
  if (origin !== undefined && origin !== '*' && trusted.includes(origin)) return false;
  // Sec-Fetch-Site is checked before Origin, which is "null" if a page sends no referrer. `same-site` may be another port.
  if (fetchSite !== undefined) return fetchSite !== 'same-origin' && fetchSite !== 'none';
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host);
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
