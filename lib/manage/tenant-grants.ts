// The policy's analysis knows no users, so what `tenantPaths` means for their grants is read from the database.

import type { Finding } from '../analysis/lint/finding';
import { describeGrant } from '../rules/grants';
import type { PolicySettings } from '../rules/policy-settings';
import { summarizeTenantGrants } from '../store/accounts/grants';
import type { Operator } from './operator';

/** Undefined if nobody has a grant in a tenant that has not ended. */
async function describeTenantGrants({ db, now }: Operator): Promise<string | undefined> {
  const { total, users, examples } = await summarizeTenantGrants(db, now());
  if (total === 0) return undefined;
  const named = examples.map((grant) => `${grant.username} (${describeGrant(grant)})`).join(', ');
  const rest = total > examples.length ? `, and ${total - examples.length} more` : '';
  return `${total} grant(s) of ${users} user(s): ${named}${rest}`;
}

/** A sentence for each prefix that a change adds or removes, if any grant is affected. */
export async function previewTenantPaths(
  operator: Operator,
  ...settings: [PolicySettings, PolicySettings]
): Promise<string[]> {
  const [before = [], after = []] = settings.map(({ tenantPaths }) => tenantPaths);
  const effects = [
    ...after.filter((path) => !before.includes(path)).map((path) => `Under ${path}, these start to count`),
    ...before.filter((path) => !after.includes(path)).map((path) => `Under ${path}, these stop counting`),
  ];
  const grants = effects.length > 0 && (await describeTenantGrants(operator));
  return grants ? effects.map((effect) => `${effect}: ${grants}.`) : [];
}

export async function lintTenantGrants(operator: Operator, { tenantPaths }: PolicySettings): Promise<Finding[]> {
  const grants = !tenantPaths && (await describeTenantGrants(operator));
  const message = `No path has a tenant, so these count nowhere: ${grants}. Set a prefix, as in: rolegate settings --tenant-paths '/orgs/{tenant}'`;
  return grants ? [{ code: 'no-tenant-paths', subject: 'tenantPaths', message }] : [];
}
