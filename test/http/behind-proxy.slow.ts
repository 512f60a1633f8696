import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { launchBrowser } from '../support/browser';
import { later } from '../support/cleanup';
import { proxyEvent } from '../support/events';
import { demoInstance } from '../support/instance';
import { withChromium } from '../support/needs';

async function listen(serve) {
  const server = createServer(serve).listen(0, '127.0.0.1');
  await once(server, 'listening');
  later(() => server.close().closeAllConnections());
  return `http://localhost:${server.address().port}`;
}

withChromium('behind a proxy that asks for HTTP Basic and drops Sec-Fetch-Site', () => {
  test('a front end on another origin gets its user back, signed in and then signed out', async () => {
    const frontEnd = await listen((_, response) => response.end('front end'));
    const app = await demoInstance('sqlite', { SESSION_COOKIE: 'true', CORS_ORIGINS: frontEnd });
    const api = await listen(async (request, response) => {
      const { 'sec-fetch-site': dropped, host: Host, ...headers } = request.headers;
      if (!headers.authorization) return response.writeHead(401, { 'WWW-Authenticate': 'Basic' }).end();
      const options = { headers: { ...headers, Host }, body: await text(request) };
      const answer = await app.handle(proxyEvent(`${request.method} ${request.url}`, options));
      response.writeHead(answer.statusCode, { ...answer.headers, ...answer.multiValueHeaders }).end(answer.body);
    });
    const page = await (await launchBrowser()).newPage({ httpCredentials: { username: 'staging', password: 'x' } });

    await page.goto(`${api}/login?next=${frontEnd}/orders`);
    await page.getByLabel('Username').fill('user');
    await page.getByLabel('Password').fill('123');
    await page.keyboard.press('Enter');
    await page.waitForURL(`${frontEnd}/orders`, { timeout: 10_000 });

    await page.goto(`${api}/logout?next=${frontEnd}/bye`);
    expect(await page.locator('strong').innerText()).toBe('user');
    await page.getByRole('button').click();
    await page.waitForURL(`${frontEnd}/bye`, { timeout: 10_000 });
    expect((await page.context().cookies()).map(({ name }) => name)).toEqual(['rolegate-signed-out']);
  });
});
