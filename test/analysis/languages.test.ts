import fc from 'fast-check';
import { automatonOf, refa } from '../../lib/analysis/engine/automata';
import { WORK_LIMIT, withinBudget } from '../../lib/analysis/engine/budget';
import { allSegments, regexShape, wordShape } from '../../lib/analysis/engine/languages';
import { hasShape } from '../../lib/analysis/engine/steps';
import { interpretPath } from '../../lib/paths/interpretations';
import { parseSegment } from '../../lib/rules/segment';
import { runs } from '../support/needs';

const ATOMS =
  String.raw`a B k s é ß 7 _ - \. . \d \D \w \W \s \S \b \B ^ $ \A \z [a-c] [^a-z] [^\W_] \pL \P{Lu} \p{Greek} \x41 \Qa.\E (?i:a) (?-i:B) (a|B7) (|k)`.split(
    ' ',
  );
const CHARACTERS = [...'aAbBckK\u212asSſéÉßẞİıiσςΣ7_-. \u00a0😀'];

const repeated = fc
  .tuple(fc.constantFrom(...ATOMS), fc.constantFrom('', '', '*', '+', '?', '{2}', '*?'))
  .map(([atom, times]) => `(?:${atom})${times}`);
const regex = fc.array(repeated, { minLength: 1, maxLength: 3 }).map((atoms) => `{n:${atoms.join('')}}`);
const source = fc
  .array(fc.oneof(regex, fc.constantFrom('*', '?', 'a', 'É', '.k', '😀', '[a]')), { minLength: 1, maxLength: 2 })
  .map((parts) => parts.join(''));
const texts = CHARACTERS.flatMap((first) => ['', ...CHARACTERS, 'a.', '.k', 'B7'].map((rest) => first + rest)).filter(
  (text) => !/^\.\.?$/.test(text),
);

test("a shape's automaton accepts just what the real matcher does, and its member is one of those", () => {
  const segments = allSegments([], () => {});
  fc.assert(
    fc.property(source, fc.boolean(), (text, ignoreCase) => {
      const shape = parseSegment(text, ignoreCase);
      fc.pre(shape.kind === 'shape');
      const automaton = automatonOf(shape, () => refa().DFA.nodeFactory);
      const accepts = (one) => automaton.test([...one].map((character) => character.codePointAt(0)));
      expect(texts.filter((one) => accepts(one) !== hasShape(one, shape))).toEqual([]);
      for (const [language, has] of [
        [segments.and(shape), true],
        [segments.without(shape), false],
      ]) {
        if (language) expect([language.member(), hasShape(language.member(), shape)]).toEqual([language.member(), has]);
        else expect(texts.filter((one) => hasShape(one, shape) === has)).toEqual([]);
      }
    }),
    { numRuns: runs(300) },
  );
});

test.each([[[]], [['%', ';', '\\', '/']]])(
  'with %j allowed, the language of all segments has those that are accepted',
  (allowed) => {
    const segments = allSegments(allowed, () => {});
    for (const text of [
      '.',
      '..',
      '...',
      '.a',
      '..a',
      'a;b',
      'a\\b',
      'a/b',
      'a%',
      '\u0085',
      '\u2028',
      '\t',
      ' ',
      '😀',
    ]) {
      const isAccepted = typeof interpretPath(`/${encodeURIComponent(text)}`, allowed) !== 'string';
      expect([text, !!segments.and(wordShape(text, false))]).toEqual([text, isAccepted]);
    }
  },
);

test('a regular expression that is made to explode stops at the work limit', () => {
  expect(withinBudget(WORK_LIMIT, (spend) => allSegments([], spend).and(regexShape('[ab]*a[ab]{40}')))).toBe(false);
});
