import { createRequire } from 'node:module';
import { type Caller, getCaller } from 'rolegate';
import { preload } from 'rolegate/authorizer';
import { asCaller, loadPolicy, type TestCaller, type TestPolicy, type TestRequest } from 'rolegate/testing';

const require = createRequire(import.meta.url);
const policy: TestPolicy = loadPolicy('rules.yml');
const owner: TestCaller = { roles: [], id: 7, username: 'a' };
const requests: TestRequest[] = [
  { method: 'GET', path: '/users/7/orders?page=2', caller: owner },
  { method: 'GET', path: '/users/8', caller: owner },
  { method: 'GET', path: '/other' },
];
const decisions: [string, string, string | undefined][] = requests
  .map((request) => policy.decide(request))
  .map(({ outcome, reason, rule }) => [outcome, reason, rule?.pattern]);
const findings: string[] = policy.lint().map(({ code, subject }) => `${code} ${subject}`);

const callers: (Caller | undefined)[] = [
  getCaller(asCaller({ version: '2.0' }, { roles: ['A'], subject: 's' })),
  getCaller(asCaller({}, { roles: [], id: '9007199254740993' })),
  getCaller(asCaller({})),
];
const extras: (string | undefined)[] = [callers[0]?.subject, callers[1]?.exactId];
const early: () => Promise<void> = preload;
const bundles = ['authorizer', 'login', 'manage', 'console', 'preflight'];

console.log(
  JSON.stringify({
    decisions,
    findings,
    callers,
    extras,
    preload: typeof early,
    plugin: typeof require('rolegate/serverless'),
    bundles: bundles.map((name) => typeof require(`rolegate/build/${name}.js`).handler),
  }),
);
