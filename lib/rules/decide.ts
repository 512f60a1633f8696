import { type MethodSet, methodBit, OTHER_METHOD } from './methods';
import { type Identity, isOwner } from './owner';
import type { PathFault } from './path';
import { type Interpretation, interpretPath } from './path-interpretations';
import type { Policy, View } from './policy';
import { admits } from './roles';
import type { DecidingRule } from './rule';
import { type Entry, match, matchAll } from './rule-set';

export interface Request {
  method: string;
  /** As sent, without stage, base path or query string. Undefined if it could not be established. */
  path: string | undefined;
  /** Whether the back end routes it by itself, as it does behind a greedy route, and so may ignore case. */
  selfRouted?: boolean;
}

/** A caller who is signed in. */
export interface Principal extends Identity {
  assigned: ReadonlySet<string>;
  /** Inherited ones included. */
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
  /** Set if the request was allowed as it is spelled, and refused as a back end could read it. */
  readAs?: { segments: Interpretation; ignoringCase: boolean };
}

export function principalOf(
  { inherit }: Pick<Policy, 'inherit'>,
  assigned: readonly string[],
  identity: Identity = {},
): Principal {
  return { ...identity, assigned: new Set(assigned), roles: inherit(assigned) };
}

/** `caller` is undefined if anonymous. Each way in which the path can be read has to be allowed. */
export function decide(policy: Policy, caller: Principal | undefined, request: Request): Decision {
  const interpretations = interpretPath(request.path ?? '', policy.settings.allowEncoded);
  if (typeof interpretations === 'string') return { outcome: 'deny', reason: interpretations, rule: undefined };
  const method = methodBit(request.method);
  if (method === OTHER_METHOD) return { outcome: 'deny', reason: 'unknown-method', rule: undefined };

  const views = request.selfRouted && policy.settings.pathCase === 'both' ? [policy, policy.ignoringCase()] : [policy];
  let first: Decision | undefined;
  for (const segments of interpretations) {
    for (const view of views) {
      const decision = judge(policy, view, caller, method, segments);
      if (decision.outcome === 'allow') first ??= decision;
      else return first ? { ...decision, readAs: { segments, ignoringCase: view !== policy } } : decision;
    }
  }
  return first as Decision;
}

function judge(
  { settings }: Policy,
  view: View,
  caller: Principal | undefined,
  method: MethodSet,
  segments: Interpretation,
): Decision {
  const refused = caller ? 'deny' : 'unauthenticated';
  const entry = match(view.rules, method, segments);
  const rule = entry?.rule;
  if (!entry) {
    const open = settings.unmatched === 'public' || (settings.unmatched === 'signed-in' && caller !== undefined);
    if (!open) return { outcome: refused, reason: 'public-rejected', rule };
  } else if (!letsIn(entry, caller, caller?.roles, segments)) {
    const { problem, roles } = entry.rule;
    if (problem !== undefined) return { outcome: refused, reason: 'broken-rule', rule };
    return { outcome: refused, reason: roles.length === 0 ? 'rule-has-no-roles' : 'missing-role', rule };
  }
  for (const guarantee of matchAll(view.onlyGuarantees, method, segments)) {
    if (!letsIn(guarantee, caller, caller?.assigned, segments))
      return { outcome: refused, reason: 'guarantee', rule, guarantee: guarantee.rule };
  }
  return { outcome: 'allow', reason: entry ? 'granted' : 'no-rule', rule };
}

function letsIn(
  { rule, owner }: Entry,
  caller: Principal | undefined,
  held: ReadonlySet<string> | undefined,
  segments: Interpretation,
): boolean {
  return admits(rule.roles, held) || (owner !== undefined && caller !== undefined && isOwner(caller, owner, segments));
}
