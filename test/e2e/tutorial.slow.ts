import { once } from 'node:events';
import { createServer } from 'node:http';
import { launchBrowser, openConsole } from '../support/browser';
import { later } from '../support/cleanup';
import { demoDatabase } from '../support/database';
import { SECRET } from '../support/instance';
import { withChromium } from '../support/needs';
import { startServer } from '../support/offline';
import { PATHS, TUTORIAL_TABLE } from '../support/tutorial';

withChromium('the tutorial in a browser, under npm start', () => {
  let browser;
  let server;
  let db;
  beforeAll(async () => {
    const database = await demoDatabase('sqlite');
    db = database.db;
    [server, browser] = await Promise.all([
      startServer({ DATABASE_URL: database.url, JWT_SECRET: SECRET }),
      launchBrowser(),
    ]);
    later(server.stop);
  });
  const visit = (path, options) => openConsole(browser, server.url, options, path);
  async function signIn(ui, Username, Password = '123') {
    await ui.fill({ Username, Password }, ui.page);
    await Promise.all([ui.page.waitForEvent('load'), ui.button('Sign in').click()]);
  }

  test('three users and nobody get the whole table, with no script, and sign out', async () => {
    const ui = await visit('/admin/hello', { javaScriptEnabled: false });
    const statusOf = async (path) => {
      const status = (await ui.page.goto(server.url + path)).status();
      return ui.page.url().includes('/login?next=') ? 401 : status;
    };
    const table = {};
    for (const name of Object.keys(TUTORIAL_TABLE)) {
      await ui.page.goto(`${server.url}/guest/hello`);
      if (name !== 'anonymous') {
        await signIn(ui, name);
        await ui.see('hello guest');
      }
      table[name] = [];
      for (const path of PATHS) table[name].push(await statusOf(path));
      if (name === 'anonymous') continue;
      await ui.page.goto(`${server.url}/logout`);
      await ui.button('Sign out').click();
      await ui.see('You have been signed out');
    }
    expect(table).toEqual(TUTORIAL_TABLE);
    expect([await server.status('/admin/hello'), server.output()]).toEqual([
      401,
      expect.not.stringMatching(/Unhandled|Unauthorized|eyJ/),
    ]);
  });

  test('no script reads the cookie, fetch gets its 401, and a page on another port cannot post with it', async () => {
    const ui = await visit('/hello');
    expect(
      await ui.page.evaluate(
        `fetch('/admin/hello', { headers: { Accept: 'text/html' } }).then(({ status }) => status)`,
      ),
    ).toBe(401);
    await ui.page.goto(`${server.url}/admin/hello`);
    await signIn(ui, 'admin');
    await ui.see('hello admin');
    expect(await ui.page.evaluate('document.cookie')).toBe('');

    const forms = ['/logout', '/me/password'].map(
      (path) => `<form method="post" action="${server.url}${path}">
      <input name="currentPassword" value="123"><input name="newPassword" value="taken over"><button>${path}</button></form>`,
    );
    const other = createServer((_, response) =>
      response.setHeader('Content-Type', 'text/html').end(forms.join('')),
    ).listen(0, '127.0.0.1');
    await once(other, 'listening');
    later(() => other.close().closeAllConnections());
    for (const [path, status] of [
      ['/logout', 403],
      ['/me/password', 401],
    ]) {
      await ui.page.goto(`http://127.0.0.1:${other.address().port}`);
      const [response] = await Promise.all([ui.page.waitForResponse(server.url + path), ui.button(path).click()]);
      expect([response.status(), await response.request().headerValue('cookie')]).toEqual([
        status,
        expect.stringContaining('rolegate-'),
      ]);
    }
    expect((await ui.page.goto(`${server.url}/admin/hello`)).status()).toBe(200);
  });

  test.each([
    ['desktop', { viewport: { width: 1440, height: 900 } }],
    ['phone', { viewport: { width: 390, height: 844 } }],
  ])('the front page follows the caller and the rules, and each page is sound (%s)', async (look, options) => {
    const ui = await visit('/', options);
    async function verdicts() {
      await ui.page.getByText('Asking…').first().waitFor({ state: 'detached' });
      return ui.page.locator('li .tag').allInnerTexts();
    }
    expect(await verdicts()).toEqual(['Sign in first', 'Sign in first', 'Sign in first', 'Allowed']);
    await ui.page.getByRole('link', { name: 'Sign in' }).click();
    await signIn(ui, 'user', 'wrong');
    const faults = await ui.inspect(`page-sign-in-${look}`);
    await signIn(ui, 'user');
    expect(await verdicts()).toEqual(['Denied', 'Allowed', 'Allowed', 'Allowed']);
    faults.push(...(await ui.inspect(`page-front-${look}`)));

    await db.execute('INSERT INTO menu_role (id, mid, rid) VALUES (99, 1, 2)');
    await ui.page.reload();
    expect((await verdicts().finally(() => db.execute('DELETE FROM menu_role WHERE id = 99')))[0]).toBe('Allowed');
    await ui.page.getByRole('link', { name: 'Sign out' }).click();
    await ui.see('signed in as');
    faults.push(...(await ui.inspect(`page-sign-out-${look}`)));
    await ui.button('Sign out').click();
    await ui.see('You are not signed in');
    expect(faults).toEqual([]);
  });
});
