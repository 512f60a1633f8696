import type { Method } from '../../rules/methods';
import { FILLER, wordShape } from './languages';
import type { Sample, Step } from './steps';

export interface Example {
  method: Method;
  /** Ready to be sent. */
  path: string;
}

export interface Wishes {
  /** For `/admin/**`, `/admin/example` says more than `/admin` does. */
  deeper?: boolean;
  /** What that last segment has to end in. */
  ending?: string;
  /** A text to try in place of the sample at this position. */
  fill?(at: number, sample: Sample, attempt: number): string | undefined;
}

/** The first is enough, unless something that the region does not know of is in the way, such as a second owner. */
const FILLERS = [FILLER, 'x', '0', '_'];

export function otherThan({ language, text }: Sample): string | undefined {
  return language.without(wordShape(text, false))?.member();
}

/** Finds a real request in a region. It returns only one that `confirm` has put to the real decision. */
export function findExample(
  steps: readonly Step[],
  method: Method,
  confirm: (example: Example, segments: readonly string[]) => boolean,
  { deeper, ending = '', fill }: Wishes = {},
): Example | undefined {
  for (const [attempt, filler] of FILLERS.entries()) {
    const texts = steps.map((step, at) => {
      if (typeof step === 'string') return step;
      return fill?.(at, step, attempt) ?? (attempt > 0 && step.standsFor(filler) ? filler : step.text);
    });
    for (const segments of deeper ? [[...texts, filler + ending], texts] : [texts]) {
      const path = `/${segments.map((text) => encodeURI(text).replace(/[?#;/]/g, encodeURIComponent)).join('/')}`;
      if (confirm({ method, path }, segments)) return { method, path };
    }
  }
  return undefined;
}
