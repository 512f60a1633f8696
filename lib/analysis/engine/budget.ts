/** Steps through the rule tree that one preview or lint may take. Comparing patterns can be exponential. */
export const WORK_LIMIT = 5_000_000;

class OutOfWork extends Error {}

export type Spend = (steps: number) => void;

/** Runs `work` until it ends or has spent `limit` steps, and says whether it ended. */
export function withinBudget(limit: number, work: (spend: Spend) => void): boolean {
  let left = limit;
  try {
    work((steps) => {
      left -= steps;
      if (left < 0) throw new OutOfWork();
    });
    return true;
  } catch (error) {
    if (error instanceof OutOfWork) return false;
    throw error;
  }
}
