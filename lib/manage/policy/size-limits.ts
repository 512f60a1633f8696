import { ClientError } from '../../base/client-error';
import { MAX_RULES } from '../../store/policy/snapshot';

export const LIMITS = { rules: MAX_RULES, roles: 10_000, guarantees: 1000 };
export type Limited = keyof typeof LIMITS;

/** More than that may be there already, through plain SQL or an earlier release. It can then only become less. */
export function checkCount(what: Limited, count: number, already = 0): void {
  if (count > Math.max(LIMITS[what], already)) {
    throw new ClientError('invalid-input', `There may be at most ${LIMITS[what]} ${what}, and this has ${count}`, {
      at: [what],
    });
  }
}
