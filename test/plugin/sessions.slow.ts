import { runInNewContext } from 'node:vm';
import { launchBrowser, openConsole } from '../support/browser';
import { later } from '../support/cleanup';
import { demoDatabase } from '../support/database';
import { SECRET } from '../support/instance';
import { templateFaults } from '../support/lambda';
import { withChromium } from '../support/needs';
import { app, DEPLOYABLE, packaged, served, serviceWith, templateOf } from '../support/service';

const SESSION_COOKIE = 'true';
const custom = { rolegate: { login: '/auth', basePath: '/v1' } };
const pagesOf = ({ Resources }) => Object.keys(Resources).filter((id) => /Method.*Log(in|out)Get$/.test(id));
const refusalOf = ({ Resources }) => Resources.UnauthorizedResponse.Properties.ResponseTemplates['text/html'];

test("without SESSION_COOKIE, or with the service's own of that name, a service gains no route", async () => {
  const template = await templateOf(serviceWith({ functions: app({ http: 'GET /login' }) }), {
    ...DEPLOYABLE,
    SESSION_COOKIE: 'sid',
  });
  expect([pagesOf(template), refusalOf(template)]).toEqual([['ApiGatewayMethodLoginGet'], undefined]);
});

test("with it, the service's own GET /login is not taken", async () => {
  const { stdout } = await packaged(serviceWith({ functions: app({ http: 'GET /login' }) }), {
    ...DEPLOYABLE,
    SESSION_COOKIE,
  });
  expect(stdout).toContain("clashes with rolegate's GET /login");
});

test.each([
  [{ custom: { customDomain: { domainName: 'b.example', basePath: 'shop' } } }],
  [{ custom: { customDomain: { rest: { domainName: 'b.example', basePath: '/shop/' } } } }],
  [
    {
      custom: {
        customDomains: [
          { domainName: 'a.example', basePath: '(none)' },
          { rest: { domainName: 'b.example', basePath: 'shop' } },
        ],
      },
    },
  ],
  [
    {
      provider: {
        domains: [
          { name: 'b.example', basePath: 'v2', apiType: 'http' },
          { name: 'b.example', basePath: 'shop' },
        ],
      },
    },
  ],
])("the 401 leads to the sign-in page under a domain's base path: %j", async (domain) => {
  const cwd = serviceWith({ ...domain, configValidationMode: 'off', functions: app({ http: 'GET /orders' }) });
  const [, script] = refusalOf(await templateOf(cwd, { ...DEPLOYABLE, SESSION_COOKIE })).match(
    /<script>(.*)<\/script>/,
  );
  const location = { hostname: 'b.example', pathname: '/shop/orders', search: '', hash: '', replace: jest.fn() };
  runInNewContext(script, { location });
  expect(location.replace).toHaveBeenCalledWith('/shop/login?next=%2Fshop%2Forders');
});

withChromium('a refused browser is led to a moved sign-in page', () => {
  let browser;
  let context;
  beforeAll(async () => {
    browser = await launchBrowser();
    context = await browser.newContext();
    later(() => context.close());
  });

  test("by the 401 of a REST API, under its stage or a domain's base path", async () => {
    const template = await templateOf(serviceWith({ custom, functions: app({ http: 'ANY /admin/{proxy+}' }) }), {
      ...DEPLOYABLE,
      SESSION_COOKIE,
    });
    expect([pagesOf(template).length, await templateFaults(template.path)]).toEqual([2, []]);
    const page = await context.newPage();
    // Every request is answered here, and none leaves the browser.
    await page.route('**/*', (route) => {
      const body = route.request().url().includes('/auth/login')
        ? 'form'
        : refusalOf(template).replaceAll('$context.stage', 'prod');
      return route.fulfill({ status: 401, contentType: 'text/html', body });
    });
    for (const root of ['https://a1.execute-api.invalid/prod', 'https://api.invalid/v1']) {
      await page.goto(`${root}/admin/a/b?c=d`, { waitUntil: 'commit' });
      await page.waitForURL(`${root}/auth/login?next=${encodeURIComponent(`${new URL(root).pathname}/admin/a/b?c=d`)}`);
    }
  });

  test("by the 403 of a REST API, which shows the user's name as text", async () => {
    const { Resources } = await templateOf(serviceWith({ custom, functions: app({ http: 'GET /admin' }) }), {
      ...DEPLOYABLE,
      SESSION_COOKIE,
    });
    const templates = Resources.ForbiddenResponse.Properties.ResponseTemplates;
    expect(JSON.parse(templates['application/json']).code).toBe('forbidden');
    // The gateway would fill in any other variable, unescaped.
    expect(templates['text/html'].match(/\$[\w.{]*/g)).toEqual(['$context.stage']);
    const page = await context.newPage();
    await page.route('**/*', (route) =>
      route.request().url() === 'https://api.invalid/v1/auth/me'
        ? route.fulfill({ json: { username: '<b>ann' } })
        : route.fulfill({ status: 403, contentType: 'text/html', body: templates['text/html'] }),
    );
    await page.goto('https://api.invalid/v1/admin');
    await page.getByText('You are signed in as <b>ann.').waitFor();
    expect(await page.getByRole('link').getAttribute('href')).toBe('/v1/auth/login?next=%2Fv1%2Fadmin');
  });

  test.each([
    ['a REST API under its stage', { http: 'GET /admin/hello' }, '/dev', 'offline start'],
    ['an HTTP API', { httpApi: 'GET /admin/hello' }, '', 'offline'],
  ])('and back, under serverless-offline, on %s', async (_, event, prefix, verb) => {
    const env = { DATABASE_URL: (await demoDatabase('sqlite')).url, JWT_SECRET: SECRET, SESSION_COOKIE };
    const { url } = await served(serviceWith({ custom, functions: app(event) }), env, '', prefix, verb);
    const ui = await openConsole(browser, url, {}, '/admin/hello');
    const { page } = ui;
    await page.context().addCookies([{ url, name: 'another', value: '{"app": 1}' }]);
    async function signIn(Username) {
      await ui.fill({ Username, Password: '123' }, page);
      await page.keyboard.press('Enter');
      await page.waitForURL(`${url}/admin/hello?a=b`);
    }
    await page.goto(`${url}/admin/hello?a=b`);
    await signIn('user');
    await ui.see('You are signed in as user.');
    expect((await page.reload()).status()).toBe(403);
    for (const [look, width, height] of [
      ['desktop', 1440, 900],
      ['phone', 390, 844],
    ]) {
      await page.setViewportSize({ width, height });
      expect(await ui.inspect(`${look}-forbidden`)).toEqual([]);
    }
    const asProgram = await page.evaluate(() => fetch(location.href).then((answer) => answer.json()));
    expect(asProgram.statusCode).toBe(403);

    await page.getByRole('link', { name: 'Sign in as someone else' }).click();
    await signIn('admin');
    expect(await page.locator('body').innerText()).toContain('ran');
  });
});
