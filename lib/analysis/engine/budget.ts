/** Steps through the rule tree that one preview or lint may take. Comparing patterns can be exponential. */
export const WORK_LIMIT = 5_000_000;

class OutOfWork extends Error {}

export type Spend = (steps: number) => void;

/** A limit that several pieces of work share. */
export interface Budget {
  spend: Spend;
  /** Runs `work` until it ends or the budget is spent, and says whether it ended. */
  attempt(work: (spend: Spend) => void): boolean;
}

export function budgetOf(limit: number): Budget {
  let left = limit;
  const spend: Spend = (steps) => {
    left -= steps;
    if (left < 0) throw new OutOfWork();
  };
  function attempt(work: (spend: Spend) => void): boolean {
    try {
      work(spend);
      return true;
    } catch (error) {
      if (error instanceof OutOfWork) return false;
      throw error;
    }
  }
  return { spend, attempt };
}

export const withinBudget = (limit: number, work: (spend: Spend) => void): boolean => budgetOf(limit).attempt(work);
