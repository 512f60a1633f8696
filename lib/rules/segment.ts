import { decodePath, foldCase } from '../paths/decode';
import { type Part, PatternError, type Shape, shapeOf } from './shape';

/** What stands between two slashes of a pattern: text, any one segment, `**`, or a mix such as `*.html`. */
export type Segment = { kind: 'literal'; text: string } | { kind: 'one' } | { kind: 'many' } | Shape;

const ONE: Segment = { kind: 'one' };
export const MANY: Segment = { kind: 'many' };

export function parseSegment(source: string, ignoreCase: boolean): Segment {
  // `{*name}` is how Spring 6 spells `**`.
  if (source === '**' || /^\{\*\w+\}$/.test(source)) return MANY;
  if (source === '.' || source === '..') throw new PatternError(`no accepted path has a "${source}" segment`);
  const parts = partsOf(source, ignoreCase);
  const [first] = parts;
  if (parts.length === 1 && first?.kind === 'text') return { kind: 'literal', text: first.text };
  return parts.every((part) => part.kind === 'any') ? ONE : shapeOf(parts, ignoreCase);
}

function partsOf(source: string, ignoreCase: boolean): Part[] {
  const parts: Part[] = [];
  for (let rest = source; rest !== ''; ) {
    const token = rest.startsWith('{') ? braced(rest) : /^(?:\*+|\?|[^*?{}]+)/.exec(rest)?.[0];
    if (token === undefined) throw new PatternError(`the braces in "${source}" do not pair up within the segment`);
    if (token.startsWith('{')) parts.push(variable(token));
    else if (token.startsWith('*')) parts.push({ kind: 'any' });
    else if (token === '?') parts.push({ kind: 'character' });
    else parts.push({ kind: 'text', text: ignoreCase ? foldCase(literalText(token)) : literalText(token) });
    rest = rest.slice(token.length);
  }
  return parts;
}

/** The start of `text` up to the brace that closes its first one. */
function braced(text: string): string | undefined {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === '{') depth++;
    else if (text[at] === '}' && --depth === 0) return text.slice(0, at + 1);
  }
  return undefined;
}

function variable(token: string): Part {
  const colon = token.indexOf(':');
  const name = token.slice(1, colon);
  // Spring would match such a variable against one segment, and leave every deeper path public.
  if (/^\*|[*+]$/.test(name)) throw new PatternError(`${token} is not Ant syntax: write ** for any number of segments`);
  if (token === '{}' || token.endsWith(':}')) throw new PatternError(`${token} is empty`);
  return colon < 0 ? { kind: 'any' } : { kind: 'regex', source: token.slice(colon + 1, -1) };
}

/** Paths are matched decoded, so the text of a pattern is read just as a path is. */
function literalText(token: string): string {
  // The letter in front keeps the dot of `*.` from passing for a whole segment.
  const { path, fault } = decodePath(`/x${token}`);
  if (fault) throw new PatternError(`every path with "${token}" in it is refused (${fault})`);
  return path.slice(2);
}
