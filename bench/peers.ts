import { preparsePolicySet, statefulIsAuthorized } from '@cedar-policy/cedar-wasm/nodejs';
import { newEnforcer, newModelFromString } from 'casbin';
import createRouter, { type HTTPMethod } from 'find-my-way';
import type { DraftRule } from '../lib/rules/draft';
import { type Call, regexOf } from './mix';

/** Each peer only has to find the first matching rule. The role check is left to a set lookup, in its favour. */
export type Finder = (call: Call) => DraftRule | undefined;

const methodsOf = ({ methods }: DraftRule): readonly string[] =>
  methods.length > 0 ? methods : ['GET', 'POST', 'PUT', 'DELETE'];

/** One policy line a rule, a matcher with its regular expressions compiled beforehand, and a stop at the first hit. */
export async function casbin(rules: readonly DraftRule[]): Promise<Finder> {
  const enforcer = await newEnforcer(
    newModelFromString(`[request_definition]\nr = path, method\n[policy_definition]\np = rule
[policy_effect]\ne = some(where (p.eft == allow))\n[matchers]\nm = hits(r.path, r.method, p.rule)`),
  );
  const tests = rules.map((rule) => ({ regex: regexOf(rule.pattern), methods: methodsOf(rule) }));
  await enforcer.addFunction('hits', (path: string, method: string, index: number) => {
    const { regex, methods } = tests[index] as (typeof tests)[number];
    return methods.includes(method) && regex.test(path);
  });
  await enforcer.addPolicies(rules.map((_, index) => [String(index)]));
  return ({ path, method }) => {
    const [found, [index]] = enforcer.enforceExSync(path, method);
    return found ? rules[Number(index)] : undefined;
  };
}

/** Policies parsed beforehand, with the first three segments in their scope, where Cedar rules them out soonest. */
export function cedar(rules: readonly DraftRule[]): Finder {
  const split = (path: string): [string, string[]] => {
    const segments = path.split('/');
    return [segments.slice(0, 4).join('/'), segments.slice(4)];
  };
  const policies = rules.map((rule) => {
    const [base, rest] = split(rule.pattern);
    const conditions = [
      rest.at(-1) === '**' ? `context.depth >= ${rest.length - 1}` : `context.depth == ${rest.length}`,
      ...rest.flatMap((segment, index) => (/^(\{|\*+$)/.test(segment) ? [] : `context.s${index} like "${segment}"`)),
      `${JSON.stringify(methodsOf(rule))}.contains(context.method)`,
    ];
    return `permit(principal, action, resource == Api::"${base}") when { ${conditions.join(' && ')} };`;
  });
  preparsePolicySet('rules', { staticPolicies: { ...policies } as unknown as Record<string, string> });
  return ({ path, method }) => {
    const [base, rest] = split(path);
    const answer = statefulIsAuthorized({
      principal: { type: 'User', id: 'any' },
      action: { type: 'Action', id: 'call' },
      resource: { type: 'Api', id: base },
      context: {
        method,
        depth: rest.length,
        ...Object.fromEntries(rest.map((segment, index) => [`s${index}`, segment])),
      },
      preparsedPolicySetId: 'rules',
      entities: [],
    });
    if (answer.type !== 'success') throw new Error(JSON.stringify(answer.errors));
    return rules[Math.min(...answer.response.diagnostics.reason.map(Number))];
  };
}

export function findMyWay(rules: readonly DraftRule[]): Finder {
  const router = createRouter();
  for (const rule of rules) {
    const route = rule.pattern.replace(/\{(\w+)\}/g, ':$1').replace(/\/\*(?!\*)/, '/:id');
    const routes = route.endsWith('/**') ? [route.slice(0, -1), route.slice(0, -3)] : [route];
    for (const method of methodsOf(rule) as HTTPMethod[]) {
      for (const path of routes) if (!router.hasRoute(method, path)) router.on(method, path, () => {}, rule);
    }
  }
  return ({ path, method }) => router.find(method as HTTPMethod, path)?.store;
}
