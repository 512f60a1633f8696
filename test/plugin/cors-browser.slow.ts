import { once } from 'node:events';
import { createServer } from 'node:http';
import { launchBrowser } from '../support/browser';
import { later } from '../support/cleanup';
import { demoDatabase } from '../support/database';
import { serveGateway } from '../support/gateway';
import { SECRET } from '../support/instance';
import { withChromium, withMysql } from '../support/needs';
import { DEPLOYABLE, serviceWith, templateOf } from '../support/service';

jest.setTimeout(90_000);

/** Another port is another origin of the same site, as app.example.com is to api.example.com. */
async function frontEnd() {
  const server = createServer((_, response) => response.end('front end')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  later(() => server.close().closeAllConnections());
  return `http://localhost:${server.address().port}`;
}

/** On REST a function sets the CORS headers of its own answers. */
const handlerFor = (origin) => `exports.handler = async () => ({ statusCode: 200, body: 'ran',
  headers: { 'Access-Control-Allow-Origin': '${origin}', 'Access-Control-Allow-Credentials': 'true' } });`;

// The zips have no SQLite driver.
withMysql('a page on a sibling origin', () =>
  withChromium('with the session cookie', () => {
    test.each(['http', 'httpApi'])('reads 200, 401 and 403 of %s routes, if its origin is named', async (api) => {
      const [named, stranger] = [await frontEnd(), await frontEnd()];
      const events = ['GET /user/hello', 'POST /user/hello', 'GET /admin/hello'].map((route) => ({ [api]: route }));
      const cwd = serviceWith(
        { functions: { app: { handler: 'app.handler', events } } },
        { 'app.js': handlerFor(named) },
      );
      const template = await templateOf(cwd, { ...DEPLOYABLE, SESSION_COOKIE: 'true', CORS_ORIGINS: named });
      const local = { DATABASE_URL: (await demoDatabase('mysql')).url, JWT_SECRET: SECRET, JWT_SECRET_ARN: undefined };
      for (const { Environment } of template.all('Lambda::Function'))
        if (Environment?.Variables.DATABASE_URL) Object.assign(Environment.Variables, local);
      const gateway = await serveGateway(cwd, template);

      const context = await (await launchBrowser()).newContext();
      async function statusesFrom(origin) {
        const page = await context.newPage();
        await page.goto(origin);
        return page.evaluate(`Promise.all([
        ['/user/hello'], ['/user/hello', { method: 'POST', headers: { 'Content-Type': 'application/json' } }], ['/admin/hello'], ['/me'],
      ].map(([path, init]) => fetch('${gateway}' + path, { credentials: 'include', ...init }).then((r) => r.status, (e) => e.name)))`);
      }
      expect(await statusesFrom(named)).toEqual([401, 401, 401, 401]);
      const page = await context.newPage();
      await page.goto(`${gateway}/login?next=/me`);
      await page.getByLabel('Username').fill('user');
      await page.getByLabel('Password').fill('123');
      await page.keyboard.press('Enter');
      await page.waitForURL(`${gateway}/me`);
      expect(await statusesFrom(named)).toEqual([200, 200, 403, 200]);
      expect(await statusesFrom(stranger)).toEqual(Array(4).fill('TypeError'));
    });
  }),
);
