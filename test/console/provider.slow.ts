import { launchBrowser, openConsole } from '../support/browser';
import { later } from '../support/cleanup';
import { demoDatabase } from '../support/database';
import { SECRET } from '../support/instance';
import { withChromium } from '../support/needs';
import { startServer } from '../support/offline';
import { realProvider } from '../support/real-provider';

withChromium('the console, with a real provider', () => {
  let browser;
  let provider;
  let server;
  beforeAll(async () => {
    const { url, db } = await demoDatabase('sqlite');
    await db.execute("INSERT INTO rolegate_role_group (rid, name) VALUES (1, 'ops-group'), (2, 'clerk-group')");
    await db.execute('DELETE FROM `user` WHERE id = 1');
    provider = await realProvider();
    server = await startServer({ DATABASE_URL: url, JWT_SECRET: SECRET, ...provider.env });
    later(server.stop);
    [browser] = await Promise.all([launchBrowser(), provider.start(`${server.url}/console`)]);
  });

  const leave = (ui) => ui.button('Sign in with your identity provider').click();
  async function signInAs(ui, name) {
    await leave(ui);
    await ui.page.getByPlaceholder('Enter any login').fill(name);
    await ui.page.getByPlaceholder('and password').fill('any');
    await ui.button('Sign-in').click();
    await ui.button('Continue').click();
  }

  test('an administrator returns to the view that was asked for, keeps a draft over a second sign-in, and saves it', async () => {
    const ui = await openConsole(browser, server.url);
    expect(ui.response.headers()['content-security-policy']).toContain(
      `connect-src 'self' ${provider.issuer}/.well-known/openid-configuration ${provider.issuer}/token;`,
    );
    expect(await ui.inspect('sign-in-provider')).toEqual([]);
    await ui.page.goto(`${server.url}/console#access?q=user`);
    await signInAs(ui, 'ops');
    await ui.button('Add rule').waitFor();
    expect(ui.page.url()).toBe(`${server.url}/console#access?q=user`);
    await ui.button('Add rule').click();
    await ui.fill({ Pattern: '/hello', ROLE_USER: true });
    await ui.confirm('Add to draft');

    const { token } = JSON.parse(await ui.page.evaluate(`sessionStorage['rolegate /console']`));
    await ui.go('Try a request');
    await ui.page.getByText('With a real token, key or cookie').click();
    await ui.fill({ Path: '/admin/hello', Token: token }, ui.page);
    await ui.button('Check').click();
    await ui.see('ops-group gives ROLE_ADMIN');
    expect(await ui.inspect('try-token')).toEqual([]);

    await fetch(`${server.url}/logout`, { method: 'POST', headers: { Authorization: `Bearer ${token}` } });
    await ui.button('Review and save').click();
    await leave(ui);
    await ui.page.waitForEvent('load');
    await ui.button('Review and save').click();
    await ui.confirm('Save');
    expect(await server.status('/hello')).toBe(401);
    expect([...ui.requests, server.output()].join()).not.toContain(token);
  });

  test.each([
    ['clerk', /for administrators/],
    ['stranger', /knows you as stranger, but you are not an administrator/],
  ])('%s is told so, with the groups in the token, and can choose another account', async (name, message) => {
    const ui = await openConsole(browser, server.url);
    await signInAs(ui, name);
    await ui.see(message);
    await ui.see(`The groups in your token: ${name}-group.`);
    if (name === 'clerk') await ui.button('Sign out').click();
    await signInAs(ui, 'ops');
    await ui.button('Add rule').waitFor();
    const asked = ui.requests.filter((url) => url.includes('/auth?')).map((url) => new URL(url).searchParams);
    expect(asked.map((query) => query.get('prompt'))).toEqual([null, 'login']);
    expect(await ui.page.evaluate('localStorage.length')).toBe(0);
  });

  test("it sends a nonce, without which Cognito's federated users get one that the page refuses", async () => {
    const ui = await openConsole(browser, server.url);
    await ui.page.route(`${provider.issuer}/auth?*`, (route) => {
      const url = new URL(route.request().url());
      if (!url.searchParams.has('nonce')) url.searchParams.set('nonce', 'made-by-cognito');
      return route.continue({ url: url.href });
    });
    await signInAs(ui, 'ops');
    await ui.see('Add rule');
  });

  test('a wrong state, and a code that is used again, are each refused', async () => {
    const ui = await openConsole(browser, server.url);
    await signInAs(ui, 'ops');
    await ui.button('Sign out').click();
    const answer = new URL(ui.requests.find((url) => url.includes('/console?code=')));
    const attempt = (state) =>
      ui.page.evaluate(
        `sessionStorage['rolegate sign-in /console'] = '${JSON.stringify({ state, verifier: 'v'.repeat(43) })}'`,
      );
    await ui.button('Sign in').waitFor();

    await attempt('another');
    await ui.page.goto(answer.href);
    await ui.see('belongs to no sign-in that is under way');
    await attempt(answer.searchParams.get('state'));
    await ui.page.goto(answer.href);
    await ui.see('That sign-in was used already');
    expect(ui.page.url()).toBe(`${server.url}/console`);
  });

  test("the provider's refusal is shown, and so is its being down", async () => {
    const ui = await openConsole(browser, server.url);
    await leave(ui);
    await ui.page.getByText('Cancel').click();
    await ui.see('has refused the sign-in (access_denied');
    await provider.stop();
    await leave(ui);
    await ui.see('The identity provider cannot be reached');
  });
});
