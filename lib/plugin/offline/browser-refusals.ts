// serverless-offline has no gateway responses, so a step in its server does for a refused browser what they would.

import { fixedAddress, forbiddenPage, type SignInRoute } from '../../deploy/refusal-pages';
import { isOtherScheme } from '../../http/headers';
import { lifecycle, type Serverless } from '../hooks';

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
  response(body: string): { code(status: number): unknown };
}

const isNavigation = ({
  accept,
  authorization,
  'sec-fetch-mode': mode = 'navigate',
}: HapiRequest['headers']): boolean =>
  !!accept?.includes('text/html') && (!authorization || isOtherScheme(authorization)) && mode === 'navigate';

export function serveRefusalPages(serverless: Serverless, restRoot: string, { path, api }: SignInRoute): void {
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
        const status = isNavigation(headers) ? response.output?.statusCode : undefined;
        if (status === 403) return h.response(forbiddenPage(fixedAddress(signIn))).code(403);
        if (status !== 401 || method !== 'get') return h.continue;
        return h.redirect(`${signIn}?next=${encodeURIComponent(url.pathname + url.search)}`);
      });
  // `serverless offline start` has a hook for this, and `serverless offline` has none.
  lifecycle(serverless).first('after:offline:start:init', addStep);
  const start = offline.start.bind(offline);
  offline.start = () => start().then(addStep);
}
