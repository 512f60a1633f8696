import type { Method } from '../rules/methods';
import { foldCase } from '../rules/path';
import type { Policy } from '../rules/policy';
import { type Part, type Shape, shapeOf } from '../rules/shape';
import { hasShape, type Step } from './steps';

export interface Example {
  method: Method;
  /** Ready to be sent. */
  path: string;
}

export interface Wishes {
  /** For `/admin/**`, `/admin/example` says more than `/admin` does. */
  deeper?: boolean;
  /** A text to use for the wildcard at this position, in place of `filler`. */
  fill?(at: number, filler: string, variant: number): string | undefined;
}

/** Finds a real request in a region. It returns only one that `confirm` has put to the real decision. */
export type ExampleFinder = (
  steps: readonly Step[],
  method: Method,
  confirm: (example: Example, segments: readonly string[]) => boolean,
  wishes?: Wishes,
) => Example | undefined;

/** Texts to try for a regular expression, beside the words in it. */
const COMMON_VALUES = [
  ...Array.from({ length: 12 }, (_, length) => '1'.repeat(length + 1)),
  ...['a', 'ab', 'abc', 'abcdefgh', 'A', 'AB', 'ABC', 'a1', 'v1', '1.0', 'a-b', '2000-01-01'],
  ...[24, 32, 40, 64].map((length) => 'a'.repeat(length)),
  '00000000-0000-4000-8000-000000000000',
];

export function exampleFinder(policies: readonly Policy[]): ExampleFinder {
  const taken = new Set<string>();
  for (const { segments } of policies.flatMap(({ rules, onlyGuarantees }) => [
    ...rules.entries,
    ...onlyGuarantees.entries,
  ])) {
    for (const segment of segments) if (segment.kind === 'literal') taken.add(foldCase(segment.text));
  }
  // The first is enough unless shapes are involved. The others are there to get round one.
  const fillers = ['example', 'x', '0', '_'].map((word) => {
    let unused = word;
    for (let number = 2; taken.has(unused); number++) unused = word + number;
    return unused;
  });

  return (steps, method, confirm, { deeper, fill } = {}) => {
    for (const [variant, filler] of fillers.entries()) {
      for (const tried of deeper ? [[...steps, []], steps] : [steps]) {
        const texts = tried.map((step, at) => {
          if (typeof step === 'string') return step;
          const wished = fill?.(at, filler, variant);
          return wished !== undefined && step.every((shape) => hasShape(wished, shape))
            ? wished
            : sample(step, wished ?? filler, variant);
        });
        if (texts.includes(undefined)) continue;
        const segments = texts as string[];
        const example = {
          method,
          path: `/${segments.map((text) => encodeURI(text).replace(/[?#;/]/g, encodeURIComponent)).join('/')}`,
        };
        if (confirm(example, segments)) return example;
      }
    }
    return undefined;
  };
}

/** A text that has all of these shapes, if one is easily found. */
function sample(shapes: readonly Shape[], filler: string, variant: number): string | undefined {
  if (shapes.length === 0) return filler;
  const own = shapes.flatMap((shape) => spellings(shape, filler));
  // One shape's text in the other's wildcards: `report*` and `*.pdf` give `reportexample.pdf`.
  const mixed =
    shapes.length > 1 ? own.slice(0, 8).flatMap((text) => shapes.flatMap((shape) => spellings(shape, text))) : [];
  // Where case is ignored, capitals get round a rule that minds it.
  const cased =
    variant % 2 === 1 && shapes.every((shape) => shape.ignoreCase) ? (text: string) => text.toUpperCase() : String;
  const fitting = [...own, ...mixed]
    .map((text) => cased(text))
    .filter((text) => text !== '' && text.isWellFormed() && shapes.every((shape) => hasShape(text, shape)));
  return fitting[variant % fitting.length];
}

function spellings({ parts }: Shape, filler: string): string[] {
  const choices = parts.map((part) => valuesOf(part, filler));
  const most = Math.max(...choices.map((values) => values.length));
  return Array.from({ length: most }, (_, turn) => choices.map((values) => values[turn % values.length]).join(''));
}

const regexValues = new WeakMap<Part, string[]>();

function valuesOf(part: Part, filler: string): string[] {
  if (part.kind === 'text') return [part.text];
  if (part.kind === 'any') return [filler, ''];
  if (part.kind === 'character') return [[...filler][0] as string];
  const known = regexValues.get(part);
  if (known) return known;
  const alone = shapeOf([part], false);
  const values = [...(part.source.match(/[\w-]+/g) ?? []), ...COMMON_VALUES].filter(alone.test).slice(0, 4);
  regexValues.set(part, values);
  return values;
}
