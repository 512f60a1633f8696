import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { getCaller } from 'rolegate';
import { asCaller, loadPolicy } from 'rolegate/testing';

const policy = loadPolicy(join(__dirname, 'rules.yml'));
const user = { id: 7, username: 'seven', roles: ['ROLE_USER'] };

test.each([
  ['/health', undefined, 'allow'],
  ['/reports/1', undefined, 'unauthenticated'],
  ['/reports/1', { roles: ['ROLE_ADMIN'] }, 'allow'],
  ['/users/7/orders', user, 'allow'],
  ['/users/8/orders', user, 'deny'],
  ['/admin/users', user, 'deny'],
])('GET %s by %j: %s', (path, caller, outcome) => {
  expect(policy.decide({ method: 'GET', path, caller }).outcome).toBe(outcome);
});

test('the rules keep their guarantees, and lint finds nothing', () => {
  expect(policy.lint()).toEqual([]);
});

test('a function sees its caller', async () => {
  const handler = async (event: { requestContext: object }) => ({
    statusCode: 200,
    body: `Hello ${getCaller(event)?.username ?? 'anyone'}`,
  });
  expect((await handler(asCaller({ path: '/reports/1' }, user))).body).toBe('Hello seven');
  expect((await handler(asCaller({ version: '2.0' }))).body).toBe('Hello anyone');
});
