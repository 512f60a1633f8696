// With SESSION_COOKIE, a browser's credential is a cookie. It sends that unasked, so the request's origin has to be checked.

import { parse, serialize } from 'cookie';
import { type Fields, fieldsOf } from '../base/fields';
import { rejected } from '../identity/rejection-codes';
import type { Tokens } from '../identity/tokens';
import type { UnverifiedCredential } from '../identity/verify-credential';
import type { Settings } from '../settings/settings';
import { type HeaderValues, isOtherScheme } from './headers';

/** What a request says of the browser that may have sent it. */
export interface BrowserHeaders {
  /** Each `name=value`. */
  cookies: string[];
  /** Its method and any override. */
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
  // An HTTP API moves them out of the header, and serverless-offline may not.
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

/** Whether it could change something, and comes from a page that is neither ours nor named. `*` names none. */
export function failsCsrfCheck(
  { methods, fetchSite, origin, host }: BrowserHeaders,
  trusted: readonly string[],
): boolean {
  if (methods.every((method) => /^(GET|HEAD|OPTIONS)$/i.test(method))) return false;
  if (origin !== undefined && origin !== '*' && trusted.includes(origin)) return false;
  // This comes first, since a page that sends no referrer has the origin "null". Another port is only same-site.
  if (fetchSite !== undefined) return fetchSite !== 'same-origin' && fetchSite !== 'none';
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host);
}

interface Sessions {
  settings: Pick<Settings, 'sessionCookie' | 'corsOrigins'>;
  tokens: Pick<Tokens, 'cookieNames'>;
}

/** The prefix keeps a neighbouring host from planting one. */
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

/** Values for Set-Cookie that leave the browser with this token, or with none. A link from another site carries Lax. */
export function cookiesFor(browser: BrowserHeaders, sessions: Sessions, token = '', maxAge = 0): string[] {
  const attributes = { path: '/', httpOnly: true, secure: !browser.isOffline, sameSite: 'lax' } as const;
  return namesFor(browser, sessions).map((name, index) =>
    index === 0 ? serialize(name, token, { ...attributes, maxAge }) : serialize(name, '', { ...attributes, maxAge: 0 }),
  );
}
