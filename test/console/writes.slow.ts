// Each kind of write, with its answer delayed, dropped or failed.

import { later } from '../support/cleanup';
import { consoleOn } from '../support/console';
import { withChromium, withMysql } from '../support/needs';
import { keyPair, serveProvider } from '../support/provider';

/** Lets `handle` decide what becomes of each write that the page sends. */
const onWrites = ({ page }, handle) =>
  page.route(/\/manage\/(?!placement|check|matches)|\/me\/password/, (route) => {
    const request = route.request();
    return request.method() === 'GET' || request.url().includes('dryRun=true') ? route.continue() : handle(route);
  });

async function addRule(ui, Pattern) {
  await ui.button('Add rule').click();
  await ui.fill({ Pattern });
  await ui.confirm('Add to draft');
  await ui.button('Review and save').click();
}

withMysql('on MySQL', () =>
  withChromium("the console's writes", () => {
    const world = consoleOn('mysql', async () => {
      const provider = await serveProvider(keyPair('one'));
      later(provider.close);
      return provider.env;
    });
    async function userPage(ui) {
      await ui.go('Users');
      await ui.page.getByRole('link', { name: 'user', exact: true }).click();
    }
    const inUsers =
      (button, fields = {}) =>
      async (ui) => {
        await ui.go('Users');
        await ui.button(button).click();
        await ui.fill(fields);
      };

    /** Each opens a dialog, and names the button that saves. */
    const WRITES = [
      ['a draft', 'Save', (ui) => addRule(ui, '/new')],
      [
        'a rollback',
        'Save',
        async (ui) => {
          await world.rolegate('rule edit 2 --grant ROLE_GUEST --yes');
          await ui.go('History');
          await ui.see('Change rule /user/**');
          await ui.page.getByRole('button', { name: /^Roll back to before/ }).click();
          await ui.see('Lose access');
        },
      ],
      ['a new user', 'Save', inUsers('Add user', { Username: 'ann' })],
      ['a changed user', 'Save', inUsers('Edit user', { Locked: true })],
      ['a deleted user', 'Delete', inUsers('Delete user')],
      [
        'a role for many users',
        'Grant',
        async (ui) => {
          await inUsers('Select all 3')(ui);
          await ui.button('Grant a role').click();
          await ui.dialog.getByLabel('Role').selectOption('ROLE_USER');
        },
      ],
      ['a sign-out', 'Sign out', (ui) => userPage(ui).then(() => ui.button('Sign out everywhere').click())],
      [
        'a new key',
        'Make key',
        async (ui) => {
          await userPage(ui);
          await ui.button('Add key').click();
          await ui.fill({ Name: 'nightly', 'Days until it expires': '3' });
        },
      ],
      [
        'a revoked key',
        'Revoke',
        async (ui) => {
          await world.rolegate('key add user --name old');
          await userPage(ui);
          await ui.button('Revoke old').click();
        },
      ],
      [
        'a subject',
        'Save',
        async (ui) => {
          await ui.go('Subjects');
          await ui.button('Link or block').click();
          await ui.fill({ Subject: 'a', 'Revoke all its tokens now': true });
        },
      ],
    ];
    const saves = async () => (await world.db.query("SELECT id FROM rolegate_history WHERE via = 'api'")).length;

    test.each(WRITES)('%s is saved once, though its answer is slow, dropped and failed', async (kind, button, open) => {
      const ui = await world.signedIn();
      await open(ui);
      let release;
      const held = new Promise((resolve) => {
        release = resolve;
      });
      const fates = [
        (route) => held.then(() => route.fetch()).then(() => route.abort()),
        (route) => route.fulfill({ status: 504, body: '<html>Gateway Timeout</html>' }),
      ];
      await onWrites(ui, (route) => (fates.shift() ?? (() => route.continue()))(route));
      await ui.button(button, ui.dialog).dblclick();

      await ui.see('Waiting for the server', ui.dialog);
      await ui.button('Cancel', ui.dialog).click({ force: true });
      for (const key of ['Escape', 'Escape']) await ui.page.keyboard.press(key);
      await ui.page.evaluate("location.hash = '#settings'");
      await ui.see('Waiting for the server', ui.dialog);
      release();
      await ui.see('It is not known whether this was saved', ui.dialog);
      if (kind === 'a draft') expect(await ui.inspect('unknown-outcome')).toEqual([]);

      if (kind === 'a new key') {
        await ui.button(button, ui.dialog).click();
        await ui.see('The key was made, but the answer with its secret was lost');
      } else await ui.confirm(button);
      expect([await saves(), await ui.page.getByText('unsaved change').count()]).toEqual([1, 0]);
    });

    test.each([
      ['answer', (route) => route.fetch().then(() => route.abort())],
      ['request', (route) => route.abort()],
    ])('if one %s is lost, the console finds out by itself', async (_, lose) => {
      const ui = await world.signedIn();
      await addRule(ui, '/new');
      const fates = [lose];
      await onWrites(ui, (route) => (fates.shift() ?? (() => route.continue()))(route));
      await ui.confirm('Save');
      await ui.see('Saved.');
      expect(await world.patterns()).toEqual(['/admin/**', '/user/**', '/guest/**', '/new']);
    });

    test('a changed password whose answer is lost is found out', async () => {
      const ui = await world.signedIn();
      await ui.button('Change password').click();
      await ui.fill({ 'Current password': '123', 'New password': 'a new one', 'New password again': 'a new one' });
      await onWrites(ui, (route) => route.fetch().then(() => route.abort()));
      await ui.button('Save').click();
      await ui.see('Your password is changed');
      expect(await world.server.tokenOf('admin', 'a new one')).toBeDefined();
    });

    test('of two operators who save at the same moment, one is saved, and the other goes on top', async () => {
      await world.rolegate('user add bob --role ROLE_ADMIN');
      const both = [await world.signedIn(), await world.signedIn({}, 'bob', 'password')];
      const waiting = [];
      for (const [index, ui] of both.entries()) {
        await addRule(ui, `/new/${index}`);
        await onWrites(
          ui,
          (route) => waiting.push(route) > 1 && Promise.all(waiting.splice(0).map((one) => one.continue())),
        );
      }
      await Promise.all(both.map((ui) => ui.button('Save').click()));
      const second = await Promise.any(
        both.map((ui) =>
          ui
            .button('Review on top of their change')
            .waitFor()
            .then(() => ui),
        ),
      );
      expect(await saves()).toBe(1);
      await second.page.unrouteAll();
      await second.button('Review on top of their change').click();
      await second.confirm('Save');
      expect((await world.patterns()).slice(3).sort()).toEqual(['/new/0', '/new/1']);
    });

    test("a name that the database takes for another is refused in rolegate's words", async () => {
      const ui = await world.signedIn();
      await ui.go('Roles');
      await ui.button('Add role').click();
      await ui.fill({ Name: 'role_user' });
      await ui.confirm('Add to draft');
      await ui.button('Review and save').click();
      await ui.button('Save').click();
      expect(await ui.dialog.getByRole('alert').innerText()).toBe(
        'That name is taken, perhaps with other letter case or accents.',
      );
    });
  }),
);
