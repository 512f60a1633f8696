import { later } from '../support/cleanup';
import { emptyDatabase } from '../support/database';
import { restEvent } from '../support/events';
import { demoInstance, startInstance } from '../support/instance';

test('routes work under a prefix and on payload 2.0, and others get a problem document', async () => {
  const app = await demoInstance();
  const body = 'username=user&password=123';
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  const requestContext = { http: { method: 'POST', sourceIp: '192.0.2.7' } };
  expect(await app.handle({ version: '2.0', rawPath: '/prod/login', headers, body, requestContext })).toMatchObject({
    statusCode: 200,
  });
  expect(app.logs.at(-1).address).toBe('192.0.2.7');
  expect(await app.send('GET /login')).toMatchObject({
    status: 405,
    headers: { Allow: 'POST', 'Content-Type': 'application/problem+json' },
  });
  expect((await app.send('GET /nothing')).body).toEqual({
    type: 'about:blank',
    title: 'Not Found',
    status: 404,
    code: 'not-found',
    detail: 'There is no such route',
  });
});

test('only the listed origins may read an answer', async () => {
  const app = await demoInstance();
  const allowed = async (request, Origin) =>
    (await app.send(request, { headers: { Origin } })).headers['Access-Control-Allow-Origin'];
  expect(await allowed('GET /me', 'https://a.example')).toBeUndefined();
  process.env.CORS_ORIGINS = 'https://a.example, https://b.example';
  later(() => delete process.env.CORS_ORIGINS);
  expect(await allowed('GET /me', 'https://b.example')).toBe('https://b.example');
  expect(await allowed('OPTIONS /admin/hello', 'https://a.example')).toBe('https://a.example');
  expect(await allowed('GET /me', 'https://a.example.evil')).toBeUndefined();
});

test('a database that is not migrated gets a message that names the command', async () => {
  const app = await startInstance((await emptyDatabase('sqlite')).url);
  expect(await app.login('admin')).toMatchObject({
    status: 503,
    body: { detail: expect.stringContaining('rolegate migrate') },
  });
  await expect(app.authorize(restEvent('/hello'))).rejects.toThrow('rolegate migrate');
});
