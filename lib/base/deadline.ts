/** Calls `late` once `ms` have passed, unless the returned function is called first. */
export function startDeadline(ms: number, late: () => void): () => void {
  const timer = setTimeout(late, ms);
  // Node takes its list of timers apart with the last referenced one, and would build it again for each request.
  return () => clearTimeout(timer.unref());
}

/** Settles as `work` does, or rejects with the result of `late` once `ms` have passed. */
export function withDeadline<T>(work: Promise<T>, ms: number, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const met = startDeadline(ms, () => reject(late()));
    work.then(resolve, reject).then(met);
  });
}
