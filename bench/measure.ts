import { deepStrictEqual } from 'node:assert';

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))] as number;
}

/** Gives each contender several turns, in rotation so that all meet the same noise, and takes its median. */
export async function inTurns<Name extends string>(
  contenders: Record<Name, () => number | Promise<number>>,
  turns = 9,
): Promise<Record<Name, number>> {
  const results = Object.entries<() => number | Promise<number>>(contenders).map(([name, turn]) => ({
    name,
    turn,
    figures: [] as number[],
  }));
  for (let round = 0; round <= turns; round++) for (const { turn, figures } of results) figures.push(await turn());
  // The first turn is the warm-up.
  return Object.fromEntries(results.map(({ name, figures }) => [name, percentile(figures.slice(1), 0.5)])) as Record<
    Name,
    number
  >;
}

/** A turn that goes on through the inputs for a fifth of a second, and gives the microseconds that one took. */
export function each<T>(inputs: readonly T[], work: (input: T) => unknown): () => Promise<number> {
  let next = 0;
  return async () => {
    const start = performance.now();
    let done = 0;
    for (let batch = 1; performance.now() - start < 200; batch *= 2) {
      for (const end = done + batch; done < end; done++) {
        const result = work(inputs[next++ % inputs.length] as T);
        if (result instanceof Promise) await result;
      }
    }
    return ((performance.now() - start) * 1000) / done;
  };
}

export async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function agree<T>(
  inputs: readonly T[],
  ours: (input: T) => unknown,
  theirs: (input: T) => unknown,
): Promise<void> {
  for (const input of inputs) deepStrictEqual([input, await theirs(input)], [input, await ours(input)]);
}

export const figure = (value: number): string => Number(value.toPrecision(3)).toLocaleString('en');

export function report(
  measure: string,
  unit: string,
  ours: number,
  [name, theirs]: [string, number],
  as?: 'faster',
): void {
  console.log(`${measure}: ${figure(ours)} ${unit}, beside ${figure(theirs)} ${unit} for ${name}`);
  console.log(`    ${as ? `${figure(theirs / ours)} times faster` : `${figure(ours / theirs)} times`}`);
}
