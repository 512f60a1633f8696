import { httpApiEvent, proxyEvent, restEvent } from '../support/events';
import { demoInstance, SECRET, startInstance } from '../support/instance';
import { commandOn } from '../support/run';
import { statusOf } from '../support/tutorial';

const ENV = { SESSION_COOKIE: 'true', CORS_ORIGINS: '*,https://app.example.com' };
const FORM = { 'Content-Type': 'application/x-www-form-urlencoded', 'Sec-Fetch-Site': 'same-origin' };

let app;
let cookie;
const post = (url, body, headers = {}, instance = app) =>
  instance.handle(proxyEvent(`POST ${url}`, { body, headers: { ...FORM, ...headers } }));
const signIn = (query = 'next=/x', headers = {}, instance = app) =>
  post(`/login?${query}`, 'username=admin&password=123', headers, instance);
const cookieFrom = ({ multiValueHeaders }) => multiValueHeaders['Set-Cookie'][0].split(';')[0];
beforeAll(async () => {
  app = await demoInstance('sqlite', ENV);
  cookie = cookieFrom(await signIn());
});

describe.each([
  [
    'rest',
    (cookies, options) =>
      restEvent('/admin/hello', { ...options, headers: { cOOkie: cookies.join('; '), ...options?.headers } }),
  ],
  [
    'http',
    (cookies, options) => ({
      ...httpApiEvent('/admin/hello', { ...options, headers: { Host: 'api.example.com', ...options?.headers } }),
      cookies,
    }),
  ],
])('on %s, the cookie', (gateway, eventWith) => {
  const outcome = async (cookies, options) => [
    await statusOf(app.authorize(eventWith(cookies, options)), gateway),
    app.logs.at(-1).credentialFault,
  ];
  const IN = [200, undefined];

  test('counts among others, also malformed ones, and twice, for one query', async () => {
    expect(await outcome(['a=1', 'b={"x": 1, "y"}', '%', '=', cookie, 'z=%E0'])).toEqual(IN);
    app.calls.length = 0;
    expect([await outcome([cookie, cookie]), app.calls]).toEqual([IN, [expect.stringMatching(/^SELECT/)]]);
  });

  test('does not count beside another of its name, damaged, expired, or without its prefix', async () => {
    expect(await outcome([cookie, cookieFrom(await signIn())])).toEqual([401, 'several-credentials']);
    expect(await outcome([cookie.slice(0, 40)])).toEqual([401, 'bad-signature']);
    expect(await outcome([cookie.replace('__Host-', '')])).toEqual([401, undefined]);
    app.clock.ahead = 28_801_000;
    const late = await outcome([cookie]);
    app.clock.ahead = 0;
    expect(late).toEqual([401, 'expired']);
  });

  test('is no bearer token, takes none, and gives way to a bad one', async () => {
    const [name, token] = cookie.split('=');
    expect(await outcome([], { token })).toEqual([401, 'wrong-channel']);
    expect(await outcome([`${name}=${await app.tokenOf('admin')}`])).toEqual([401, 'wrong-channel']);
    expect(await outcome([cookie], { token: 'bad' })).toEqual([401, 'malformed']);
  });

  test.each([
    ['Basic dXNlcjpwYXNz', IN],
    ['Negotiate YII=', IN],
    ['Bearer', [401, 'not-bearer']],
    ['a-token.with-no.scheme', [401, 'not-bearer']],
    ['Basic dXNlcjpwYXNz,Bearer bad', [401, 'not-bearer']],
  ])('beside the Authorization header %j gives %j', async (Authorization, expected) => {
    expect(await outcome([cookie], { headers: { Authorization } })).toEqual(expected);
    expect(await outcome([], { headers: { Authorization } })).toEqual([401, 'not-bearer']);
  });

  test.each([
    ['GET', { 'Sec-Fetch-Site': 'cross-site' }, true],
    ['GET', { 'Sec-Fetch-Site': 'cross-site', 'X-HTTP-Method-Override': 'DELETE' }, false],
    ['POST', { 'Sec-Fetch-Site': 'cross-site', 'X-HTTP-Method-Override': 'GET' }, false],
    ['POST', { 'Sec-Fetch-Site': 'same-origin', Origin: 'null' }, true],
    ['POST', { 'Sec-Fetch-Site': 'same-site', Origin: 'https://api.example.com:8443' }, false],
    ['POST', { 'Sec-Fetch-Site': 'same-site', Origin: 'https://app.example.com' }, true],
    ['POST', { 'Sec-Fetch-Site': 'cross-site', Origin: '*' }, false],
    ['PUT', { Origin: 'https://api.example.com' }, true],
    ['PUT', { Origin: 'https://evil.example' }, false],
    ['POST', { 'Sec-Fetch-Site': 'cross-site', Origin: 'https://app.example.com.other.test' }, false],
    ['POST', { 'Sec-Fetch-Site': 'cross-site', Origin: 'https://app.example.co' }, false],
    ['POST', { 'Sec-Fetch-Site': 'same-site', Origin: 'https://app.example.com:8443' }, false],
    ['POST', { 'Sec-Fetch-Site': 'cross-site', Origin: 'http://app.example.com' }, false],
    ['PUT', { Origin: 'https://api.example.com.other.test' }, false],
    ['PUT', { Origin: 'https://other-api.example.com' }, false],
    ['PUT', { Origin: 'https://api.example.com:8443' }, false],
    ['PUT', { Origin: 'null' }, false],
    ['PUT', {}, true],
  ])('with %s and %j counts: %s', async (method, headers, counts) => {
    expect(await outcome([cookie], { method, headers })).toEqual(counts ? IN : [401, 'cross-origin']);
  });
});

test('it is set where each gateway takes it, for no script and no other host', async () => {
  const [set] = (await signIn()).multiValueHeaders['Set-Cookie'];
  expect(set).toMatch(/^__Host-rolegate-\w{8}=[\w.-]+; Max-Age=28800; Path=\/; HttpOnly; Secure; SameSite=Lax$/);
  const event = {
    ...httpApiEvent('/login', { method: 'POST', headers: { ...FORM, 'Sec-Fetch-Mode': 'navigate' } }),
    body: 'username=user&password=123',
  };
  const answer = await app.handle(event);
  expect([answer.statusCode, answer.cookies.length, answer.multiValueHeaders]).toEqual([303, 1, undefined]);
  expect(
    JSON.parse((await app.handle({ ...httpApiEvent('/me'), cookies: [answer.cookies[0].split(';')[0]] })).body)
      .username,
  ).toBe('user');
});

test("it opens the caller's own routes, and never /manage", async () => {
  const headers = { Cookie: cookie };
  const statuses = [
    app.send('GET /me', { headers }),
    app.send('POST /me/check', { headers, body: { requests: [] } }),
    app.send('GET /manage/rules', { headers }),
  ];
  expect((await Promise.all(statuses)).map(({ status }) => status)).toEqual([200, 200, 401]);
});

test('"check --token" and the API explain it as the cookie that it is, however it is pasted', async () => {
  const [token, value] = [await app.tokenOf('admin'), cookie.split('=')[1]];
  for (const pasted of [value, cookie, `Cookie: a=1; ${cookie}; b=2`]) {
    const { body } = await app.send('POST /manage/check', {
      token,
      body: { method: 'GET', path: '/admin', token: pasted },
    });
    expect(body).toMatchObject({ outcome: 'allow', caller: { username: 'admin', isCookie: true } });
  }
  const { stdout } = await commandOn(app.url, { JWT_SECRET: SECRET })('check GET /admin --token', value);
  expect(stdout).toMatch(/^ALLOW.*admin \(by a session cookie/s);
});

test('a program that posts a form gets its JSON and no cookie', async () => {
  const answer = await post('/login', 'username=admin&password=123', { Accept: 'text/html, */*' });
  expect([Object.keys(answer).sort(), JSON.parse(answer.body).token_type]).toEqual([
    ['body', 'headers', 'statusCode'],
    'Bearer',
  ]);
});

test('without SESSION_COOKIE there is no page, and the cookie is nothing', async () => {
  const plain = await startInstance(app.url);
  expect([
    (await plain.send('GET /login')).status,
    await plain.status('/admin/hello', undefined, { headers: { Cookie: cookie } }),
  ]).toEqual([405, 401]);
  expect((await signIn('next=/x', {}, plain)).multiValueHeaders).toBeUndefined();
});

test('it outlasts a rotation of the key, and a stage with another key neither takes nor replaces it', async () => {
  const JWT_SECRET = SECRET.toUpperCase();
  const [rotated, other] = [
    await startInstance(app.url, { ...ENV, JWT_SECRET, JWT_SECRET_PREVIOUS: SECRET }),
    await startInstance(app.url, { ...ENV, JWT_SECRET }),
  ];
  const statusAt = (instance) => instance.status('/admin/hello', undefined, { headers: { Cookie: cookie } });
  expect([await statusAt(rotated), await statusAt(other)]).toEqual([200, 401]);
  expect(cookieFrom(await signIn('next=/x', {}, other)).split('=')[0]).not.toBe(cookie.split('=')[0]);
});

test.each([
  ['/prod/a?b=c#d', '/prod/a?b=c#d'],
  ['/用户\r\nX: y', '/%E7%94%A8%E6%88%B7X:%20y'],
  ...[
    '//evil.example',
    '/\\evil.example',
    '/\t/evil.example',
    '/.//evil.example',
    'https://evil.example',
    'javascript:1',
    '//rolegate.invalid@evil.example',
    '',
  ].map((next) => [next, 'logout']),
])('next=%j leads to %s', async (next, Location) => {
  expect(await signIn(`next=${encodeURIComponent(next)}`)).toMatchObject({ statusCode: 303, headers: { Location } });
});

test.each([
  ['https://app.example.com/orders?a=b#c', 'https://app.example.com/orders?a=b#c'],
  ['https://APP.example.com', 'https://app.example.com/'],
  ...[
    'http://app.example.com/',
    'https://app.example.com:8443/',
    'https://app.example.com.other.test/',
    'https://app.example.com@other.test/',
    'https://other.test@app.example.com/',
    'https://other.test\\@app.example.com/',
    'blob:https://app.example.com/1',
    '//app.example.com/',
    '*',
  ].map((next) => [next, 'logout']),
])('with that origin in CORS_ORIGINS, next=%j leads to %s', async (next, Location) => {
  expect(await signIn(`next=${encodeURIComponent(next)}`)).toMatchObject({ statusCode: 303, headers: { Location } });
});

test('another origin can sign nobody in or out, and a sign-out ends the token', async () => {
  const [foreign, Cookie] = [{ 'Sec-Fetch-Site': 'same-site' }, cookieFrom(await signIn())];
  const status = () => app.status('/admin/hello', undefined, { headers: { Cookie } });
  expect([
    (await signIn('next=/x', foreign)).statusCode,
    (await post('/logout?next=x', '', { ...foreign, Cookie })).statusCode,
  ]).toEqual([403, 403]);
  expect([(await post('/logout', '', { ...foreign, Cookie })).statusCode, await status()]).toEqual([401, 200]);
  expect((await post('/logout?next=x', '', { Cookie })).multiValueHeaders['Set-Cookie'][0]).toMatch('=; Max-Age=0');
  expect(await status()).toBe(401);
});

test("the page cannot be framed, keeps a name as text, and shares /login's throttle and its one answer", async () => {
  const attempt = (username) => post('/login?next=/x', `username=${encodeURIComponent(username)}&password=wrong`);
  const [known, unknown] = [await attempt('javaboy'), await attempt('"><script>')];
  expect([known.statusCode, known.headers['Content-Security-Policy']]).toEqual([
    401,
    expect.stringContaining("frame-ancestors 'none'"),
  ]);
  expect(unknown.body).toBe(known.body.replace('javaboy', '&#34;&#62;&#60;script&#62;'));
  for (let tried = 1; tried < 10; tried++) await app.login('javaboy', 'wrong');
  expect(await attempt('javaboy')).toMatchObject({ statusCode: 429, headers: { 'Retry-After': expect.any(String) } });
});
