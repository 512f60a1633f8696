import { unavailable } from '../../lib/store/db/errors';
import { proxyEvent } from '../support/events';
import { demoInstance } from '../support/instance';

const headers = { 'Content-Type': 'application/x-www-form-urlencoded', 'Sec-Fetch-Mode': 'navigate' };
const goDown = (app) => Object.assign(app.hooks, { around: () => Promise.reject(unavailable('down')) });

test.each([
  ['the database is down', '123', 503, 'The database is unavailable'],
  ['the form is too large', 'x'.repeat(5000), 413, 'at most 4096 bytes'],
])('if %s, the sign-in form is answered with a page', async (_, password, statusCode, text) => {
  const app = await demoInstance('sqlite', { SESSION_COOKIE: 'true' });
  goDown(app);
  expect(
    await app.handle(proxyEvent('POST /login', { headers, body: `username=user&password=${password}` })),
  ).toMatchObject({
    statusCode,
    headers: { 'Content-Type': expect.stringContaining('text/html') },
    body: expect.stringContaining(text),
  });
});

test('while the database is down, the sign-out page still takes the cookie away, and says what is left', async () => {
  const app = await demoInstance('sqlite', { SESSION_COOKIE: 'true' });
  const signedIn = await app.handle(proxyEvent('POST /login', { headers, body: 'username=user&password=123' }));
  const options = { headers: { ...headers, Cookie: signedIn.multiValueHeaders['Set-Cookie'][0].split(';')[0] } };
  goDown(app);
  expect((await app.handle(proxyEvent('GET /logout', options))).body).toContain('>Sign out</button>');
  const answer = await app.handle(proxyEvent('POST /logout', options));
  expect(answer.multiValueHeaders['Set-Cookie'][0]).toContain('Max-Age=0');
  expect((await app.handle(proxyEvent(`GET /${answer.headers.Location}`))).body).toContain('could not revoke');
});
