/** A row's id. It is a number wherever one can hold it exactly, and its digits beyond 2^53. So `===` compares ids. */
export type Id = number | string;

export const ID_TEXT = /^-?\d{1,20}$/;

export function toId(digits: string): Id {
  if (!ID_TEXT.test(digits)) throw new Error('An id in the database is not a whole number. Run: npx rolegate lint');
  const number = Number(digits);
  return Number.isSafeInteger(number) ? number : String(BigInt(digits));
}

export function compareIds(a: Id, b: Id): number {
  return typeof a === 'number' && typeof b === 'number' ? a - b : Number(BigInt(a) - BigInt(b));
}
