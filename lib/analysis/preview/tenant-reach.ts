import { inTenant, type Principal } from '../../rules/decide';
import { compilePolicy, type Policy } from '../../rules/policy';
import { patternUnder } from '../../rules/tenants';
import { WORK_LIMIT } from '../engine/budget';
import { type Reach, type Reached, reach } from './reach';

/** Each tenant is an analysis of its own. */
const MAX_TENANTS = 20;

/**
 * The analysis knows no tenants. So the tenant's paths get an `only` guarantee that refuses no signed-in caller, which
 * sets them apart from all other paths, and only the requests under that guarantee count.
 */
function reachIn(policy: Policy, caller: Principal, tenant: string, workLimit: number): Reach {
  const { source: rules, roles, settings, guarantees } = policy;
  const marks = (settings.tenantPaths ?? []).map((path) => ({
    pattern: patternUnder(path, tenant),
    methods: [],
    only: ['IS_AUTHENTICATED_FULLY'],
  }));
  const marked = compilePolicy(
    { rules, roles, settings, guarantees: [...guarantees, ...marks] },
    { rejectPublic: false, ignoreCase: false },
  );
  return reach(marked, inTenant(policy, caller, tenant), workLimit, ({ onlyGuarantees }) =>
    onlyGuarantees.some(({ rule }) => Number(rule.id) >= guarantees.length),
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
