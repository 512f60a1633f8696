import { settingOf } from '../../base/provider';
import { some } from '../../base/text';
import type { Policy } from '../../rules/policy';
import { groupMappings, groupTitle, providersIn } from '../../rules/roles';
import { administeringGroups } from '../engine/administration';
import type { Finding } from './finding';

export function* lintGroups(policy: Policy): Generator<Finding> {
  const { roles, providers, settings } = policy;
  const open = administeringGroups(roles, policy).filter(({ group }) => group === '*');
  for (const title of new Set(open.map(groupTitle))) {
    const message = `The ${title} gives this role, so anyone who can sign in at the provider can manage rolegate. Replace * with a named group.`;
    yield { code: 'open-administration', subject: String(policy.adminRole), message };
  }
  const mappings = groupMappings(roles);
  for (const { name } of providersIn(roles)) {
    const configured = providers.find((provider) => provider.name === name);
    if (name !== undefined && !configured) {
      const unused = mappings.flatMap(({ provider, group, role }) => (provider === name ? `${group} (${role})` : []));
      const message = `OIDC_PROVIDERS does not list this provider, so these groups give no role: ${some(unused, 10)}.`;
      yield { code: 'unknown-provider', subject: name, message };
    } else if (configured?.tenantClaim && !settings.tenantPaths) {
      const message = `No path has a tenant, so this provider's groups count nowhere. Set a prefix, as in: rolegate settings --tenant-paths '/orgs/{tenant}'`;
      yield { code: 'no-tenant-paths', subject: settingOf('OIDC_TENANT_CLAIM', name), message };
    }
  }
}
