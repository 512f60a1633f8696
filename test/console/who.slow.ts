import { readFileSync } from 'node:fs';
import { consoleOn } from '../support/console';
import { withChromium } from '../support/needs';
import { commandOn, fileWith } from '../support/run';

withChromium('an access review in the console', () => {
  const world = consoleOn('sqlite');

  test('an auditor lists who can reach a URL, downloads the list, revokes a grant with a reason, and finds the reason', async () => {
    // More users than one page of the HTTP API has.
    const rows = Array.from({ length: 1200 }, (_, index) => `clerk-${index},ROLE_USER`);
    const file = fileWith(`username,roles\n=1+1,ROLE_USER\n${rows.join('\n')}`, 'users.csv');
    await world.rolegate(['user', 'import', file, '--yes']);
    const ui = await world.signedIn();
    const { page } = ui;
    await ui.go('Audit');
    await ui.fill({ Pattern: '/user/hello' }, page);
    await ui.button('List').click();
    await ui.see('1,203 lines');
    expect(await ui.inspect('who')).toEqual([]);

    const [download] = await Promise.all([page.waitForEvent('download'), ui.button('Download CSV').click()]);
    const csv = readFileSync(await download.path(), 'utf8');
    expect(csv).toBe((await commandOn(world.url)('who /user/hello --csv')).stdout);
    expect(csv).toContain(`"user","'=1+1"`);

    await page.getByLabel('Search').fill('clerk-1199');
    await ui.button('Revoke ROLE_USER from clerk-1199').click();
    expect(await page.evaluate(() => document.activeElement.textContent)).toBe('Cancel');
    await ui.fill({ Reason: 'Left the company <b>' });
    expect(await ui.inspect('who-revoke')).toEqual([]);
    await ui.confirm('Revoke');
    await ui.see('0 lines');

    await ui.go('History');
    await page.getByLabel('Search').fill('left the company');
    await ui.see('Left the company <b>');
    await ui.see('Change user clerk-1199: roles [ROLE_USER] → []');
    await page.getByLabel('Search').fill('clerk-777');
    await ui.see('Found: Add user clerk-777');

    await page.goto(`${world.server.url}/console#who?pattern=/**`);
    await ui.see('PUBLIC: anyone can reach part of this pattern');
    expect(ui.errors).toEqual([]);
  });

  test('the filter by role offers the users who inherit the role', async () => {
    await world.rolegate('role edit ROLE_USER --inherits ROLE_GUEST --yes');
    const ui = await world.signedIn();
    await ui.page.goto(`${world.server.url}/console#users?role=ROLE_GUEST`);
    await ui.page.getByLabel('Also list the 1 user with ROLE_GUEST by inheritance').check();
    await ui.see(/^2 users$/);
    expect(await ui.inspect('users-by-inheritance')).toEqual([]);
  });

  test('a change to the policy is saved with a reason', async () => {
    await world.rolegate('rule remove 3 --yes');
    const ui = await world.signedIn();
    await ui.go('History');
    await ui.page.getByRole('button', { name: /^Roll back/ }).click();
    await ui.fill({ Reason: 'Removed by mistake' });
    await ui.confirm('Save');
    await ui.see('Removed by mistake');
    expect((await world.rolegate('history')).items[0]).toMatchObject({
      action: 'rollback',
      reason: 'Removed by mistake',
    });
  });
});
