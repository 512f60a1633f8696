import { type Decision, decide, type Reason } from '../rules/decide';
import type { Policy } from '../rules/policy';
import { groupsDigest } from '../rules/roles';
import { callerName, type LoggedRequest, principalUnder } from './logged-request';
import { type NamedRule, namedRule } from './named-rule';
import { type Coverage, readLog, type TrafficLog } from './read-log';
import { type Group, Groups, Tally } from './tally';

export type Effect = 'gained' | 'lost';

interface RuleEffect {
  effect: Effect;
  /** The rule that decides today, and the one that would. */
  before: NamedRule | null;
  after: NamedRule | null;
  /** Of the refusal, be that today's or the proposed one. */
  reason: Reason;
}

/** The logged requests that a change would let in, or refuse. */
export interface TrafficPreview extends Coverage, Record<Effect, number> {
  byRule: (RuleEffect & Group)[];
  byCaller: { effect: Effect; caller: string; requests: number }[];
}

const MOST_CALLERS = 20_000;

const decideUnder = (policy: Policy, request: LoggedRequest): Decision =>
  decide(policy, principalUnder(policy, request), ...request.variants(policy.settings.allowEncoded));

export async function replayChange(log: TrafficLog, before: Policy, after: Policy): Promise<TrafficPreview> {
  const changesGroups = groupsDigest(before.roles) !== groupsDigest(after.roles);
  const totals = { gained: 0, lost: 0 };
  const byRule = new Groups<RuleEffect>();
  const byCaller = new Tally<{ effect: Effect; caller: string }>(MOST_CALLERS);

  function count(effect: Effect, request: LoggedRequest, was: Decision, is: Decision): void {
    const { reason } = effect === 'lost' ? is : was;
    const caller = callerName(request);
    totals[effect]++;
    byCaller.add(effect + caller, () => ({ effect, caller }));
    byRule.add(`${effect} ${was.rule?.id} ${is.rule?.id} ${reason}`, request, () => ({
      effect,
      before: was.rule ? namedRule(was.rule) : null,
      after: is.rule ? namedRule(is.rule) : null,
      reason,
    }));
  }

  const coverage = await readLog(log, (request) => {
    if (changesGroups && request.hasGroups) return 'groups';
    const was = decideUnder(before, request);
    const is = decideUnder(after, request);
    const isAllowedToday = was.outcome === 'allow';
    if (isAllowedToday !== (is.outcome === 'allow')) count(isAllowedToday ? 'lost' : 'gained', request, was, is);
    return isAllowedToday;
  });
  return { ...coverage, ...totals, byRule: byRule.list(), byCaller: byCaller.list() };
}
