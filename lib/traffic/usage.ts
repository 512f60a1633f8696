import { listInterpretations } from '../paths/interpretations';
import { isGreedy } from '../paths/prefix';
import { type Decision, decideOne, inTenant, type Principal, type Reason } from '../rules/decide';
import { IS_OWNER } from '../rules/owner';
import type { Policy } from '../rules/policy';
import { admits } from '../rules/roles';
import type { DecidingRule } from '../rules/rule';
import type { Sql } from '../store/db/database';
import { type LoggedRequest, principalUnder } from './logged-request';
import { type NamedRule, namedRule } from './named-rule';
import { type Coverage, readLog, type TrafficLog } from './read-log';
import { type Group, Groups, Tally } from './tally';
import { findUnusedAccounts, type Seen, type UnusedAccounts } from './unused-accounts';

interface Uncovered {
  method: string;
  /** The gateway's template. */
  route: string;
  /** One that a rule for these requests could have. */
  pattern: string;
}

interface Refused extends Pick<Decision, 'outcome'> {
  reason: Reason;
  rule: NamedRule | null;
}

/** What a log says of a policy. Taking out all that is unused would change the answer to no replayed request. */
export interface Usage extends Coverage, Partial<UnusedAccounts> {
  unmatched: (Uncovered & Group)[];
  unusedRules: NamedRule[];
  /** Of the rules that did decide. */
  unusedGrants: (NamedRule & { role: string })[];
  refused: (Refused & Group)[];
  /** Why credentials did not count, so that their callers were anonymous. */
  credentialFaults: { fault: string; requests: number }[];
  /** Exact, also where the lists have had to forget rare kinds. */
  totals: { unmatched: number; refused: number };
}

/** A number, a UUID, a date, a hash or an address, and not a word such as v1, oauth2 or 2fa. */
const VALUE = /^\d+\b|\d.*\d.*\d|@/;

/** The route's variables in the path's own segments. A greedy route says nothing, so there values are guessed. */
function patternOf(route: string, segments: readonly string[]): string {
  const template = isGreedy(route) ? undefined : route.split('/').filter(Boolean);
  const shape = segments.map((segment, index) => {
    if (!template) return VALUE.test(segment) ? '*' : segment;
    // PATH_PREFIX is in the path alone.
    return template[index - segments.length + template.length] ?? segment;
  });
  return `/${shape.join('/')}`;
}

/** Each that admits the caller counts: of two that overlap either could go, but not both. */
function grantsUsed({ roles }: DecidingRule, caller: Principal | undefined): string[] {
  const used = roles.filter((name) => admits([name], caller?.roles));
  return used.length > 0 ? used : [IS_OWNER];
}

/** With `db`, it also finds the API keys and the holders of roles that the log never shows. */
export async function usageOf(log: TrafficLog, policy: Policy, db?: Sql): Promise<Usage> {
  const used = new Map<DecidingRule['id'], Set<string>>();
  const unmatched = new Groups<Uncovered>();
  const refused = new Groups<Refused>();
  const faults = new Tally<{ fault: string }>(100);
  const seen: Seen = { users: new Set(), keys: new Set() };

  /** As in `decide`, but every interpretation's rule counts, and not just that of the plainest. */
  function replay(request: LoggedRequest): boolean {
    const caller = principalUnder(policy, request);
    const { fault } = request;
    if (fault) faults.add(fault, () => ({ fault }));
    seen.users.add(caller?.id);
    seen.keys.add(request.caller?.keyId);
    let isCovered = true;
    for (const interpretation of listInterpretations(request.variants(policy.settings.allowEncoded), policy.settings)) {
      const { outcome, reason, rule, tenant } = decideOne(policy, caller, interpretation);
      if (rule) {
        const grants = used.get(rule.id) ?? new Set();
        used.set(rule.id, grants);
        if (outcome === 'allow')
          for (const name of grantsUsed(rule, caller && inTenant(policy, caller, tenant))) grants.add(name);
      } else if (isCovered && ['no-rule', 'public-rejected', 'guarantee'].includes(reason)) {
        isCovered = false;
        const { method } = interpretation.variant;
        const { route } = request;
        const pattern = patternOf(route, interpretation.segments);
        unmatched.add(`${method} ${route} ${pattern}`, request, () => ({ method, route, pattern }));
      }
      if (outcome === 'allow') continue;
      refused.add(`${outcome} ${reason} ${rule?.id}`, request, () => ({
        outcome,
        reason,
        rule: rule ? namedRule(rule) : null,
      }));
      return false;
    }
    return true;
  }

  const coverage = await readLog(log, replay);
  // Where nothing was replayed, nothing is known to be unused.
  const rules = coverage.requests > 0 ? policy.rules.entries.map(({ rule }) => rule) : [];
  return {
    ...coverage,
    unmatched: unmatched.list(),
    unusedRules: rules.filter(({ id }) => !used.has(id)).map(namedRule),
    unusedGrants: rules.flatMap((rule) =>
      rule.roles.filter((role) => used.get(rule.id)?.has(role) === false).map((role) => ({ ...namedRule(rule), role })),
    ),
    ...(db && coverage.requests > 0 && (await findUnusedAccounts(db, seen, Date.now()))),
    refused: refused.list(),
    credentialFaults: faults.list(),
    totals: { unmatched: unmatched.requests, refused: refused.requests },
  };
}
