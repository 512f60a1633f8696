export const MAX_PATH_LENGTH = 2048;

/** The characters that the setting `allowEncoded` can let a path contain percent-encoded. */
export const ENCODABLE = ['%', ';', '\\', '/'] as const;
export type Encodable = (typeof ENCODABLE)[number];

/** Spellings that a gateway, a proxy and a back end may each read differently. Looked for before decoding. */
const ENCODED = [
  ['encoded-slash', /%2f/i],
  ['encoded-dot', /%2e/i],
  ['encoded-percent', /%25/],
] as const;

export const CONTROL = /[\p{Cc}\u2028\u2029]/u;

/** Looked for after decoding, which finds the raw and the encoded form alike. */
const DECODED = [
  ['dot-segment', /\/\.\.?(?:\/|$)/],
  ['empty-segment', /\/\//],
  ['semicolon', /;/],
  ['backslash', /\\/],
  ['control-character', CONTROL],
  ['broken-escape', /\p{Cs}/u],
] as const;

/** Most paths are of this form, which none of the checks above can object to. */
const PLAIN = /^(?:\/[\w~-][\w~.-]*)+$/;

export type PathFault =
  (typeof ENCODED | typeof DECODED)[number][0] | 'path-too-long' | 'unknown-path' | 'too-many-readings';
export type DecodedPath = { path: string; fault?: undefined } | { path?: undefined; fault: PathFault };

/** Turns a path as it was sent into the one that rules are matched against, or says why it has no single meaning. */
export function decodePath(raw: string): DecodedPath {
  if (raw.length > MAX_PATH_LENGTH) return { fault: 'path-too-long' };
  if (PLAIN.test(raw)) return { path: raw };
  if (!raw.startsWith('/')) return { fault: 'unknown-path' };
  for (const [fault, spelling] of ENCODED) if (spelling.test(raw)) return { fault };
  const path = decode(raw);
  if (path === undefined) return { fault: 'broken-escape' };
  for (const [fault, spelling] of DECODED) if (spelling.test(path)) return { fault };
  return { path: path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : path };
}

export function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text);
  } catch {
    return undefined;
  }
}

/** The non-empty segments of a path. On paths, this loop is several times faster than `split`. */
export function segmentsOf(path: string): string[] {
  const segments: string[] = [];
  for (let start = 0; start < path.length; ) {
    const slash = path.indexOf('/', start);
    const end = slash < 0 ? path.length : slash;
    if (end > start) segments.push(path.slice(start, end));
    start = end + 1;
  }
  return segments;
}

/** Folds case one character for one, so that `?` still counts right. `toLowerCase` alone turns İ into two. */
export function foldCase(text: string): string {
  if (!/[A-Z\P{ASCII}]/u.test(text)) return text;
  return text
    .replace(/\P{ASCII}/gu, (character) => {
      const upper = [...character.toUpperCase()];
      return [...(upper.length === 1 ? upper.join('') : character).toLowerCase()][0] ?? character;
    })
    .replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}
