/** Settles as `work` does, or rejects with the result of `late` once `ms` have passed. */
export function withDeadline<T>(work: Promise<T>, ms: number, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), ms);
    work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}
