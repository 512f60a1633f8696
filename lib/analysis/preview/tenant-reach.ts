import { inTenant, type Principal } from '../../rules/decide';
import type { Policy } from '../../rules/policy';
import { WORK_LIMIT } from '../engine/budget';
import { markTenantPaths } from '../engine/tenant-marks';
import { type Reach, type Reached, reach } from './reach';

/** Each tenant is an analysis of its own. */
const MAX_TENANTS = 20;

function reachIn(policy: Policy, caller: Principal, tenant: string, workLimit: number): Reach {
  return reach(markTenantPaths(policy, tenant), inTenant(policy, caller, tenant), workLimit, ({ onlyGuarantees }) =>
    onlyGuarantees.some(({ rule }) => Number(rule.id) >= policy.guarantees.length),
  );
}

const summaryOf = ({ rule, methods, asOwner, limitedBy }: Reached): string =>
  JSON.stringify([rule?.id, methods, asOwner, limitedBy]);

/** What a caller reaches everywhere, and then what each of its tenants adds. */
export function reachWithTenants(policy: Policy, caller: Principal | undefined): Reach {
  const everywhere = reach(policy, caller && { ...caller, grants: [] });
  if (!caller || policy.tenantPrefixes.length === 0) return everywhere;
  const known = new Set(everywhere.reached.map(summaryOf));
  const tenants = [...new Set(caller.grants.flatMap(({ tenant }) => tenant ?? []))];
  const parts = tenants.slice(0, MAX_TENANTS).map((tenant, _, { length }) => {
    const { reached, complete } = reachIn(policy, caller, tenant, WORK_LIMIT / length);
    return { reached: reached.flatMap((one) => (known.has(summaryOf(one)) ? [] : { ...one, tenant })), complete };
  });
  return {
    reached: [everywhere, ...parts].flatMap(({ reached }) => reached),
    complete: tenants.length <= MAX_TENANTS && [everywhere, ...parts].every(({ complete }) => complete),
  };
}
