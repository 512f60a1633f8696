// What the gateway has to say about CORS by itself, since no function answers its 401 and 403.

import { fieldsOf } from '../base/fields';
import { type Environment, readSetting } from '../settings/settings';
import type { Service } from './service';

interface Cors {
  origins: string[];
  /** The origins that may send the session cookie. `*` names none. */
  withCookie: string[];
}

function corsOf(env: Environment): Cors {
  const origins = readSetting('CORS_ORIGINS', env) ?? [];
  return { origins, withCookie: readSetting('SESSION_COOKIE', env) ? origins.filter((origin) => origin !== '*') : [] };
}

/** Gives an HTTP API its CORS configuration, which then replaces the headers of its functions. Returns warnings. */
export function configureHttpApiCors({ provider }: Service, env: Environment): string[] {
  const { origins, withCookie } = corsOf(env);
  const { id, cors } = provider.httpApi ?? {};
  if (origins.length === 0 || id) return [];
  const noCookie = (cause: string): string[] =>
    withCookie.length > 0 ? [`${cause}, so no page on another origin can use the session cookie on the HTTP API.`] : [];
  if (cors !== undefined)
    return !cors || fieldsOf(cors).allowCredentials ? [] : noCookie('provider.httpApi.cors lacks allowCredentials');
  const app = origins.find((origin) => !/^(https?:|\*$)/.test(origin));
  if (app)
    return [
      `An HTTP API's CORS configuration cannot hold ${app}, so the API gets none. Your functions have to set their own CORS headers, and a page cannot read the gateway's 401 and 403.`,
    ];
  const isForAll = origins.includes('*');
  provider.httpApi = {
    ...provider.httpApi,
    cors: {
      allowedOrigins: origins,
      exposedResponseHeaders: ['Retry-After', 'WWW-Authenticate'],
      ...(withCookie.length > 0 && !isForAll && { allowCredentials: true }),
    },
  };
  return isForAll ? noCookie('CORS_ORIGINS has *, with which the gateway allows no credentials') : [];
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
