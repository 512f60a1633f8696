import { restEvent } from '../test/support/events';
import { agree, each, inTurns, report } from './measure';
import { USERS } from './mix';
import { stageWith } from './stage';
import { authorizer } from './warm';

const TENANTS = 10_000;
const GRANTS = 100_000;

/** Callers with grants in tenants, against callers who hold the same role globally. The policy has 20 rules. */
export async function tenants(): Promise<void> {
  const { direct, services, tokenFor } = await stageWith(19);
  const [billing, rule] = [1000, 1000];
  await direct.query(`INSERT INTO \`role\` (id, name) VALUES (${billing}, 'BILLING')`);
  await direct.query(`INSERT INTO menu (id, pattern, priority) VALUES (${rule}, '/orgs/{tenant}/invoices/**', -1)`);
  await direct.query(`INSERT INTO menu_role (mid, rid) VALUES (${rule}, ${billing})`);
  await direct.query("INSERT INTO rolegate_tenant_path (prefix) VALUES ('/orgs/{tenant}')");

  // User 1 has a grant in every tenant. The first half of the users share the other grants, and the rest have the role.
  const half = USERS / 2;
  const grants = Array.from({ length: GRANTS }, (_, index) => {
    const round = Math.floor(index / TENANTS);
    return {
      user: round === 0 ? 1 : 2 + (((index % TENANTS) + round * 7) % (half - 1)),
      tenant: `tenant-${index % TENANTS}`,
    };
  });
  for (let at = 0; at < GRANTS; at += 5000) {
    const rows = grants.slice(at, at + 5000).map(({ user, tenant }) => [user, tenant, billing]);
    await direct.query('INSERT INTO rolegate_grant (uid, tenant, rid) VALUES ?', [rows]);
  }
  await direct.query(
    `INSERT INTO rolegate_owner (uid, username, has_grants) SELECT id, username, 1 FROM \`user\` WHERE id <= ${half}`,
  );
  await direct.query(`INSERT INTO user_role (uid, rid) SELECT id, ${billing} FROM \`user\` WHERE id > ${half}`);
  await direct.query('ANALYZE TABLE rolegate_grant, rolegate_owner, user_role');

  const requests = (sample: typeof grants): { event: unknown }[] =>
    sample.map(({ user, tenant }) => ({
      event: restEvent(`/orgs/${tenant}/invoices/1`, { token: tokenFor({ user }) }),
    }));
  const some = grants.slice(TENANTS).filter((_, index) => index % 45 === 0);
  const sent = {
    global: requests(some.map(({ user, tenant }) => ({ user: user + half, tenant }))),
    member: requests(some),
    support: requests(some.map(({ tenant }) => ({ user: 1, tenant }))),
  };
  const ours = authorizer(await services());
  for (const all of Object.values(sent)) await agree(all, ours, () => true);
  const { global, member, support } = await inTurns(
    { global: each(sent.global, ours), member: each(sent.member, ours), support: each(sent.support, ours) },
    15,
  );
  report('A request with a grant in a tenant', 'µs', member, ['a global role', global]);
  report(`The same with grants in ${TENANTS.toLocaleString('en')} tenants`, 'µs', support, ['a global role', global]);
}
