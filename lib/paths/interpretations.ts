// An interpretation is a path as one back end may serve it. Back ends disagree on some characters: one parses a decoded
// path as a URL again, one decodes twice, one cuts at a semicolon. Each interpretation has to be allowed.

import { CONTROL, decode, decodePath, type Encodable, type PathFault, segmentsOf } from './decode';

/** One method and path that a request may stand for. `variants.ts` lists them for an event. */
export interface Variant {
  method: string;
  /** As sent, without stage, base path or query string. Undefined if it could not be established. */
  path: string | undefined;
  /** True behind a greedy route, where the back end does its own routing and may ignore letter case. */
  isProxyRoute?: boolean;
}

export type Variants = readonly [asGiven: Variant, ...others: Variant[]];

/** A path as one back end would see it: its decoded segments. */
export type Segments = readonly string[];

export interface Interpretation {
  variant: Variant;
  segments: Segments;
  ignoringCase: boolean;
  /** Why the path has no single meaning. It has no segments then. */
  fault?: PathFault;
}

/** A placeholder that matches only the wildcards that any unknown text would match. */
export const PLACEHOLDER = '\uFFFD';
const MAX_INTERPRETATIONS = 256;
const UNLISTED = [
  [';', 'semicolon'],
  ['\\', 'backslash'],
  ['/', 'encoded-slash'],
] as const;

/** Decodes leniently, as a back end's second decoder tends to: a stray % stays, and invalid UTF-8 is replaced. */
function decodeAgain(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) =>
    new TextDecoder().decode(Uint8Array.from(escapes.slice(1).split('%'), (hex) => Number.parseInt(hex, 16))),
  );
}

const cutSegments = (mark: RegExp) => (segments: Segments) =>
  segments.map((segment) => segment.split(mark)[0] as string);

const cutPath = (mark: RegExp) => (segments: Segments) => {
  const last = segments.findIndex((segment) => mark.test(segment));
  return cutSegments(mark)(last < 0 ? segments : segments.slice(0, last + 1));
};

const trimEnd = (space: RegExp) => (segments: Segments) =>
  segments.map((segment, index) => (index === segments.length - 1 ? segment.replace(space, '') : segment));

/** What a back end may do to a path. Several may be done, in any order. */
const BACKEND_NORMALIZATIONS: ((segments: Segments) => Segments)[] = [
  (segments) => segments.map(decodeAgain),
  (segments) => segments.flatMap((segment) => segment.split('/')),
  (segments) => segments.flatMap((segment) => segment.split('\\')),
  cutSegments(/;/),
  cutPath(/;/),
  // Some adapters encode one of these two marks, and cut at the other.
  cutPath(/\?/),
  cutPath(/#/),
  // What `new URL()`, `url.parse` and `trim()` each strip. A path with a control character is refused anyway.
  ...[/ +$/, /[ \u00a0\ufeff]+$/, /\s+$/].map(trimEnd),
  (segments) => segments.filter((segment) => segment !== ''),
];

/** A decoded path that changes when a back end parses it as a URL, as the adapters for Express and Hono do. */
const CHANGES_AS_URL = /[?#]|\s$/;

function findPathFault(segments: Segments, allowed: readonly Encodable[]): PathFault | undefined {
  if (segments.some((segment) => segment === '.' || segment === '..')) return 'dot-segment';
  const text = segments.join('');
  if (CONTROL.test(text)) return 'control-character';
  return UNLISTED.find(([character]) => !allowed.includes(character) && text.includes(character))?.[1];
}

/** Every interpretation of a path as it was sent, the primary one first, or else why it is refused. */
export function interpretPath(raw: string, allowed: readonly Encodable[]): readonly Segments[] | PathFault {
  const { path, fault } = decodePath(raw);
  if (!fault && !CHANGES_AS_URL.test(path)) return [segmentsOf(path)];
  const masked = raw.replace(/%(?:25|3b|5c|2f)/gi, (encoded) =>
    allowed.includes(decode(encoded) as Encodable) ? '___' : encoded,
  );
  const other = decodePath(masked).fault;
  if (other) return other;

  const primary = segmentsOf(raw).map((segment) => decode(segment) as string);
  const found = new Map<string, Segments>([[JSON.stringify(primary), primary]]);
  // A Map visits what is added during the loop, so this ends when no normalization gives anything new.
  for (const segments of found.values()) {
    const own = found.size > MAX_INTERPRETATIONS ? 'too-many-readings' : findPathFault(segments, allowed);
    if (own) return own;
    for (const next of BACKEND_NORMALIZATIONS.map((normalize) => normalize(segments)))
      found.set(JSON.stringify(next), next);
  }
  // As in any path, a trailing slash does not count. A back end may treat any other empty segment as a value.
  return [...found.values()].map((segments) =>
    (segments.at(-1) === '' ? segments.slice(0, -1) : segments).map((segment) => segment || PLACEHOLDER),
  );
}

/** Each interpretation of each variant, as spelled and with case ignored. The primary one is first. */
export function listInterpretations(
  variants: Variants,
  { allowEncoded, pathCase }: { allowEncoded: readonly Encodable[]; pathCase: string },
): Interpretation[] {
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
