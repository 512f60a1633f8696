// Chooses the texts that stand for all others in one segment of a path. docs/maintainers/analysis.md says why these are enough.

import { foldCase } from '../../paths/decode';
import type { Segment } from '../../rules/segment';
import { type Shape, shapeKey } from '../../rules/shape';
import type { Spend } from './budget';
import { type Language, regexShape, wordShape } from './languages';

/** A real text that stands for all those which the trees treat as they treat it. */
export interface Sample {
  text: string;
  /** Some of them. */
  language: Language;
  standsFor(text: string): boolean;
  /** Where the segment may name an owner: one of those texts that can be a user's id, if any can. */
  id?: string;
}

/** A word that some pattern names, or a sample. */
export type Step = string | Sample;

export const textOf = (step: Step): string => (typeof step === 'string' ? step : step.text);

/** What one tree can tell apart in the next segment. */
export interface Exits {
  texts: readonly string[];
  shapes: readonly Shape[];
  ignoreCase: boolean;
}

/** One place in the trees, where the next segment is to be chosen. */
export interface Junction {
  /** Of the trees in which each way onward has to be tried. */
  exits: readonly Exits[];
  /** The words and shapes that a text matches here, in any tree. */
  matchedBy(text: string): Shape[];
  /** Whether any tree tells `Admin` from `admin`. */
  mindsCase: boolean;
  mayNameOwner: boolean;
  segments: Language;
  spend: Spend;
}

export const hasShape = (text: string, shape: Shape): boolean => shape.test(shape.ignoreCase ? foldCase(text) : text);

const ID = '0|-?[1-9]\\d{0,19}';
const WHOLE_ID = new RegExp(`^(${ID})$`);
export const isId = (text: string): boolean => WHOLE_ID.test(text);
let idShape: Shape | undefined;

/** A quick and certain no, which spares most pairs an automaton. */
function endsDiffer(a: Shape, b: Shape): boolean {
  const spelled = (text: string): string => (a.ignoreCase === b.ignoreCase ? text : foldCase(text));
  const start = spelled(a.prefix);
  const otherStart = spelled(b.prefix);
  const end = spelled(a.suffix);
  const otherEnd = spelled(b.suffix);
  return !(
    (start.startsWith(otherStart) || otherStart.startsWith(start)) &&
    (end.endsWith(otherEnd) || otherEnd.endsWith(end))
  );
}

const commonTo = (shapes: readonly Shape[], { segments }: Junction): Language | undefined =>
  shapes.reduce<Language | undefined>((language, shape) => language?.and(shape), segments);

/**
 * Members of a language that match as little as they can: whatever any member matches, one of these matches only a part
 * of it. Each time that a member matches something more, the search goes on without that, and then within it.
 */
function leanest(language: Language | undefined, junction: Junction, required: readonly string[]): Language[] {
  const found: { language: Language; matches: readonly string[] }[] = [];
  function search(part: Language | undefined, matches: readonly string[]): void {
    if (!part) return;
    junction.spend(1 + found.length);
    const more = junction.matchedBy(part.member()).find((shape) => !matches.includes(shapeKey(shape)));
    if (!more) return void found.push({ language: part, matches });
    search(part.without(more), matches);
    const wider = [...matches, shapeKey(more)];
    if (!found.some((leaner) => leaner.matches.every((key) => wider.includes(key)))) search(part.and(more), wider);
  }
  search(language, required);
  return found.map((one) => one.language);
}

/** Each choice of at most one shape from each tree that some text has all of. A tree has one winner, which needs one. */
function mixesOf(
  base: readonly Shape[],
  choices: readonly (readonly Shape[])[],
  junction: Junction,
): (readonly Shape[])[] {
  const mixes = new Map([['', base]]);
  for (const shapes of choices) {
    junction.spend(mixes.size * shapes.length);
    for (const mix of [...mixes.values()]) {
      for (const shape of shapes.filter(
        (one) => !mix.some((other) => endsDiffer(one, other) || shapeKey(one) === shapeKey(other)),
      )) {
        const wider = [...mix, shape];
        const key = wider.map(shapeKey).sort().join('\n');
        if (!mixes.has(key) && commonTo(wider, junction)) mixes.set(key, wider);
      }
    }
  }
  return [...mixes.values()];
}

function samplesOf(own: readonly Shape[], junction: Junction): Sample[] {
  const signatureOf = (text: string): string => junction.matchedBy(text).map(shapeKey).sort().join('\n');
  const samples = new Map<string, Sample>();
  function add(language: Language): Sample {
    const text = language.member();
    const signature = signatureOf(language.member());
    const standsFor = (other: string): boolean =>
      own.every((shape) => hasShape(other, shape)) && signatureOf(other) === signature;
    if (!samples.has(signature)) samples.set(signature, { text, language, standsFor });
    return samples.get(signature) as Sample;
  }
  for (const mix of mixesOf(
    own,
    junction.exits.map(({ shapes }) => shapes),
    junction,
  )) {
    const language = commonTo(mix, junction);
    const required = mix.map(shapeKey);
    for (const lean of leanest(language, junction, required)) add(lean);
    if (!junction.mayNameOwner) continue;
    idShape ??= regexShape(ID);
    for (const lean of leanest(language?.and(idShape), junction, required)) add(lean).id ??= lean.member();
  }
  return [...samples.values()];
}

/** The spellings of a word that is matched with its case ignored, for the trees that mind it. */
function spellingsOf(folded: string, own: readonly Shape[], junction: Junction): string[] {
  const minding = own.filter((shape) => !shape.ignoreCase);
  const ignoring = own.filter((shape) => shape.ignoreCase);
  if (!ignoring.every((shape) => shape.test(folded))) return [];
  if (!junction.mindsCase && minding.length === 0) return [folded];
  const word = wordShape(folded, true);
  if (minding.some((shape) => endsDiffer(shape, word))) return [];
  const choices = junction.exits.map(({ shapes, ignoreCase }) => (ignoreCase ? [] : shapes));
  return mixesOf([word, ...minding], choices, junction).flatMap((mix) => {
    // Mostly a capital is enough, and no automaton is needed.
    const isLeanest = (text: string): boolean =>
      foldCase(text) === folded && junction.matchedBy(text).every((shape) => shape.ignoreCase);
    const plain =
      mix.length === 1
        ? [folded, folded.replace(/[a-z]/, (letter) => letter.toUpperCase())].find(isLeanest)
        : undefined;
    return plain ?? leanest(commonTo(mix, junction), junction, mix.map(shapeKey)).map((language) => language.member());
  });
}

/** Enough texts that fit `segment` to show all that the trees can make of one. Those that match least are first. */
export function stepsFor(segment: Segment, ignoreCase: boolean, junction: Junction): Step[] {
  const wordsOf = (folding: boolean): Set<string> =>
    new Set(junction.exits.flatMap((exits) => (exits.ignoreCase === folding ? exits.texts : [])));
  if (segment.kind === 'literal') {
    if (!ignoreCase) return [segment.text];
    const named = [...wordsOf(false)].filter((text) => foldCase(text) === segment.text);
    return [...named, ...spellingsOf(segment.text, [], junction)];
  }
  const own = segment.kind === 'shape' ? [segment] : [];
  const words = [
    ...[...wordsOf(false)].filter((text) => own.every((shape) => hasShape(text, shape))),
    ...[...wordsOf(true)].flatMap((folded) => spellingsOf(folded, own, junction)),
  ];
  const samples = samplesOf(own, junction);
  return [...samples.slice(0, 1), ...new Set(words), ...samples.slice(1)];
}
