import type { PathFault } from '../paths/decode';
import { type Interpretation, listInterpretations, type Segments, type Variants } from '../paths/interpretations';
import type { Grant } from './grants';
import { methodBit, OTHER_METHOD } from './methods';
import { type Identity, isOwner } from './owner';
import type { Policy } from './policy';
import { admits } from './roles';
import type { DecidingRule } from './rule';
import { type Entry, match, matchAll } from './rule-set';
import { tenantOf } from './tenants';

/** A caller who is signed in. */
export interface Principal extends Identity {
  assigned: ReadonlySet<string>;
  /** The caller's global roles, including inherited roles. */
  roles: ReadonlySet<string>;
  /** The grants that have not ended. For a request, only those that its path needs are read. */
  grants: readonly Grant[];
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
  /** The tenant of the interpretation that was refused, or the tenant that all interpretations agree on. */
  tenant?: string | undefined;
}

const rolesIn = (tenant: string | null, grants: readonly Grant[]): string[] =>
  grants.flatMap((grant) => (grant.tenant === tenant ? grant.role : []));

export function principalOf(
  { inherit }: Pick<Policy, 'inherit'>,
  roles: readonly string[],
  { id, username, subject }: Identity = {},
  liveGrants: readonly Grant[] = [],
): Principal {
  const assigned = new Set([...roles, ...rolesIn(null, liveGrants)]);
  return { id, username, subject, assigned, roles: inherit(assigned), grants: liveGrants };
}

/** The caller as it is on a path of this tenant. */
export function inTenant(policy: Pick<Policy, 'inherit'>, caller: Principal, tenant: string | undefined): Principal {
  const granted = tenant === undefined ? [] : rolesIn(tenant, caller.grants);
  return granted.length > 0 ? principalOf(policy, [...caller.assigned, ...granted], caller) : caller;
}

/** The roles that the caller holds in this tenant and not everywhere, including inherited roles. */
export const tenantRolesOf = (policy: Pick<Policy, 'inherit'>, caller: Principal, tenant: string): string[] =>
  [...inTenant(policy, caller, tenant).roles].filter((name) => !caller.roles.has(name));

const tenantAt = (policy: Policy, { segments, ignoringCase }: Interpretation): string | undefined =>
  tenantOf(policy.tenantPrefixes, segments, ignoringCase || policy.rules.ignoreCase);

/** The tenants whose grants `decide` needs. */
export function listTenants(policy: Policy, variants: Variants): string[] {
  return [...new Set(listInterpretations(variants, policy.settings).flatMap((one) => tenantAt(policy, one) ?? []))];
}

/** `caller` is undefined if anonymous. A request is allowed only if every interpretation of it is. */
export function decide(policy: Policy, caller: Principal | undefined, ...variants: Variants): Decision {
  let primary: Decision | undefined;
  for (const interpretation of listInterpretations(variants, policy.settings)) {
    const decision = decideOne(policy, caller, interpretation);
    if (decision.outcome !== 'allow') return primary ? { ...decision, readAs: interpretation } : decision;
    primary ??= decision;
    if (primary.tenant !== decision.tenant) primary.tenant = undefined;
  }
  return primary as Decision;
}

export function decideOne(policy: Policy, caller: Principal | undefined, interpretation: Interpretation): Decision {
  const tenant = tenantAt(policy, interpretation);
  if (tenant === undefined) return applyRules(policy, caller, interpretation);
  return { ...applyRules(policy, caller && inTenant(policy, caller, tenant), interpretation), tenant };
}

function applyRules(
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
