// A language is a set of path segments. Those of patterns are regular, so it can be worked out exactly whether two
// overlap, whether one contains the other, and what a member looks like.

import type { CharSet, DFA, NodeFactory } from 'refa';
import { ENCODABLE, type Encodable } from '../../paths/decode';
import { type Shape, shapeKey, shapeOf } from '../../rules/shape';
import { automatonOf, charactersOf, MAX_CHARACTER, refa } from './automata';
import type { Spend } from './budget';

/** Never empty. */
export interface Language {
  /** Those of its members that have a shape, if any do. */
  and(shape: Shape): Language | undefined;
  without(shape: Shape): Language | undefined;
  /** A short one that reads well. */
  member(): string;
}

export const FILLER = 'example';

export const regexShape = (source: string): Shape => shapeOf([{ kind: 'regex', source }], false);
export const wordShape = (text: string, ignoreCase: boolean): Shape => shapeOf([{ kind: 'text', text }], ignoreCase);

/** An automaton can be exponentially larger than its regular expression. These bound the memory. */
const MAX_STATES = 5000;
const STEPS = { state: 10, range: 3 };

/** The most ranges of characters that any one state tells apart. `\pL` has hundreds. */
const widthOf = (automaton: DFA): number => Math.max(...[...automaton.nodes()].map(({ out }) => out.entryCount));

function statesWithin(spend: Spend, width: number): NodeFactory<DFA.Node> {
  let made = 0;
  return {
    createNode() {
      spend(++made > MAX_STATES ? Number.POSITIVE_INFINITY : STEPS.state + STEPS.range * width);
      return refa().DFA.nodeFactory.createNode();
    },
  };
}

const PREFERRED = [...'xabcdefghijklmnopqrstuvwyz1234567890XABCDEFGHIJKLMNOPQRSTUVWYZ_-.~'];

/** The first of `PREFERRED` among these, or else a visible one, with its rank. */
function bestOf(characters: CharSet): { text: string; rank: number } {
  const rank = PREFERRED.findIndex((character) => characters.has(character.charCodeAt(0)));
  if (rank >= 0) return { text: PREFERRED[rank] as string, rank };
  const visible = characters.without(charactersOf(' '));
  return {
    text: String.fromCodePoint((visible.isEmpty ? characters : visible).ranges[0]?.min ?? 0),
    rank: PREFERRED.length,
  };
}

/** The shortest text that leads from a state to each other one, nearest first. */
function shortestFrom(start: DFA.ReadonlyNode): Map<DFA.ReadonlyNode, string> {
  const texts = new Map([[start, '']]);
  for (const [state, text] of texts) {
    const moves = [...state.out.invert(MAX_CHARACTER)].map(([next, characters]) => ({ next, ...bestOf(characters) }));
    for (const move of moves.sort((a, b) => a.rank - b.rank))
      if (!texts.has(move.next)) texts.set(move.next, text + move.text);
  }
  return texts;
}

/** `*.pdf` gives `example.pdf`, and `\d+` gives `1`. Every state has to lead to a final one. */
function memberOf({ initial, finals }: DFA): string {
  const endFrom = (state: DFA.ReadonlyNode): string =>
    [...shortestFrom(state)].find(([end]) => finals.has(end as DFA.Node))?.[1] ?? '';
  for (const [state, start] of shortestFrom(initial)) {
    const after = [...FILLER].reduce<DFA.ReadonlyNode | undefined>(
      (at, letter) => at?.out.get(letter.charCodeAt(0)),
      state,
    );
    if (after) return start + FILLER + endFrom(after);
  }
  return endFrom(initial);
}

function remembered<T>(make: (shape: Shape) => T): (shape: Shape) => T {
  const known = new Map<string, T>();
  return (shape) => {
    const key = shapeKey(shape);
    if (!known.has(key)) known.set(key, make(shape));
    return known.get(key) as T;
  };
}

/** All that a segment of an accepted path can be, as `decodePath` and `interpretPath` have it. */
export function allSegments(allowEncoded: readonly Encodable[], spend: Spend): Language {
  const having = remembered((shape) => automatonOf(shape, (width) => statesWithin(spend, width)));
  const lacking = remembered((shape) => {
    const automaton = having(shape).copy(statesWithin(spend, widthOf(having(shape))));
    automaton.complement();
    return automaton;
  });

  function languageOf(automaton: () => DFA, member?: string): Language {
    const narrowedBy = (other: (shape: Shape) => DFA): Language['and'] =>
      remembered((shape) => {
        const own = automaton();
        const theirs = other(shape);
        const common = refa().DFA.fromIntersection(own, theirs, statesWithin(spend, widthOf(own) + widthOf(theirs)));
        common.removeUnreachable();
        return common.isEmpty ? undefined : languageOf(() => common);
      });
    let found = member;
    return {
      and: narrowedBy(having),
      without: narrowedBy(lacking),
      member() {
        found ??= memberOf(automaton());
        return found;
      },
    };
  }

  function everything(): DFA {
    const refused = ENCODABLE.filter((character) => !allowEncoded.includes(character)).map(
      (character) => `\\${character}`,
    );
    const any = `[^\\p{Cc}\\x{2028}\\x{2029}\\x{D800}-\\x{DFFF}${refused.join('')}]`;
    const notDot = any.replace(/]$/, '.]');
    return having(regexShape(`\\.?${notDot}${any}*|\\.\\.${any}+`));
  }
  let all: DFA | undefined;
  return languageOf(() => {
    all ??= everything();
    return all;
  }, FILLER);
}
