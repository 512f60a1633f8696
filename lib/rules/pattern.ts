import { decode, segmentsOf } from '../paths/decode';
import { foreignSyntax } from './foreign-syntax';
import { MANY, parseSegment, type Segment } from './segment';
import { PatternError } from './shape';

export const MAX_PATTERN_LENGTH = 512;
const MAX_WILDCARDS = 32;

export interface Pattern {
  segments: readonly Segment[];
  /** Why the text cannot be read. The segments then cover everything below its literal prefix. */
  problem?: string;
}

/** Returns a parser that caches the segments it has seen, since segments repeat in a large rule set. */
export function patternParser(ignoreCase: boolean): (text: string) => Pattern {
  const known = new Map<string, Segment>();
  return function parse(text): Pattern {
    const segments: Segment[] = [];
    try {
      const trimmed = trim(text.slice(0, MAX_PATTERN_LENGTH));
      if (trimmed === '') throw new PatternError('it is empty');
      const foreign = foreignSyntax(trimmed);
      if (foreign)
        return brokenPattern(parse(foreign.meant === trimmed ? '' : foreign.meant).segments, foreign.problem);
      const sources = segmentsOf(trimmed);
      const tooLong = text.length > MAX_PATTERN_LENGTH;
      for (const source of tooLong ? sources.slice(0, -1) : sources) {
        const segment = known.get(source) ?? parseSegment(source, ignoreCase);
        known.set(source, segment);
        segments.push(segment);
      }
      if (tooLong) throw new PatternError(`it is longer than ${MAX_PATTERN_LENGTH} characters`);
      if (countWildcards(segments) > MAX_WILDCARDS) throw new PatternError(`it has over ${MAX_WILDCARDS} wildcards`);
      return { segments };
    } catch (error) {
      if (error instanceof PatternError) return brokenPattern(segments, error.message);
      throw error;
    }
  };
}

export function brokenPattern(segments: readonly Segment[], problem: string): Pattern {
  const firstWildcard = segments.findIndex((segment) => segment.kind !== 'literal');
  return { segments: [...segments.slice(0, firstWildcard < 0 ? undefined : firstWildcard), MANY], problem };
}

/** What stands between the slashes, as it was typed. */
export const patternSources = (text: string): string[] => segmentsOf(trim(text));

/** The pattern as it is read, if that is not as it was typed. */
export function mendedPattern(text: string): string | undefined {
  const mended = `/${patternSources(text).join('/')}`.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    const decoded = decode(escapes);
    // An escaped wildcard is plain text, and there is no other way to write one.
    // So it stays escaped, as do the characters of other tools' syntax.
    return decoded === undefined || /[*?{}:,|<#$]/.test(decoded) ? escapes : decoded;
  });
  return mended === text ? undefined : mended;
}

/** Spring lets `/*` match `/`, though not `/{name}`. */
export function alsoMatchesRoot(text: string): boolean {
  return /^\/*\*\/*$/.test(trim(text));
}

/** Copying and pasting leaves zero-width characters, which `trim` alone keeps. */
function trim(text: string): string {
  return text.replace(/^[\s\p{Cf}]+|[\s\p{Cf}]+$/gu, '');
}

function countWildcards(segments: readonly Segment[]): number {
  let count = 0;
  for (const segment of segments) {
    if (segment.kind === 'shape') count += segment.parts.filter((part) => part.kind !== 'text').length;
    else if (segment.kind !== 'literal') count++;
  }
  return count;
}
