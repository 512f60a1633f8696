import { compilePolicy, type Policy } from '../../rules/policy';
import { patternUnder } from '../../rules/tenants';

/**
 * The analysis knows no tenants. So the paths of one tenant, or of any, get an `only` guarantee that refuses nobody,
 * which sets them apart from all other paths. These guarantees come after the policy's own.
 */
export function markTenantPaths({ source: rules, roles, settings, guarantees }: Policy, tenant?: string): Policy {
  const marks = (settings.tenantPaths ?? []).map((path) => ({
    pattern: patternUnder(path, tenant),
    methods: [],
    only: ['IS_AUTHENTICATED_ANONYMOUSLY'],
  }));
  return compilePolicy(
    { rules, roles, settings, guarantees: [...guarantees, ...marks] },
    { rejectPublic: false, ignoreCase: false },
  );
}
