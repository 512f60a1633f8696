import { methodBit, OTHER_METHOD } from './methods';
import { type PathFault, readPath } from './path';
import type { Policy } from './policy';
import { admits } from './roles';
import type { DecidingRule } from './rule';

export interface Request {
  method: string;
  /** As sent, without stage, base path or query string. Undefined if it could not be established. */
  path: string | undefined;
}

export type Reason =
  | 'granted'
  | 'no-rule'
  | 'public-rejected'
  | 'missing-role'
  | 'rule-has-no-roles'
  | 'broken-rule'
  | 'unknown-method'
  | PathFault;

export interface Decision {
  /** `unauthenticated` is a 401 and `deny` a 403. */
  outcome: 'allow' | 'deny' | 'unauthenticated';
  reason: Reason;
  rule: DecidingRule | undefined;
}

/** The roles that a signed-in caller holds, inherited ones included. Undefined for an anonymous caller. */
export type Held = ReadonlySet<string> | undefined;

export function decide(policy: Policy, held: Held, request: Request): Decision {
  const { path, fault } = readPath(request.path ?? '');
  if (fault) return { outcome: 'deny', reason: fault, rule: undefined };
  if (methodBit(request.method) === OTHER_METHOD) return { outcome: 'deny', reason: 'unknown-method', rule: undefined };
  return judge(policy, held, policy.rules.find(request.method, path));
}

/** Decides once the first matching rule, or the lack of one, is known. */
export function judge(policy: Policy, held: Held, rule: DecidingRule | undefined): Decision {
  const refused = held ? 'deny' : 'unauthenticated';
  if (!rule) {
    return policy.rejectPublic
      ? { outcome: refused, reason: 'public-rejected', rule }
      : { outcome: 'allow', reason: 'no-rule', rule };
  }
  if (admits(rule.roles, held)) return { outcome: 'allow', reason: 'granted', rule };
  if (rule.problem !== undefined) return { outcome: refused, reason: 'broken-rule', rule };
  return { outcome: refused, reason: rule.roles.length === 0 ? 'rule-has-no-roles' : 'missing-role', rule };
}
