import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { asCaller, loadPolicy } from 'rolegate/testing';
import { handler } from './reports';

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

test('the function sees its caller', async () => {
  const event = { path: '/reports/1' } as Parameters<typeof handler>[0];
  expect((await handler(asCaller(event, user))).body).toBe('/reports/1 for seven');
  expect((await handler(asCaller(event))).body).toBe('/reports/1 for anyone');
});
