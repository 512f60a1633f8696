import type { PathFault } from '../paths/decode';
import { type Interpretation, listInterpretations, type Segments, type Variants } from '../paths/interpretations';
import { methodBit, OTHER_METHOD } from './methods';
import { type Identity, isOwner } from './owner';
import type { Policy } from './policy';
import { admits } from './roles';
import type { DecidingRule } from './rule';
import { type Entry, match, matchAll } from './rule-set';

/** A caller who is signed in. */
export interface Principal extends Identity {
  assigned: ReadonlySet<string>;
  /** The caller's roles, including inherited roles. */
  roles: ReadonlySet<string>;
}

export type Reason =
  | 'granted'
  | 'no-rule'
  | 'public-rejected'
  | 'missing-role'
  | 'rule-has-no-roles'
  | 'broken-rule'
  | 'guarantee'
  | 'unknown-method'
  | PathFault;

export interface Decision {
  /** `unauthenticated` is a 401 and `deny` a 403. */
  outcome: 'allow' | 'deny' | 'unauthenticated';
  reason: Reason;
  rule: DecidingRule | undefined;
  /** The guarantee that refuses what the rules allow. */
  guarantee?: DecidingRule;
  /** The interpretation of the path that was refused, if the primary interpretation was allowed. */
  readAs?: Interpretation;
}

export function principalOf(
  { inherit }: Pick<Policy, 'inherit'>,
  assigned: readonly string[],
  { id, username, subject }: Identity = {},
): Principal {
  return { id, username, subject, assigned: new Set(assigned), roles: inherit(assigned) };
}

/** `caller` is undefined if anonymous. A request is allowed only if every interpretation of it is. */
export function decide(policy: Policy, caller: Principal | undefined, ...variants: Variants): Decision {
  let primary: Decision | undefined;
  for (const interpretation of listInterpretations(variants, policy.settings)) {
    const decision = decideOne(policy, caller, interpretation);
    if (decision.outcome !== 'allow') return primary ? { ...decision, readAs: interpretation } : decision;
    primary ??= decision;
  }
  return primary as Decision;
}

export function decideOne(
  policy: Policy,
  caller: Principal | undefined,
  { variant, segments, ignoringCase, fault }: Interpretation,
): Decision {
  if (fault) return { outcome: 'deny', reason: fault, rule: undefined };
  const method = methodBit(variant.method);
  if (method === OTHER_METHOD) return { outcome: 'deny', reason: 'unknown-method', rule: undefined };

  const { settings } = policy;
  const matcher = ignoringCase ? policy.ignoringCase() : policy;
  const refused = caller ? 'deny' : 'unauthenticated';
  const entry = match(matcher.rules, method, segments);
  const rule = entry?.rule;
  if (!entry) {
    const open = settings.unmatched === 'public' || (settings.unmatched === 'signed-in' && caller !== undefined);
    if (!open) return { outcome: refused, reason: 'public-rejected', rule };
  } else if (!letsIn(entry, caller, caller?.roles, segments)) {
    const { problem, roles } = entry.rule;
    if (problem !== undefined) return { outcome: refused, reason: 'broken-rule', rule };
    return { outcome: refused, reason: roles.length === 0 ? 'rule-has-no-roles' : 'missing-role', rule };
  }
  for (const guarantee of matchAll(matcher.onlyGuarantees, method, segments)) {
    if (!letsIn(guarantee, caller, caller?.assigned, segments))
      return { outcome: refused, reason: 'guarantee', rule, guarantee: guarantee.rule };
  }
  return { outcome: 'allow', reason: entry ? 'granted' : 'no-rule', rule };
}

function letsIn(
  { rule, owner }: Entry,
  caller: Principal | undefined,
  held: ReadonlySet<string> | undefined,
  segments: Segments,
): boolean {
  return admits(rule.roles, held) || (owner !== undefined && caller !== undefined && isOwner(caller, owner, segments));
}
