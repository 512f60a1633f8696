import type { Policy } from '../../rules/policy';
import { ruleTitle } from '../../rules/rule';
import { compileRuleSet, type Entry } from '../../rules/rule-set';
import { patternUnder } from '../../rules/tenants';
import type { Spend } from '../engine/budget';
import { ANONYMOUS, passes, WITHOUT_ROLES } from '../engine/caller-sets';
import { findExample } from '../engine/examples';
import { focusOn } from '../engine/regions';
import { type Outcome, reallyAllows, requestClasses, sideOf } from '../engine/request-classes';
import type { Finding } from './finding';

/** One finding for each rule that lets a caller with no grant into every tenant, and one for the URLs with no rule. */
export function* lintTenantPaths(policy: Policy, spend: Spend): Generator<Finding> {
  for (const path of policy.settings.tenantPaths ?? []) {
    const side = sideOf(policy, false, spend);
    const under = compileRuleSet([{ id: 0, pattern: patternUnder(path), roles: [] }], policy.rules.ignoreCase);
    const named = new Set<Entry | undefined>();
    for (const { steps, method, outcomes } of requestClasses(
      focusOn(under.entries[0] as Entry, under),
      [side],
      spend,
    )) {
      const [{ callerSets, winners }] = outcomes as [Outcome];
      const [winner] = winners;
      const probe = [ANONYMOUS, WITHOUT_ROLES].find((one) => passes(callerSets, one));
      if (!probe || named.has(winner)) continue;
      const example = findExample(steps, method, (request, segments) => reallyAllows(side, probe, request, segments));
      if (!example) continue;
      named.add(winner);
      const open = `${probe === ANONYMOUS ? 'public' : 'open to anyone who is signed in'}, in every tenant`;
      yield {
        code: 'open-across-tenants',
        ...(winner
          ? {
              subject: ruleTitle(winner.rule),
              ruleId: winner.rule.id,
              message: `Makes URLs under ${path} ${open}. Unless that is meant, give the rule a role that is granted by tenant.`,
            }
          : {
              subject: path,
              message: `URLs with no rule under this prefix are ${open}. Add a last rule for ${path}/**, or set unmatched: deny.`,
            }),
        example,
      };
    }
  }
}
