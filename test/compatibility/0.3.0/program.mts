import { createRequire } from 'node:module';
import { type Caller, compileRules, type DecidingRule, getCaller } from 'rolegate';
import { handler as authorizer } from 'rolegate/authorizer';
import { handler as login } from 'rolegate/login';
import { asCaller, loadPolicy, type TestPolicy } from 'rolegate/testing';

const require = createRequire(import.meta.url);
const policy: TestPolicy = loadPolicy('rules.yml');
const guest = { roles: ['ROLE_GUEST'] };
const decisions: [string, string, string | undefined][] = ['/reports/2026/a.csv', '/admin', '/a/../b']
  .map((path) => policy.decide({ method: 'GET', path, caller: guest }))
  .map(({ outcome, reason, rule }) => [outcome, reason, rule?.pattern]);

const broken: DecidingRule | undefined = compileRules([{ id: 4, pattern: '/a/:id', roles: ['A'] }]).find('GET', '/a/1');
const { authorizer: enhancedAuthContext } = asCaller({}, { id: 7, username: 'a', roles: ['A'] }).requestContext;
const caller: Caller | undefined = getCaller({ enhancedAuthContext });
const warmUp = await authorizer({ source: 'serverless-plugin-warmup' }, { functionName: 'gate' });
const answer: { statusCode: number; cookies?: string[] } = await login({});

console.log(
  JSON.stringify({
    decisions,
    broken: [broken?.id, broken?.roles],
    caller,
    warmUp,
    status: answer.statusCode,
    preloaded: require.resolve('rolegate/build/authorizer-preloaded.mjs').endsWith('.mjs'),
  }),
);
