import { ALL_METHODS, METHODS, type Method, methodBit } from '../rules/methods';
import { mendedPattern } from '../rules/pattern';
import type { Policy } from '../rules/policy';
import { ruleTitle } from '../rules/rule';
import type { Entry } from '../rules/rule-set';
import { type Spend, WORK_LIMIT, withinBudget } from './budget';
import { type Example, type ExampleFinder, exampleFinder } from './examples';
import { type Finding, some } from './finding';
import { winnerOf } from './frontier';
import { regions } from './regions';

/** A route of the API, with its path written as a pattern. */
export interface RouteToCover {
  title: string;
  methods: readonly Method[];
  segments: Entry['segments'];
}

interface Tools {
  policy: Policy;
  spend: Spend;
  findExample: ExampleFinder;
}

export function findingOn({ rule }: Entry, code: Finding['code'], message: string): Finding {
  return { code, subject: ruleTitle(rule), ruleId: rule.id, message };
}

export function lintRules(
  policy: Policy,
  routes: readonly RouteToCover[] = [],
  workLimit: number = WORK_LIMIT,
): Finding[] {
  const { entries } = policy.rules;
  const findings = [...lintEmptiness(policy), ...entries.flatMap(lintAlone)];
  const findExample = exampleFinder([policy]);
  let done = 0;
  const complete = withinBudget(workLimit, (spend) => {
    const tools = { policy, spend, findExample };
    for (const entry of entries) {
      if (entry.rule.problem === undefined) findings.push(...lintCoverage(tools, entry), ...lintMethods(tools, entry));
      done++;
    }
    for (const route of routes) {
      findings.push(...lintRoute(tools, route));
      done++;
    }
  });
  if (!complete) {
    const message = `Stopped at the work limit, having compared ${done} of ${entries.length + routes.length} rules and routes. There may be more findings.`;
    findings.push({ code: 'work-limit', subject: 'lint', message });
  }
  return findings;
}

export function lintEmptiness({ rules, rejectPublic }: Policy): Finding[] {
  if (rules.entries.length > 0 || rejectPublic) return [];
  const message =
    'There are no rules, so every URL is public. If you expected some, they are not in the table menu of this database.';
  return [{ code: 'no-rules', subject: 'menu', message }];
}

/** What can be seen without the other rules. */
export function lintAlone(entry: Entry): Finding[] {
  const { pattern, roles, problem } = entry.rule;
  if (problem !== undefined) {
    const prefix = entry.segments.map((segment) => (segment.kind === 'literal' ? segment.text : '**')).join('/');
    return [findingOn(entry, 'broken-rule', `Cannot be read, so it denies everyone on /${prefix}: ${problem}.`)];
  }
  const mended = mendedPattern(pattern);
  return [
    ...(mended
      ? [findingOn(entry, 'mended-pattern', `${JSON.stringify(pattern)} is read as ${JSON.stringify(mended)}.`)]
      : []),
    ...(roles.length === 0 ? [findingOn(entry, 'no-roles', 'Has no roles, so it denies everyone.')] : []),
  ];
}

function lintCoverage({ policy, spend, findExample }: Tools, entry: Entry): Finding[] {
  const earlier = new Set<Entry>();
  let mayDecide = false;
  for (const { steps, own } of regions(entry, policy.rules, spend)) {
    for (const method of METHODS.filter((name) => entry.methods & methodBit(name))) {
      const winner = winnerOf(own, method) ?? entry;
      if (winner !== entry) earlier.add(winner);
      else if (findExample(steps, method, [[policy, entry]], false)) return [];
      else mayDecide = true;
    }
  }
  if (mayDecide) {
    return [findingOn(entry, 'unproved', 'Found no request that it decides, but could not prove that there is none.')];
  }
  const covering = [...earlier].sort((a, b) => a.rank - b.rank).map(({ rule }) => rule);
  const verb = covering.length > 1 ? 'come first and together cover' : 'comes first and covers';
  const finding = findingOn(entry, 'never-decides', `Can never decide: ${some(covering.map(ruleTitle))} ${verb} it.`);
  return [{ ...finding, coveredBy: covering.map((rule) => rule.id) }];
}

/** Looks under a pattern for requests that no rule matches. */
function unmatched(
  { policy, spend, findExample }: Tools,
  pattern: Parameters<typeof regions>[0],
  methods: readonly Method[],
): { shown: Method[]; example: Example | undefined; possible: boolean } {
  const examples = new Map<Method, Example>();
  let possible = false;
  for (const { steps, own } of regions(pattern, policy.rules, spend)) {
    for (const method of methods.filter((name) => !examples.has(name) && !winnerOf(own, name))) {
      possible = true;
      const example = findExample(steps, method, [[policy, undefined]], false);
      if (example) examples.set(method, example);
    }
  }
  return { shown: methods.filter((method) => examples.has(method)), example: [...examples.values()][0], possible };
}

function lintMethods(tools: Tools, entry: Entry): Finding[] {
  if (entry.methods === ALL_METHODS || tools.policy.rejectPublic) return [];
  const { shown, example, possible } = unmatched(tools, entry, METHODS);
  if (example) return [{ ...findingOn(entry, 'methods-left-public', `Leaves ${shown.join(', ')} public.`), example }];
  return possible ? [findingOn(entry, 'unproved', 'Could not prove that other rules cover its other methods.')] : [];
}

function lintRoute(tools: Tools, { title: subject, methods, segments }: RouteToCover): Finding[] {
  const { example, possible } = unmatched(tools, { segments, matchesRoot: false, rank: 0 }, methods);
  const result = tools.policy.rejectPublic ? 'refused to everyone' : 'public';
  if (example)
    return [
      { code: 'uncovered-route', subject, message: `No rule covers it all, and the rest is ${result}.`, example },
    ];
  return possible ? [{ code: 'unproved', subject, message: 'Could not prove that the rules cover this route.' }] : [];
}
