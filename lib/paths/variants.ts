// A variant is a method and a path that the caller may have sent. There are several if the gateway has decoded the path,
// or if the method is overridden. `interpretations.ts` goes on from a variant to the paths that a back end may serve.

import type { Fields } from '../base/fields';
import type { Encodable } from './decode';
import { interpretPath, PLACEHOLDER, type Variant, type Variants } from './interpretations';
import { isGreedy, stripBasePath, withoutPrefix, withPrefix } from './prefix';

/** What an event says of the request's path. */
export interface EventPath {
  gateway: 'rest' | 'http' | 'offline';
  /** The path as the event has it, which may start with a stage or a base path. */
  path: string;
  /** The route that the gateway has matched, such as `/user/{id}`. */
  route: string;
  parameters: Fields;
  stage?: string | undefined;
  /** What serverless-offline puts before each route, if the plugin has said so. */
  offlineRoot?: string | undefined;
}

interface Gateway {
  /** The characters of `allowEncoded` that reach the authorizer decoded. */
  decodes: readonly string[];
  /** The prefix to cut off the path. If it is undefined, the prefix is whatever stands before the matched route. */
  prefixOf(event: EventPath): string | undefined;
}

export const GATEWAYS: Record<EventPath['gateway'], Gateway> = {
  // A REST API passes the path on as it was sent, after a custom domain's base path.
  rest: { decodes: [], prefixOf: () => undefined },
  // An HTTP API decodes the whole path, and puts a named stage before it. The route `$default` has no template to match.
  http: {
    decodes: ['%', ';', '\\'],
    prefixOf: ({ route, stage }) => (route === '$default' ? (stage === '$default' ? '' : `/${stage}`) : undefined),
  },
  offline: { decodes: [';'], prefixOf: ({ offlineRoot }) => offlineRoot },
};

/** The path without stage or base path. Undefined if it does not fit the route. */
export function cutPrefix(event: EventPath, allowsSlash: boolean): string | undefined {
  const { gateway, path, route, parameters } = event;
  const prefix = GATEWAYS[gateway].prefixOf(event);
  return prefix === undefined ? stripBasePath(path, route, parameters, allowsSlash) : withoutPrefix(path, prefix);
}

/** All of a request that the decision depends on, apart from its caller. It comes from an event, or from the log. */
export interface Received extends Pick<EventPath, 'gateway' | 'path' | 'route'> {
  methods: readonly string[];
  /** The result of `cutPrefix`. */
  routedPath(allowsSlash: boolean): string | undefined;
}

/**
 * Encodes again what the gateway has decoded. An escape that is left in a decoded path may be plain text to the back end,
 * so that path is listed too. No pattern can contain a percent sign, so a placeholder character stands for it.
 */
function pathsSent(path: string, { decodes }: Gateway, allowEncoded: readonly Encodable[]): [string, ...string[]] {
  const sent = path.replace(/[%;\\]/g, (character) =>
    decodes.includes(character) && allowEncoded.includes(character as Encodable)
      ? encodeURIComponent(character)
      : character,
  );
  const mayBePlainText = decodes.includes('%') && !allowEncoded.includes('%') && sent.includes('%');
  return mayBePlainText ? [sent, sent.replaceAll('%', PLACEHOLDER)] : [sent];
}

/** The policy has to allow every variant. One that has no path is denied, with the reason `unknown-path`. */
export function listVariants(request: Received, allowEncoded: readonly Encodable[], pathPrefix: string): Variants {
  const gateway = GATEWAYS[request.gateway];
  const [sent] = pathsSent(request.path, gateway, allowEncoded);
  // Segments cannot be counted in an ambiguous path. It is kept whole, so that it is denied with its real reason.
  const isAmbiguous = typeof interpretPath(sent, allowEncoded) === 'string';
  const routed = isAmbiguous ? request.path : request.routedPath(allowEncoded.includes('/'));
  const paths = routed === undefined ? [undefined] : pathsSent(withPrefix(routed, pathPrefix), gateway, allowEncoded);
  const isProxyRoute = isGreedy(request.route);
  return request.methods.flatMap((method) => paths.map((path) => ({ method, path, isProxyRoute }))) as [Variant];
}

/** A request from `check` or a test. Its route is not known, so the stricter case is assumed: a greedy route. */
export const typedRequest = (method: string, url: string): Variant & { path: string } => ({
  method,
  path: url.replace(/[?#].*/s, ''),
  isProxyRoute: true,
});
