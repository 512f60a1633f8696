import { createRequire } from 'node:module';
import { type Caller, type CompiledRules, compileRules, type DecidingRule, getCaller, type Rule } from 'rolegate';
import { handler as authorizer, preload } from 'rolegate/authorizer';
import { handler as consolePage } from 'rolegate/console';
import { handler as login } from 'rolegate/login';
import { handler as manage } from 'rolegate/manage';
import { asCaller, loadPolicy, type TestCaller, type TestPolicy, type TestRequest } from 'rolegate/testing';

const require = createRequire(import.meta.url);
const policy: TestPolicy = loadPolicy('rules.yml');
const user: TestCaller = { roles: ['ROLE_USER'], id: 7, username: 'a' };
const requests: TestRequest[] = [
  { method: 'GET', path: '/user/blue%20hat', caller: user },
  { method: 'GET', path: '/user/f%23%20tips?page=2#top', caller: user },
  { method: 'GET', path: '/reports/2026/a.csv', caller: { roles: ['ROLE_AUDITOR'], subject: 's' } },
  { method: 'GET', path: '/admin' },
];
const decisions: [string, string, string | undefined][] = requests
  .map((request) => policy.decide(request))
  .map(({ outcome, reason, rule }) => [outcome, reason, rule?.pattern]);

const rules: Rule[] = [{ id: 1, pattern: '/Admin/**', roles: ['A'] }];
const compiled: CompiledRules = compileRules(rules, { ignoreCase: true });
const found: DecidingRule | undefined = compiled.find('GET', '/admin/a');
const caller: Caller | undefined = getCaller(asCaller({ version: '2.0' }, user));
const early: () => Promise<void> = preload;
const answers: { statusCode: number }[] = [await login({}), await manage({})];

console.log(
  JSON.stringify({
    decisions,
    findings: policy.lint().map(({ code }) => code),
    found: found?.id,
    caller,
    warmUp: await authorizer({ source: 'serverless-plugin-warmup' }, { functionName: 'gate' }),
    statuses: answers.map(({ statusCode }) => statusCode),
    functions: [early, consolePage, require('rolegate/serverless')].map((value) => typeof value),
  }),
);
