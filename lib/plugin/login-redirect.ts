// Leads a refused browser to the sign-in page. An authorizer cannot, since it returns no headers.

import { isOtherScheme } from '../http/headers';
import { lifecycle, type Serverless } from './hooks';

export interface SignInRoute {
  path: string;
  api: 'rest' | 'httpApi';
}

/** For each custom domain. The first stands for a host that is not listed. */
export type BasePaths = { host: string | undefined; path: string }[];

/**
 * The body of a REST API's 401 for a request that accepts HTML. A gateway response has one status for all callers and
 * escapes nothing, so this holds nothing of the request: the browser reads its own address.
 */
export function refusalPage({ path }: SignInRoute, [first, ...others]: BasePaths): string {
  const basePath = first?.path;
  const stage = '/$context.stage';
  const byHost = others.map(({ host, path: base }) => `location.hostname === '${host}' ? '${base}' : `);
  const root = `(location.hostname.includes('.execute-api.') ? '${stage}' : ${byHost.join('')}'${basePath ?? ''}')`;
  const next = 'encodeURIComponent(location.pathname + location.search + location.hash)';
  return `<!doctype html><html lang="en"><meta charset="utf-8"><title>Sign in</title><script>location.replace(${root} + '${path}?next=' + ${next})</script><p><a href="${basePath ?? stage}${path}">Sign in</a> to see this page.</p></html>`;
}

/** What is used of serverless-offline, and of its hapi server. */
interface Offline {
  start(): Promise<void>;
  internals(): {
    getApiGatewayServer(): { ext(event: string, step: (request: HapiRequest, h: Toolkit) => unknown): void };
  };
}
interface HapiRequest {
  method: string;
  url: URL;
  headers: Record<string, string | undefined>;
  /** Only an error, such as an authorizer's, has an `output`. */
  response: { output?: { statusCode: number } };
}
interface Toolkit {
  continue: symbol;
  redirect(location: string): unknown;
}

/** serverless-offline has no gateway responses, so a step is added to its server. */
export function redirectOffline(serverless: Serverless, restRoot: string, { path, api }: SignInRoute): void {
  const offline = serverless.pluginManager.plugins.find(({ constructor: kind }) => kind.name === 'ServerlessOffline') as
    | Offline
    | undefined;
  if (!offline) return;
  const signIn = (api === 'rest' ? restRoot : '') + path;
  const addStep = (): void =>
    offline
      .internals()
      .getApiGatewayServer()
      .ext('onPreResponse', ({ method, url, headers, response }, h) => {
        const isPage =
          method === 'get' &&
          headers.accept?.includes('text/html') &&
          (!headers.authorization || isOtherScheme(headers.authorization)) &&
          (headers['sec-fetch-mode'] ?? 'navigate') === 'navigate';
        if (response.output?.statusCode !== 401 || !isPage) return h.continue;
        return h.redirect(`${signIn}?next=${encodeURIComponent(url.pathname + url.search)}`);
      });
  // `serverless offline start` has a hook for this, and `serverless offline` has none.
  lifecycle(serverless).first('after:offline:start:init', addStep);
  const start = offline.start.bind(offline);
  offline.start = () => start().then(addStep);
}
