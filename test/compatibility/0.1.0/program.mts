import { createRequire } from 'node:module';
import { type Caller, type CompiledRules, compileRules, type DecidingRule, getCaller, type Rule } from 'rolegate';
import { handler as authorizer } from 'rolegate/authorizer';
import { handler as page } from 'rolegate/console';
import { handler as login } from 'rolegate/login';
import { handler as manage } from 'rolegate/manage';

const context = { userId: '7', username: 'a', roles: 'A,B' };
const found: Caller | undefined = getCaller({ requestContext: { authorizer: { lambda: context } } });
const { id, username, roles }: { id: number; username: string; roles: string[] } = found as Caller;
const caller: Caller = { id, username, roles };

const rules: Rule[] = [
  { id: 1, pattern: '/a/**', roles: ['A'], methods: null, priority: null },
  { id: 2, pattern: '/a/*.pdf', roles: [], methods: ['GET'], priority: -1 },
  { id: 3, pattern: '/b/{', roles: ['A'] },
];
const compiled: CompiledRules = compileRules(rules, { ignoreCase: true });
const ids: (number | undefined)[] = ['/A/x.PDF', '/a/x', '/c'].map((path) => compiled.find('GET', path)?.id);
const broken: DecidingRule | undefined = compileRules(rules).find('GET', '/b/c');

type Http = (event: unknown) => Promise<{ statusCode: number; headers: Record<string, string>; body: string }>;
const served: Http[] = [login, manage, page];
const gate: (event: unknown, context?: { functionName?: string }) => Promise<{ principalId: string } | { errorMessage: 'Unauthorized' }> = authorizer;

console.log(
  JSON.stringify({
    caller,
    found: ids,
    problem: typeof broken?.problem,
    handlers: [gate, ...served].map((handler) => typeof handler),
    name: createRequire(import.meta.url)('rolegate/package.json').name,
  }),
);
