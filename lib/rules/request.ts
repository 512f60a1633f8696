import type { PathFault } from './path';
import { interpretPath, type Segments } from './path-interpretations';
import type { PolicySettings } from './policy-settings';

export interface Request {
  method: string;
  /** As sent, without stage, base path or query string. Undefined if it could not be established. */
  path: string | undefined;
  /** True behind a greedy route, where the back end does its own routing and may ignore letter case. */
  isProxyRoute?: boolean;
}

/** The same request as the gateway may have meant it: with its method overridden, or its path not yet decoded. */
export type Variants = readonly [asGiven: Request, ...others: Request[]];

/** A request from `check` or a test. Its route is not known, so the stricter case is assumed: a greedy route. */
export const typedRequest = (method: string, url: string): Request & { path: string } => ({
  method,
  path: url.replace(/[?#].*/s, ''),
  isProxyRoute: true,
});

/** One way in which the gateway and the back end could understand a request. */
export interface Interpretation {
  variant: Request;
  /** Decoded. */
  segments: Segments;
  ignoringCase: boolean;
  /** Why the path has no single meaning. It has no segments then. */
  fault?: PathFault;
}

/** Each variant, with each interpretation of its path, as spelled and with case ignored. The primary one is first. */
export function listInterpretations(variants: Variants, { allowEncoded, pathCase }: PolicySettings): Interpretation[] {
  const all: Interpretation[] = [];
  for (const variant of variants) {
    const paths = variant.path === undefined ? 'unknown-path' : interpretPath(variant.path, allowEncoded);
    if (typeof paths === 'string') return [...all, { variant, segments: [], ignoringCase: false, fault: paths }];
    for (const segments of paths) {
      all.push({ variant, segments, ignoringCase: false });
      if (variant.isProxyRoute && pathCase === 'both') all.push({ variant, segments, ignoringCase: true });
    }
  }
  return all;
}
