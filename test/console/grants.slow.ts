import { consoleOn } from '../support/console';
import { withChromium } from '../support/needs';

withChromium('grants in the console', () => {
  const world = consoleOn('sqlite', async () => ({
    OIDC_PROVIDERS: 'customers',
    OIDC_CUSTOMERS_ISSUER: 'https://customers.invalid',
    OIDC_CUSTOMERS_AUDIENCE: 'api',
  }));

  test("an operator maps a named provider's group, and blocks one of its subjects", async () => {
    const ui = await world.signedIn();
    await ui.go('Roles');
    await ui.button('Edit ROLE_USER').click();
    await ui.fill({ 'Groups at customers': 'billing' });
    expect(await ui.inspect('provider-groups')).toEqual([]);
    await ui.confirm('Add to draft');
    await ui.see('billing (customers)');
    await ui.page.getByRole('button', { name: /^Review/ }).click();
    await ui.see('customers group billing', ui.dialog);
    await ui.confirm('Save');
    expect((await world.rolegate('export')).roles.ROLE_USER.providerGroups).toEqual({ customers: ['billing'] });

    await ui.go('Subjects');
    await ui.button('Link or block').click();
    await ui.fill({ Subject: 'customers:ann' });
    await ui.dialog.getByLabel('Blocked').check();
    await ui.confirm('Save');
    await ui.button('Edit customers:ann').waitFor();
    expect(await world.db.query('SELECT issuer, subject FROM rolegate_subject')).toEqual([
      { issuer: 'https://customers.invalid', subject: 'ann' },
    ]);
  });

  test('an operator grants a role in a tenant for an hour, tries a request in two tenants, and revokes it', async () => {
    await world.rolegate('rule add /orgs/{tenant}/** --roles ROLE_ADMIN --yes');
    const ui = await world.signedIn();
    const { page } = ui;
    await page.goto(`${world.server.url}/console#users?user=2`);
    await ui.button('Add grant').click();
    await ui.dialog.getByLabel('Role', { exact: true }).selectOption('ROLE_ADMIN');
    await ui.fill({ Tenant: 'acme', 'Hours until it ends': '1' });
    expect(await ui.inspect('grant-dialog')).toEqual([]);
    await ui.confirm('Grant');
    await ui.see('Granted ROLE_ADMIN in acme until');
    const [{ grants }] = (await world.rolegate('user list --tenant acme')).items;
    expect(Math.round((Date.parse(grants[0].expiresAt) - Date.now()) / 600_000)).toBe(6);

    await ui.go('Settings');
    await ui.fill({ 'Where a path names its tenant': '/orgs/{org}' }, page);
    await ui.button('Set prefixes').click();
    await ui.see('end in /{tenant}');
    await ui.fill({ 'Where a path names its tenant': '/orgs/{tenant}' }, page);
    await ui.button('Set prefixes').click();
    expect(await ui.inspect('tenant-paths')).toEqual([]);
    await page.getByRole('button', { name: /^Review/ }).click();
    await ui.see('these start to count: 1 grant(s) of 1 user(s): user (ROLE_ADMIN in acme', ui.dialog);
    await ui.confirm('Save');

    async function tryIn(tenant, verdict) {
      await page.goto(`${world.server.url}/console#try?user=user&path=/orgs/${tenant}/invoices`);
      await page.getByRole('heading', { name: verdict }).waitFor();
    }
    await tryIn('acme', 'Allowed');
    await tryIn('globex', 'Denied (403)');
    await ui.see("but this path's tenant is globex");

    await ui.go('Users');
    await ui.fill({ Tenant: 'acme' }, page);
    await ui.see(/^1 user$/);
    expect(await ui.inspect('users-of-tenant')).toEqual([]);
    await page.getByRole('link', { name: 'user', exact: true }).click();
    await ui.see('Only in acme');
    expect(await ui.inspect('user-grants')).toEqual([]);
    await ui.button('Revoke ROLE_ADMIN in acme').click();
    await ui.confirm('Revoke');
    await tryIn('acme', 'Denied (403)');
    expect(ui.errors).toEqual([]);
  });
});
