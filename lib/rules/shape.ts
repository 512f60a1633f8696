import type { Minimatch } from 'minimatch';
import type { RE2JS } from 're2js';
import { PLACEHOLDER } from '../paths/interpretations';

/** RE2 takes time in proportion to the segment's length times this. */
const MAX_REGEX_PROGRAM = 1000;

export class PatternError extends Error {}

export type Part =
  { kind: 'text'; text: string } | { kind: 'any' } | { kind: 'character' } | { kind: 'regex'; source: string };

/** A segment that mixes text and wildcards. */
export interface Shape {
  kind: 'shape';
  /** Shapes with the same key match the same segments. */
  key: string;
  parts: readonly Part[];
  /** If so, `test` takes a segment whose case is folded. */
  ignoreCase: boolean;
  /** The text that every matching segment starts with, and ends with. */
  prefix: string;
  suffix: string;
  test(segment: string): boolean;
}

export function shapeOf(parts: readonly Part[], ignoreCase: boolean): Shape {
  const textOf = (part: Part | undefined): string => (part?.kind === 'text' ? part.text : '');
  const key = parts.map(sourceOf).join('');
  const test = hasRegex(parts) ? regexTest(parts, key, ignoreCase) : globTest(parts);
  return { kind: 'shape', key, parts, ignoreCase, prefix: textOf(parts[0]), suffix: textOf(parts.at(-1)), test };
}

/** Equal for shapes that match the same segments as they are spelled. */
export const shapeKey = ({ key, ignoreCase }: Shape): string => `${ignoreCase ? 'i' : '='}${key}`;

const hasRegex = (parts: readonly Part[]): boolean => parts.some((part) => part.kind === 'regex');

/** What RE2 compiles a shape to, for the analysis. A glob's text is folded already. */
export const programOf = ({ key, parts, ignoreCase }: Shape): unknown =>
  compileRegex(key, ignoreCase && hasRegex(parts)).re2().prog;

function sourceOf(part: Part): string {
  if (part.kind === 'text') return part.text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  if (part.kind === 'regex') return `(?:${part.source})`;
  return part.kind === 'any' ? '.*' : '.';
}

/** Spring's `*` and `?` are all that a pattern has. The rest of what a shell's glob can do is turned off. */
const GLOB_OPTIONS = {
  dot: true,
  nobrace: true,
  noext: true,
  nonegate: true,
  nocomment: true,
  platform: 'linux',
} as const;

function globTest(parts: readonly Part[]): Shape['test'] {
  let glob: Minimatch | undefined;
  return (segment) => {
    // Any glob compiles, so that can wait until a path gets here, and a cold start need not load the library.
    glob ??= compileGlob(parts);
    // With allowEncoded, a segment may hold a slash, which no wildcard of a glob would match.
    return glob.match(segment.replaceAll('/', PLACEHOLDER));
  };
}

function compileGlob(parts: readonly Part[]): Minimatch {
  const library = require('minimatch') as typeof import('minimatch');
  const pieces = parts.map((part) =>
    part.kind === 'text' ? part.text.replace(/[[\]\\*?]/g, '\\$&') : part.kind === 'any' ? '*' : '?',
  );
  return new library.Minimatch(pieces.join(''), GLOB_OPTIONS);
}

/** An operator's regular expression meets a caller's text, so it runs on RE2, which never backtracks. */
function regexTest(parts: readonly Part[], source: string, ignoreCase: boolean): Shape['test'] {
  for (const part of parts) if (part.kind === 'regex') checkRegex(part.source);
  const regex = compileRegex(source, ignoreCase);
  if (regex.programSize() > MAX_REGEX_PROGRAM) throw new PatternError('its regular expression is too large');
  return (segment) => regex.testExact(segment);
}

function checkRegex(source: string): void {
  // Each expression is compiled alone first. `a)|(b` then fails, where inside a group it would change its neighbours.
  compileRegex(source, false);
  if (/%[\da-f]{2}/i.test(source)) throw new PatternError(`${source} has an escape, and paths are matched decoded`);
  if (/\[\^?\]?[^\]]*(?:\[|&&)/.test(source.replace(/\\./g, 'x'))) {
    throw new PatternError(`Java and RE2 disagree on the nested or intersected character class in ${source}`);
  }
}

function compileRegex(source: string, ignoreCase: boolean): RE2JS {
  // Loaded on first use: most rule sets have no regular expression, and cold starts pay for every module.
  const { RE2JS: engine } = require('re2js') as typeof import('re2js');
  try {
    return engine.compile(source, ignoreCase ? engine.CASE_INSENSITIVE : 0);
  } catch (error) {
    throw new PatternError(`${source} is not a regular expression that RE2 accepts (${(error as Error).message})`);
  }
}
