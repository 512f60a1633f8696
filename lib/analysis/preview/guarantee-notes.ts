// What a guarantee that holds may still not mean.

import { compileGuarantees, type Guarantee, guaranteeTitle } from '../../rules/guarantee';
import type { Policy } from '../../rules/policy';
import { type Spend, WORK_LIMIT, withinBudget } from '../engine/budget';
import { focusOn } from '../engine/regions';
import { requestClasses, type Side, sideOf } from '../engine/request-classes';

function meetsNoRule(side: Side, guarantee: Guarantee, spend: Spend): boolean {
  const rules = compileGuarantees([guarantee], guarantee.only ? 'only' : 'always', side.policy.rules.ignoreCase);
  const [entry] = rules.entries;
  if (!entry) return false;
  for (const { outcomes } of requestClasses(focusOn(entry, rules), [side], spend))
    if (outcomes[0]?.winners[0]) return false;
  return true;
}

export function notesOnGuarantees(policy: Policy, guarantees: readonly Guarantee[]): string[] {
  const { allowEncoded } = policy.settings;
  const notes: string[] = [];
  if (allowEncoded.length > 0 && guarantees.some(({ always }) => always))
    notes.push(
      `Each "always" is proved only for paths with no encoded ${allowEncoded.join(' or ')}. A path with such a character may be refused, because every interpretation of it has to be allowed.`,
    );
  if (guarantees.length === 0) return notes;
  withinBudget(WORK_LIMIT, (spend) => {
    const side = sideOf(policy, false, spend);
    for (const guarantee of guarantees.filter((one) => meetsNoRule(side, one, spend)))
      notes.push(`The guarantee ${guaranteeTitle(guarantee)} meets no rule. Check its spelling and its methods.`);
  });
  return notes;
}
