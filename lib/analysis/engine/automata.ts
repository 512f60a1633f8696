// Turns a shape into a finite automaton. It is read off the program that RE2 compiles, so it accepts just what RE2 does,
// and there is no second parser to disagree with the first.

import type { CharRange, CharSet, DFA, NodeFactory } from 'refa';
import { foldCase } from '../../paths/decode';
import { programOf, type Shape } from '../../rules/shape';

/** Loaded on first use, since most policies need no automaton. */
export const refa = (): typeof import('refa') => require('refa');

export const MAX_CHARACTER = 0x10ffff;

const charactersIn = (ranges: Iterable<CharRange>): CharSet => refa().CharSet.empty(MAX_CHARACTER).union(ranges);
const charactersAt = (codes: readonly number[]): CharSet =>
  charactersIn(codes.map((code) => ({ min: code, max: code })));
export const charactersOf = (text: string): CharSet =>
  charactersAt([...text].map((one) => one.codePointAt(0) as number));

/** RE2's own numbers. */
const OP = { alt: 1, altMatch: 2, capture: 3, assertion: 4, match: 6, nop: 7, rune: 8 };
const ASSERTS = { start: 1 | 4, end: 2 | 8, boundary: 16, noBoundary: 32 };

interface Instruction {
  op: number;
  out: number;
  arg: number;
  /** One character, or the ends of ranges. */
  runes: ArrayLike<number>;
  matchRune(code: number): boolean;
}

let cased: [code: number, folded: number][] | undefined;

/** Each character that has another case. None lies beyond the second plane. */
function casedCharacters(): NonNullable<typeof cased> {
  cased ??= Array.from({ length: 0x20000 }, (_, code) => String.fromCodePoint(code))
    .filter((character) => /\p{Changes_When_Casemapped}/u.test(character))
    .map((character) => [character.codePointAt(0) as number, foldCase(character).codePointAt(0) as number]);
  return cased;
}

/** The characters that fold to one of these. */
function unfolded(characters: CharSet): CharSet {
  const differing = casedCharacters().filter(([code, folded]) => characters.has(code) !== characters.has(folded));
  const toggled = charactersAt(differing.map(([code]) => code));
  return characters.without(toggled).union(toggled.without(characters));
}

function takenBy(instruction: Instruction): CharSet {
  const runes = Array.from(instruction.runes);
  if (runes.length !== 1)
    return charactersIn(runes.flatMap((min, at) => (at % 2 ? [] : { min, max: runes[at + 1] as number })));
  // A single character may stand for all its cases.
  const others =
    instruction.arg === 0 ? [] : casedCharacters().flatMap(([code]) => (instruction.matchRune(code) ? code : []));
  return charactersAt([...runes, ...others]);
}

/** What stands on one side of a position in the text, as far as `^`, `$` and `\b` can tell. */
const SIDES = ['edge', 'word', 'other'] as const;
type Side = (typeof SIDES)[number];

/** The instructions that take a character or accept, and that can be reached from `start` without taking one. */
function reachable(program: readonly Instruction[], start: number, before: Side, after: Side): Instruction[] {
  const holds =
    (before === 'edge' ? ASSERTS.start : 0) |
    (after === 'edge' ? ASSERTS.end : 0) |
    ((before === 'word') === (after === 'word') ? ASSERTS.noBoundary : ASSERTS.boundary);
  const seen = new Set([start]);
  for (const at of seen) {
    const { op, out, arg } = program[at] as Instruction;
    if (op === OP.alt || op === OP.altMatch) seen.add(out).add(arg);
    else if (op === OP.capture || op === OP.nop || (op === OP.assertion && (arg & ~holds) === 0)) seen.add(out);
  }
  return [...seen].map((at) => program[at] as Instruction).filter(({ op }) => op === OP.match || op >= OP.rune);
}

/** Accepts the segments that have a shape, as they are spelled. `factoryFor` gets a bound on the ranges of one state. */
export function automatonOf(shape: Shape, factoryFor: (width: number) => NodeFactory<DFA.Node>): DFA {
  const { inst: program, start } = programOf(shape) as { inst: Instruction[]; start: number };
  const seesWords = program.some(({ op, arg }) => op === OP.assertion && arg >= ASSERTS.boundary);
  const word = charactersOf(seesWords ? '0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ' : '');
  const known = new Map<string, CharSet>();

  function taking(instruction: Instruction, side: Side): CharSet {
    const key = `${side} ${instruction.arg} ${Array.from(instruction.runes)}`;
    if (!known.has(key)) {
      const taken = side === 'word' ? takenBy(instruction).intersect(word) : takenBy(instruction).without(word);
      known.set(key, shape.ignoreCase ? unfolded(taken) : taken);
    }
    return known.get(key) as CharSet;
  }

  // A state is the next instruction, with what came before it.
  const stateOf = (at: number, before: Side): number => at * SIDES.length + SIDES.indexOf(before);
  const from = (state: number, after: Side): Instruction[] =>
    reachable(program, Math.floor(state / SIDES.length), SIDES[state % SIDES.length] as Side, after);

  function getOut(state: number): Map<number, CharSet> {
    const out = new Map<number, CharSet>();
    for (const side of seesWords ? (['word', 'other'] as const) : (['other'] as const)) {
      for (const instruction of from(state, side).filter(({ op }) => op >= OP.rune)) {
        const next = stateOf(instruction.out, side);
        const characters = taking(instruction, side);
        if (!characters.isEmpty) out.set(next, out.get(next)?.union(characters) ?? characters);
      }
    }
    return out;
  }

  const isFinal = (state: number): boolean => from(state, 'edge').some(({ op }) => op === OP.match);
  const ends = new Set(program.flatMap(({ runes }) => Array.from(runes)));
  const states = { initial: stateOf(start, 'edge'), getOut, isFinal };
  return refa().DFA.fromTransitionIterator(states, { maxCharacter: MAX_CHARACTER }, factoryFor(ends.size));
}
