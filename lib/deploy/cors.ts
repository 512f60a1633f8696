// What the gateway has to say about CORS by itself, since no function answers its 401 and 403.

import { type Environment, readSetting } from '../settings/settings';

interface Cors {
  origins: string[];
  /** The origins that may send the session cookie. `*` names none. */
  withCookie: string[];
}

function corsOf(env: Environment): Cors {
  const origins = readSetting('CORS_ORIGINS', env) ?? [];
  return { origins, withCookie: readSetting('SESSION_COOKIE', env) ? origins.filter((origin) => origin !== '*') : [] };
}

export interface HttpApiCors {
  allowedOrigins: string[];
  exposedResponseHeaders: string[];
  allowCredentials?: true;
}

/**
 * An HTTP API's CORS configuration, which replaces the headers of its functions. If the API has its own, `own` says so,
 * and there is no other.
 */
export function httpApiCors(
  env: Environment,
  own: { name: string; allowsCredentials: boolean } | undefined,
): { cors?: HttpApiCors; warnings: string[] } {
  const { origins, withCookie } = corsOf(env);
  const noCookie = (cause: string): string[] =>
    withCookie.length > 0 ? [`${cause}, so no page on another origin can use the session cookie on the HTTP API.`] : [];
  if (origins.length === 0) return { warnings: [] };
  if (own) return { warnings: own.allowsCredentials ? [] : noCookie(`${own.name} lacks allowCredentials`) };
  const app = origins.find((origin) => !/^(https?:|\*$)/.test(origin));
  if (app)
    return {
      warnings: [
        `An HTTP API's CORS configuration cannot hold ${app}, so the API gets none. Your functions have to set their own CORS headers, and a page cannot read the gateway's 401 and 403.`,
      ],
    };
  const isForAll = origins.includes('*');
  return {
    cors: {
      allowedOrigins: origins,
      exposedResponseHeaders: ['Retry-After', 'WWW-Authenticate'],
      ...(withCookie.length > 0 && !isForAll && { allowCredentials: true }),
    },
    warnings: isForAll ? noCookie('CORS_ORIGINS has *, with which the gateway allows no credentials') : [],
  };
}

/**
 * The CORS headers of a REST API's 401 and 403. They hold nothing private, but a page that sends the cookie cannot read
 * an answer that allows `*`. A gateway response cannot choose from a list, and to echo the origin would allow any.
 */
export function refusalCors(env: Environment, warn: (message: string) => void): Record<string, string> {
  const { origins, withCookie } = corsOf(env);
  const [first] = origins.includes('*') ? [] : withCookie;
  if (withCookie.length > 0 && origins.length > 1)
    warn(
      `A REST API's 401 and 403 can allow one origin of CORS_ORIGINS only, so ${first ? `only a page on ${first}` : 'with * no page that sends the cookie'} can read them. GET /me tells each origin who is signed in.`,
    );
  return {
    'Access-Control-Allow-Origin': first ?? '*',
    ...(first && { 'Access-Control-Allow-Credentials': 'true' }),
    'Access-Control-Expose-Headers': 'WWW-Authenticate',
  };
}
