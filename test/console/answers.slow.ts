// What the console shows is what would be saved, and what the authorizer would answer.

import { later } from '../support/cleanup';
import { consoleOn } from '../support/console';
import { waitFor } from '../support/machine';
import { withChromium } from '../support/needs';
import { keyPair, serveProvider } from '../support/provider';

const PHONE = { viewport: { width: 390, height: 844 } };

withChromium('the console', () => {
  const world = consoleOn('sqlite', async () => {
    const provider = await serveProvider(keyPair('one'));
    later(provider.close);
    return provider.env;
  });
  const rolegate = (command) => world.rolegate(command);
  const count = (ui, text) => ui.page.getByText(text).count();
  const goTo = (ui, hash) => ui.page.evaluate(`location.hash = ${JSON.stringify(hash)}`);
  /** Answers the browser's next question, and gives its text. */
  const answer = (ui, yes) =>
    ui.page
      .waitForEvent('dialog')
      .then((asked) => (yes ? asked.accept() : asked.dismiss()).then(() => asked.message()));

  describe('a draft', () => {
    test("that is taken back is gone, and a colleague's change shows", async () => {
      const ui = await world.signedIn();
      for (const _ of [1, 2]) await ui.button('ROLE_USER on /user/**').click();
      await rolegate('rule edit 2 --revoke ROLE_USER --yes');
      await ui.page.evaluate("dispatchEvent(new Event('focus'))");
      const unticked = ui.page.locator('[aria-label="ROLE_USER on /user/**"][aria-pressed="false"]');
      await unticked.waitFor();
      await ui.page.reload();
      await unticked.waitFor();
      expect(await count(ui, 'unsaved change')).toBe(0);
    });

    test('gets a guarantee back whole by Undo', async () => {
      await rolegate('guarantee add /admin/** --only ROLE_ADMIN --yes');
      const ui = await world.signedIn();
      await ui.go('Guarantees');
      await ui.button('Edit /admin/**').click();
      await ui.fill({ GET: true });
      await ui.confirm('Add to draft');
      await ui.button('Undo').click();
      await ui.button('Edit /admin/**').waitFor();
      expect(await count(ui, /unsaved/i)).toBe(0);
    });

    test.each(['while', 'after'])('with a role that a colleague saves %s it is added can be settled', async (when) => {
      const ui = await world.signedIn();
      await ui.go('Roles');
      await ui.button('Add role').click();
      await ui.fill({ Name: 'AUDIT', Groups: 'mine' });
      if (when === 'after') await ui.confirm('Add to draft');
      await rolegate('role add AUDIT --groups theirs --yes');
      if (when === 'while') {
        // The colleague's role arrives after the server has been asked about this one.
        async function meanwhile(route) {
          await ui.page.evaluate("dispatchEvent(new Event('focus'))");
          await ui.see('theirs');
          await route.continue();
        }
        await ui.page.route('**/manage/edits*', meanwhile, { times: 1 });
        await ui.button('Add to draft').click();
        await ui.see('The role AUDIT exists already');
        await ui.fill({ Name: 'AUDIT_2' });
        await ui.confirm('Add to draft');
      }
      await ui.button('Review and save').click();
      if (when === 'after') await ui.button('Review on top of their change').click();
      await ui.confirm('Save');
      expect((await rolegate('export')).roles).toMatchObject(
        when === 'after' ? { AUDIT: { groups: ['mine', 'theirs'] } } : { AUDIT_2: { groups: ['mine'] } },
      );
    });

    test("is searched by URL, and its new rule goes before a colleague's broader one", async () => {
      const ui = await world.signedIn();
      await ui.button('Add rule').click();
      await ui.fill({ Pattern: '/files/secret/**', ROLE_ADMIN: true });
      await ui.confirm('Add to draft');
      await ui.page.getByRole('searchbox').fill('/files/secret/a');
      await ui.see('Denied (401)');
      await ui.see('Decides');
      await rolegate('rule add /files/** --roles ROLE_USER --yes');
      await ui.button('Review and save').click();
      await ui.button('Review on top of their change').click();
      await ui.confirm('Save');
      expect((await world.patterns()).slice(3)).toEqual(['/files/secret/**', '/files/**']);
    });

    test('loses one rule by a double click on Delete', async () => {
      const ui = await world.signedIn();
      await ui.button('Delete /admin/**').dblclick({ delay: 50 });
      await ui.see('unsaved change');
      expect(await ui.page.getByRole('button', { name: /^Delete / }).count()).toBe(2);
    });
  });

  test('typed text outlasts Escape, the Back button and the removal of its rule', async () => {
    const ui = await world.signedIn();
    await ui.go('Users');
    await ui.go('Access');
    await ui.button('Edit /user/**').click();
    await ui.fill({ Pattern: '/typed' });
    for (const leave of [() => ui.page.keyboard.press('Escape'), () => ui.page.evaluate('history.back()')])
      expect((await Promise.all([answer(ui, false), leave()]))[0]).toBe('Discard what you have entered?');
    await rolegate('rule remove 2 --yes');
    await ui.page.evaluate("dispatchEvent(new Event('focus'))");
    await ui.page.locator('[aria-label="Edit /user/**"]').waitFor({ state: 'detached' });
    expect(await ui.dialog.getByLabel('Pattern').inputValue()).toBe('/typed');
  });

  describe('Try a request', () => {
    test.each([
      ['user=javaboy&role=ROLE_ADMIN', 'Choose a user or a role, and not both'],
      ['user=javaboy&subject=a', 'Give only one of a user, a subject, a key and a token.'],
      ['groups=staff', 'a group needs a subject.'],
      ['subject=a&groups=CN%3Da,OU%3Db,DC%3Dc', 'Give the whole name as one group.'],
      ['subject=a&groups=other,%20staff', 'Allowed'],
      ['subject=gone&groups=staff', 'less than 60 s after the sign-out'],
    ])('with %s says: %s', async (query, text) => {
      await rolegate('role edit ROLE_ADMIN --groups staff --yes');
      await rolegate('subject sign-out gone');
      const ui = await world.signedIn();
      await goTo(ui, `#try?path=/admin/a&${query}`);
      await ui.see(text);
      expect(await count(ui, / --\w/)).toBe(0);
    });

    test("keeps its warning on another API's URL for the next user", async () => {
      const ui = await world.signedIn();
      await ui.go('Try a request');
      for (const fields of [{ Path: 'https://other.example/admin/a' }, { User: 'admin' }]) {
        await ui.fill(fields, ui.page);
        await ui.button('Check').click();
        await ui.see(fields.User ? 'Allowed' : 'Denied (401)');
        expect(await count(ui, "not at this console's address")).toBe(1);
      }
    });
  });

  test('a search is trimmed, and the search in Reach finds an exception', async () => {
    await rolegate('rule add /guest/vault/** --roles ROLE_ADMIN --position 1 --yes');
    const ui = await world.signedIn();
    await ui.go('Users');
    await ui.page.getByRole('searchbox').fill(' javaboy ');
    await ui.see('1 user');
    await ui.page.getByRole('link', { name: 'javaboy' }).click();
    await ui.see('Except');
    await ui.page.getByPlaceholder('Search the reach').fill('/guest/vault');
    expect(await ui.page.locator('.reach li').allInnerTexts()).toEqual([expect.stringContaining('/guest/**')]);
  });

  test.each([
    ['desktop', {}],
    ['phone', PHONE],
  ])('an expired key and a throttled user are marked, and long role names fit (%s)', async (size, options) => {
    const role = `ROLE${'WITHAVERYLONGNAME'.repeat(3)}`;
    for (const command of [
      'key add user --name old',
      `role add ${role} --yes`,
      `user grant user ${role}`,
      `rule edit 2 --grant ${role} --yes`,
    ])
      await rolegate(command);
    await world.db.execute('UPDATE rolegate_api_key SET expires_at = 1000');
    for (let tries = 0; tries < 10; tries++) await world.server.tokenOf('user', 'wrong');
    const ui = await world.signedIn(options);
    const faults = [];
    for (const [name, hash, text] of [
      ['users', '#users', 'Too many wrong passwords'],
      ['user', '#users?user=2', 'Expired'],
      ['matrix', '#access', '/admin/**'],
      ['filter', `#users?role=${role}`, '1 user'],
      ['list', `#access?as=list&role=${role}`, '/user/**'],
      ['roles', '#roles', 'Inherits nothing'],
      ['role', `#roles?role=${role}`, 'Assigned to'],
      ['history', '#history', 'Add role'],
      ['edit-rule', '#access?rule=2', 'Edit rule'],
      ['try', `#try?path=/a&role=${role}`, 'Allowed'],
      ['edit-role', `#roles?edit=${role}`, 'A display name'],
    ]) {
      await goTo(ui, hash);
      await ui.see(text);
      faults.push(...(await ui.inspect(`long-${name}-${size}`)));
    }
    await ui.confirm('Cancel');
    await goTo(ui, '#users');
    await ui.button('Select all 3').click();
    await ui.button('Grant a role').click();
    await ui.dialog.getByLabel('Role').selectOption(role);
    await ui.confirm('Grant');
    faults.push(...(await ui.inspect(`long-granted-${size}`)));
    await goTo(ui, '#roles');
    await ui.button(`Delete ${role}`).click();
    await ui.see('unknown or being removed');
    faults.push(...(await ui.inspect(`long-refused-${size}`)));
    await goTo(ui, '#access');
    await ui.button(`${role} on /admin/**`).click();
    await ui.button('Review and save').click();
    await ui.see('Gain access');
    faults.push(...(await ui.inspect(`long-review-${size}`)));
    expect(faults).toEqual([]);
  });

  test("the matrix's header stays in view", async () => {
    for (let rule = 0; rule < 30; rule++) await world.db.execute(`INSERT INTO menu (pattern) VALUES ('/r${rule}')`);
    const ui = await world.signedIn();
    await ui.button('Delete /r29').scrollIntoViewIfNeeded();
    expect((await ui.page.getByRole('columnheader', { name: /ROLE_ADMIN/ }).boundingBox()).y).toBe(0);
    expect(await ui.inspect('matrix-scrolled')).toEqual([]);
  });

  test('replacing the link of a subject is asked about', async () => {
    await rolegate('subject link a user');
    const ui = await world.signedIn();
    await ui.go('Subjects');
    await ui.button('Link or block').click();
    await ui.fill({ Subject: 'a', User: 'admin' });
    const [asked] = await Promise.all([answer(ui, false), ui.button('Save').click()]);
    expect([asked, (await rolegate('subject list')).items[0].username]).toEqual([
      expect.stringContaining('linked to user'),
      'user',
    ]);
  });

  test('a selection ends with its filter, and drops a user who no longer matches', async () => {
    const ui = await world.signedIn();
    await goTo(ui, '#users?state=active');
    await ui.button('Select all 3').click();
    await ui.see('3 users selected');
    await rolegate('user lock user');
    await ui.button('Grant a role').click();
    await ui.see('Give a role to 2 users');
    await ui.confirm('Cancel');
    for (const state of ['locked', 'active']) await ui.page.getByLabel('State').selectOption(state);
    await ui.button('Select all 2').waitFor();
    expect(await count(ui, 'selected')).toBe(0);
  });

  test('the last administrator with a password is warned before a lock, though a group has the role', async () => {
    await rolegate('role edit ROLE_ADMIN --groups ops --yes');
    const ui = await world.signedIn();
    await ui.go('Users');
    await ui.button('Edit admin').click();
    await ui.fill({ Locked: true });
    for (const yes of [false, true]) {
      const [asked] = await Promise.all([answer(ui, yes), ui.button('Save').click()]);
      await ui.see(yes ? 'Your session has ended' : 'no administrator who signs in with a password');
      expect([asked, (await rolegate('user list --state locked')).total]).toEqual([
        expect.stringContaining('Save anyway?'),
        Number(yes),
      ]);
    }
  });

  describe('signing out', () => {
    /** The console's session, and the API's cookie. */
    async function withBoth() {
      const ui = await world.signedIn();
      const tab = await ui.page.context().newPage();
      await tab.goto(`${world.server.url}/login`);
      await ui.fill({ Username: 'admin', Password: '123' }, tab);
      await ui.button('Sign in', tab).click();
      await ui.button('Sign out', tab).waitFor();
      const { token } = JSON.parse(await ui.page.evaluate("sessionStorage['rolegate /console']"));
      const [{ name, value }] = await ui.page.context().cookies();
      const statuses = async () => [
        await world.server.status('/me', token),
        (await fetch(`${world.server.url}/me`, { headers: { Cookie: `${name}=${value}` } })).status,
      ];
      const ended = () =>
        waitFor(
          async () => String(await statuses()) === '401,401',
          () => 'a session lives on',
          10_000,
        );
      expect(await statuses()).toEqual([200, 200]);
      return { ui, tab, ended };
    }

    test('in the console ends both sessions', async () => {
      const { ui, ended } = await withBoth();
      await ui.button('Sign out').click();
      await ended();
    });

    test("on the API's page ends both sessions", async () => {
      const { ui, tab, ended } = await withBoth();
      await ui.button('Sign out', tab).click();
      await ui.see('You have been signed out', tab);
      await ui.page.evaluate("dispatchEvent(new Event('focus'))");
      await ui.button('Sign in').waitFor();
      await ended();
    });

    test.each(['console', 'page'])('works for a locked user, in the %s', async (where) => {
      const { ui, tab, ended } = await withBoth();
      await world.db.execute('UPDATE `user` SET locked = 1 WHERE id = 1');
      await ui.go('Users');
      await ui.see('Your session has ended');
      expect(await ui.inspect('session-ended')).toEqual([]);
      if (where === 'page') await tab.reload();
      const target = where === 'page' ? tab : ui.page;
      await Promise.all([
        target.waitForResponse('**/logout*'),
        ui.button('Sign out', where === 'page' ? tab : ui.dialog).click(),
      ]);
      await world.db.execute('UPDATE `user` SET locked = 0 WHERE id = 1');
      await ended();
    });

    test('works while the provider is down, and says what is left', async () => {
      const ui = await world.signedIn();
      await ui.page.route('**/logout*', (route) =>
        route.fulfill({ status: 503, json: { code: 'provider-unavailable' } }),
      );
      await ui.button('Sign out').click();
      await ui.see('could not revoke your session');
      expect([await count(ui, '/admin/**'), await ui.page.evaluate("sessionStorage['rolegate /console']")]).toEqual([
        0,
        'null',
      ]);
    });
  });
});
