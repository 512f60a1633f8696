import { some } from '../../base/text';
import { decide } from '../../rules/decide';
import { patternWarning, seemsGreedy } from '../../rules/foreign-syntax';
import { compileGuarantees, type Guarantee, guaranteeTitle, PROMISES } from '../../rules/guarantee';
import { ALL_METHODS, METHODS, type Method, methodBit } from '../../rules/methods';
import { mendedPattern } from '../../rules/pattern';
import type { Policy } from '../../rules/policy';
import { admits, RESERVED_ROLES, reservedLookalike } from '../../rules/roles';
import { ruleTitle } from '../../rules/rule';
import type { Entry } from '../../rules/rule-set';
import { anonymousExamples } from '../engine/anonymous';
import { type Spend, WORK_LIMIT, withinBudget } from '../engine/budget';
import { type Example, findExample } from '../engine/examples';
import { type Frontier, winnerOf } from '../engine/frontier';
import { allSegments, type Language } from '../engine/languages';
import { coveringIgnoringCase } from '../engine/letter-case';
import { prove } from '../engine/proof';
import { regions } from '../engine/regions';
import type { Step } from '../engine/steps';
import type { Finding } from './finding';
import { garbledWarning } from './garbled-text';
import { lintGroups } from './groups';
import { lintTenantPaths } from './tenants';

/** A route of the API, with its path written as a pattern. */
export interface RouteToCover {
  title: string;
  methods: readonly Method[];
  segments: Entry['segments'];
  /** Whether a browser's CORS preflight, which carries no token, goes to its authorizer. */
  getsPreflights?: boolean;
}

interface Tools {
  policy: Policy;
  spend: Spend;
  segments: Language;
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
  const findings = [...lintEmptiness(policy), ...lintRoles(policy), ...entries.flatMap(lintAlone)];
  let done = 0;
  const complete = withinBudget(workLimit, (spend) => {
    const tools = { policy, spend, segments: allSegments(policy.settings.allowEncoded, spend) };
    const covering = coveringIgnoringCase(policy, tools);
    for (const entry of entries) {
      if (entry.rule.problem === undefined) {
        const coverage = lintCoverage(tools, entry);
        findings.push(...(coverage.length > 0 ? coverage : lintCase(policy, entry, covering(entry))));
        findings.push(...lintMethods(tools, entry), ...lintDepth(tools, entry));
      }
      done++;
    }
    findings.push(...lintTenantPaths(policy, spend));
    const anonymous = anonymousExamples(policy, spend);
    for (const route of routes) {
      findings.push(...lintRoute(tools, route));
      const example = route.getsPreflights && anonymous(route.segments, 'OPTIONS').refused;
      const message =
        "A browser's CORS preflight would get 401. Give it an OPTIONS route with no authorizer, as the plugin does with CORS_ORIGINS.";
      if (example) findings.push({ code: 'preflight-refused', subject: route.title, message, example });
      done++;
    }
  });
  if (!complete) {
    const message = `Stopped at the work limit, having compared ${done} of ${entries.length + routes.length} rules and routes. There may be more findings.`;
    findings.push({ code: 'work-limit', subject: 'lint', message });
  }
  return [...lintGuarantees(policy), ...lintProofs(policy, workLimit), ...findings];
}

function lintGuarantees(policy: Policy): Finding[] {
  const { guarantees } = policy;
  const known = new Set(policy.roles.map(({ name }) => name));
  const findings: Finding[] = [];
  for (const { rule } of PROMISES.flatMap((kind) => compileGuarantees(guarantees, kind, false).entries)) {
    const subject = guaranteeTitle(guarantees[rule.id as number] as Guarantee);
    const doubt = patternWarning(rule.pattern);
    if (rule.problem !== undefined)
      findings.push({
        code: 'guarantee-broken',
        subject,
        message: `Cannot be read: ${rule.problem}. An "only" then denies everyone below its literal prefix.`,
      });
    else if (doubt) findings.push({ code: 'doubtful-pattern', subject, message: doubt });
    const garbled = garbledWarning(rule.pattern);
    if (garbled) findings.push({ code: 'garbled-pattern', subject, message: garbled });
    for (const name of rule.roles.filter((one) => !known.has(one) && !RESERVED_ROLES.has(one))) {
      const message = `Names the role ${name}, which does not exist. If the role was renamed, put its new name in the guarantee.`;
      findings.push({ code: 'unknown-role', subject, message });
    }
  }
  return findings;
}

/** Only plain SQL can break a guarantee, since every save is proved. */
function lintProofs(policy: Policy, workLimit: number): Finding[] {
  const findings: Finding[] = [];
  const { breaches, complete } = prove(policy, policy.guarantees, undefined, workLimit);
  for (const { guarantee, message, example } of breaches) {
    findings.push({
      code: example ? 'guarantee-broken' : 'unproved',
      subject: guaranteeTitle(guarantee),
      message: `The rules do not keep this guarantee. ${message}`,
      example,
    });
  }
  if (!complete)
    findings.push({
      code: 'work-limit',
      subject: 'guarantees',
      message: 'Stopped at the work limit, before all guarantees were proved.',
    });
  return findings;
}

/** The paths under a pattern that matter to the rules: those that are unlike anything else in them. */
function* under(
  pattern: Pick<Entry, 'segments' | 'matchesRoot'>,
  { policy: { rules }, ...walk }: Tools,
): Generator<[readonly Step[], Frontier]> {
  for (const { steps, frontiers } of regions(
    { ...pattern, ignoreCase: rules.ignoreCase },
    [{ rules, split: false }],
    walk,
  )) {
    yield [steps, frontiers[0] as Frontier];
  }
}

/** Confirms an example by the real decision. */
const isDecidedBy = (policy: Policy, entry: Entry | undefined) => (example: Example) => {
  const { outcome, rule } = decide(policy, undefined, example);
  return outcome !== 'deny' && rule === entry?.rule;
};

export function lintEmptiness({ rules, settings }: Policy): Finding[] {
  if (rules.entries.length > 0 || settings.unmatched !== 'public') return [];
  const message =
    'There are no rules, so every URL is public. If you expected some, they are not in the table menu of this database.';
  return [{ code: 'no-rules', subject: 'menu', message }];
}

function* lintRoles(policy: Policy): Generator<Finding> {
  yield* lintGroups(policy);
  for (const { name } of policy.roles) {
    const reserved = reservedLookalike(name);
    if (reserved)
      yield {
        code: 'reserved-name',
        subject: name,
        message: `MySQL treats this name as equal to the reserved ${reserved}, so no rule can use ${reserved}. Rename the role.`,
      };
  }
}

/** What can be seen without the other rules. */
export function lintAlone(entry: Entry): Finding[] {
  const { pattern, roles, problem } = entry.rule;
  const warning = garbledWarning(pattern);
  const garbled = warning ? [findingOn(entry, 'garbled-pattern', warning)] : [];
  if (problem !== undefined) {
    const prefix = entry.segments.map((segment) => (segment.kind === 'literal' ? segment.text : '**')).join('/');
    return [
      findingOn(entry, 'broken-rule', `Cannot be read, so it denies everyone on /${prefix}: ${problem}.`),
      ...garbled,
    ];
  }
  const mended = mendedPattern(pattern);
  const doubt = patternWarning(pattern);
  return [
    ...garbled,
    ...(doubt ? [findingOn(entry, 'doubtful-pattern', doubt)] : []),
    ...(mended
      ? [findingOn(entry, 'mended-pattern', `${JSON.stringify(pattern)} is read as ${JSON.stringify(mended)}.`)]
      : []),
    ...(roles.length === 0 ? [findingOn(entry, 'no-roles', 'Has no roles, so it denies everyone.')] : []),
  ];
}

function lintCoverage(tools: Tools, entry: Entry): Finding[] {
  const { policy } = tools;
  const earlier = new Set<Entry>();
  let mayDecide = false;
  for (const [steps, own] of under(entry, tools)) {
    for (const method of METHODS.filter((name) => entry.methods & methodBit(name))) {
      const winner = winnerOf(own, method) ?? entry;
      if (winner !== entry) earlier.add(winner);
      else if (findExample(steps, method, isDecidedBy(policy, entry))) return [];
      else mayDecide = true;
    }
  }
  if (mayDecide) {
    return [
      findingOn(
        entry,
        'unproved',
        'The analysis found no request that this rule decides, but could not prove that there is none.',
      ),
    ];
  }
  if (earlier.size === 0)
    return [findingOn(entry, 'never-decides', 'Can never decide: no path that is accepted matches it.')];
  const covering = [...earlier].sort((a, b) => a.rank - b.rank).map(({ rule }) => rule);
  const verb = covering.length > 1 ? 'come first and together cover' : 'comes first and covers';
  const [{ id, ...first }] = covering as [Entry['rule']];
  const place = typeof id === 'number' && id < 0 ? ruleTitle(first) : `rule ${id} (--before ${id})`;
  const isRepeat = covering.every(({ roles }) => String(roles.toSorted()) === String(entry.rule.roles.toSorted()));
  const remedy =
    isRepeat && !entry.owner ? 'It has the same roles, so it can be removed.' : `It has to go before ${place}.`;
  const finding = findingOn(
    entry,
    'never-decides',
    `Can never decide: ${some(covering.map(ruleTitle))} ${verb} it. ${remedy}`,
  );
  return [{ ...finding, coveredBy: covering.map((rule) => rule.id) }];
}

function lintCase(policy: Policy, entry: Entry, covering: readonly Entry[]): Finding[] {
  const admitted = (name: string): boolean =>
    covering.some(({ rule }) => rule.roles.includes(name) || admits(rule.roles, policy.inherit([name])));
  const refused = covering.length > 0 ? entry.rule.roles.filter((name) => !admitted(name)) : [];
  const message = `Behind a greedy route, this rule never allows ${some(refused)}. A path is also matched there with case ignored, and ${some(covering.map(({ rule }) => ruleTitle(rule)))} then comes first. Give both rules the same roles, or set pathCase: exact if your back end is case-sensitive.`;
  return refused.length > 0 ? [findingOn(entry, 'covered-ignoring-case', message)] : [];
}

/** Looks under a pattern for requests that no rule matches. */
function unmatched(
  tools: Tools,
  pattern: Parameters<typeof under>[0],
  methods: readonly Method[],
): { shown: Method[]; example: Example | undefined; possible: boolean } {
  const examples = new Map<Method, Example>();
  let possible = false;
  for (const [steps, own] of under(pattern, tools)) {
    for (const method of methods.filter((name) => !examples.has(name) && !winnerOf(own, name))) {
      possible = true;
      const example = findExample(steps, method, isDecidedBy(tools.policy, undefined));
      if (example) examples.set(method, example);
    }
  }
  return { shown: methods.filter((method) => examples.has(method)), example: [...examples.values()][0], possible };
}

function lintMethods(tools: Tools, entry: Entry): Finding[] {
  if (entry.methods === ALL_METHODS || tools.policy.settings.unmatched !== 'public') return [];
  const { shown, example, possible } = unmatched(tools, entry, METHODS);
  if (example) return [{ ...findingOn(entry, 'methods-left-public', `Leaves ${shown.join(', ')} public.`), example }];
  return possible ? [findingOn(entry, 'unproved', 'Could not prove that other rules cover its other methods.')] : [];
}

/** In Express and casbin, `/api/*` covers all below. Here it may leave that open to those whom it keeps out. */
function lintDepth(tools: Tools, entry: Entry): Finding[] {
  if (!seemsGreedy(entry.rule.pattern) || admits(entry.rule.roles, undefined)) return [];
  const method = METHODS.find((name) => entry.methods & methodBit(name)) as Method;
  for (const [steps] of under({ segments: [...entry.segments, { kind: 'one' }], matchesRoot: false }, tools)) {
    const example = findExample(
      steps,
      method,
      (request) => decide(tools.policy, undefined, request).outcome === 'allow',
    );
    const message =
      'Deeper paths are public, because the last wildcard matches one segment only. Write ** to cover every depth, or {name} if one segment is meant.';
    if (example) return [{ ...findingOn(entry, 'deeper-paths-public', message), example }];
  }
  return [];
}

const UNCOVERED = { public: 'public', 'signed-in': 'open to whoever is signed in', deny: 'refused to everyone' };

function lintRoute(tools: Tools, { title: subject, methods, segments }: RouteToCover): Finding[] {
  const { example, possible } = unmatched(tools, { segments, matchesRoot: false }, methods);
  const result = UNCOVERED[tools.policy.settings.unmatched];
  if (example)
    return [
      {
        code: 'uncovered-route',
        subject,
        message: `The rules do not cover all of this route, and the rest is ${result}.`,
        example,
      },
    ];
  return possible ? [{ code: 'unproved', subject, message: 'Could not prove that the rules cover this route.' }] : [];
}

/** The findings that `after` has and `before` has not. */
export function newFindings(before: Policy, after: Policy): Finding[] {
  const keyOf = ({ code, ruleId, subject }: Finding): string => JSON.stringify([code, ruleId, subject]);
  // Each save proves the guarantees by itself.
  const findingsOf = (policy: Policy): Finding[] => [
    ...lintGuarantees(policy),
    ...lintRules({ ...policy, guarantees: [] }),
  ];
  const found = findingsOf(after);
  const known = new Set(found.length > 0 ? findingsOf(before).map(keyOf) : []);
  return found.filter((finding) => !known.has(keyOf(finding)));
}
