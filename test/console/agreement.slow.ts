import fc from 'fast-check';
import { launchBrowser, openConsole } from '../support/browser';
import { later } from '../support/cleanup';
import { demoInstance, SECRET } from '../support/instance';
import { withChromium } from '../support/needs';
import { startServer } from '../support/offline';
import { commandOn } from '../support/run';

const SETTINGS = { PATH_PREFIX: '/shop' };
const WORDS = ['admin', 'Admin', '%61dmin', 'notes', 'open', 'user', '3', 'x', 'gehälter', 'geh%C3%A4lter'];
const ODD = ['.', '..', '', 'a%5Cb', 'a\\b', 'a;b', 'a%2Fb', '%2e', '%25', '%E0', '%00', 'a%20b', '*'];
const segment = fc.oneof({ arbitrary: fc.constantFrom(...WORDS), weight: 5 }, fc.constantFrom(...ODD));
const requests = fc.sample(
  fc.record({
    method: fc.constantFrom('GET', 'GET', 'PUT', 'POST', 'HEAD', 'DELETE', 'TRACE'),
    path: fc.array(segment, { minLength: 1, maxLength: 3 }).map((segments) => `/${segments.join('/')}`),
    query: fc.constantFrom('', '?to=/admin'),
    isWholeUrl: fc.boolean(),
  }),
  { seed: 1, numRuns: 300 },
);
const STATUSES = { Allowed: 200, 'Denied (401)': 401, 'Denied (403)': 403 };

withChromium('the authorizer, the search and Try a request', () => {
  let app;
  let server;
  let search;
  let trying;
  beforeAll(async () => {
    app = await demoInstance('sqlite', SETTINGS);
    for (const args of [
      'rule add /shop/admin/** --roles ROLE_ADMIN',
      'rule add /shop/notes/{id} --methods PUT,DELETE --roles ROLE_USER',
      'rule add /shop/gehälter/** --methods GET --roles ROLE_ADMIN',
      'rule add /shop/open/** --roles IS_AUTHENTICATED_ANONYMOUSLY',
    ])
      await commandOn(app.url)(`${args} --yes`);
    // No rule matches here, and the guarantee alone refuses.
    await app.db.execute("INSERT INTO rolegate_guarantee (pattern, only_roles) VALUES ('/shop/x/**', 'ROLE_ADMIN')");
    server = await startServer({ DATABASE_URL: app.url, JWT_SECRET: SECRET, ...SETTINGS });
    later(server.stop);
    const browser = await launchBrowser();
    [search, trying] = [
      await openConsole(browser, server.url),
      await openConsole(browser, server.url, {}, '/console#try'),
    ];
    await Promise.all([search.signIn(), trying.signIn()]);
  });

  /** Each view's verdict. Each view is emptied first, so that an earlier answer cannot pass for this one. */
  function verdicts(pasted) {
    const inSearch = async () => {
      const verdict = search.page.locator('.path-note > p:last-child strong');
      await search.page.getByLabel('Search').fill('');
      await verdict.waitFor({ state: 'detached' });
      await search.page.getByLabel('Search').fill(pasted);
      return verdict.innerText();
    };
    const inTry = async () => {
      const verdict = trying.page.locator('.verdict h2');
      await trying.page.evaluate("location.hash = 'try'");
      await verdict.waitFor({ state: 'detached' });
      await trying.page.getByLabel('Path').fill(pasted);
      await trying.page.keyboard.press('Enter');
      return verdict.innerText();
    };
    return Promise.all([inSearch(), inTry()]);
  }

  test('agree on 300 requests, odd ones included', async () => {
    const seen = new Set();
    for (const { method, path, query, isWholeUrl } of requests) {
      const pasted = `${method} ${isWholeUrl ? server.url : SETTINGS.PATH_PREFIX}${path}${query}`;
      const status = await app.status(path + query, undefined, { method });
      seen.add(app.logs.at(-1).reason);
      const shown = (await verdicts(pasted)).map((text) => STATUSES[text.replace('As typed:', '').trim()]);
      expect([pasted, ...shown]).toEqual([pasted, status, status]);
    }
    expect([...seen]).toEqual(
      expect.arrayContaining(['granted', 'no-rule', 'missing-role', 'guarantee', 'dot-segment', 'unknown-method']),
    );
  }, 400_000);

  test("do not call one of rolegate's own routes public", async () => {
    expect(await verdicts('/manage/users')).toEqual(['Not decided by the rules', 'Not decided by the rules']);
    expect(await search.page.locator('.path-note').innerText()).toMatch(/only ROLE_ADMIN can use it/);
    expect(await verdicts(`${server.url}/manage/users`)).toEqual([
      'Not decided by the rules',
      'Not decided by the rules',
    ]);
  });

  test('say what they cannot know of a URL on another host', async () => {
    await verdicts('https://orders.invalid/notes/3');
    for (const ui of [search, trying]) await ui.see("put its service's PATH_PREFIX in front");
    await search.page.getByRole('link', { name: 'Try another caller' }).click();
    await search.see("put its service's PATH_PREFIX in front", search.page.locator('.verdict'));
  });
});
