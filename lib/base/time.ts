/** False if the clock has been set back, so that a cache entry expires early and never late. */
export function isYoungerThan(ms: number, since: number, now: number): boolean {
  return now >= since && now - since < ms;
}

/** Starts a stopwatch. The function that it returns gives the milliseconds since then, to one decimal place. */
export function stopwatch(): () => number {
  const start = performance.now();
  return () => Math.round((performance.now() - start) * 10) / 10;
}
