import { noteOnPath } from '../../analysis/lint/own-routes';
import type { Reach } from '../../analysis/preview/reach';
import { reachWithTenants } from '../../analysis/preview/tenant-reach';
import { ClientError } from '../../base/client-error';
import type { Id } from '../../base/id';
import { some } from '../../base/text';
import { MAX_PATH_LENGTH, segmentsOf } from '../../paths/decode';
import { interpretPath, type Variant } from '../../paths/interpretations';
import { typedRequest } from '../../paths/variants';
import { type Decision, decide, inTenant, type Reason, tenantRolesOf } from '../../rules/decide';
import { describeGrant } from '../../rules/grants';
import { type Guarantee, guaranteeTitle } from '../../rules/guarantee';
import { methodBit } from '../../rules/methods';
import { type DecidingRule, ruleTitle } from '../../rules/rule';
import { matchAll } from '../../rules/rule-set';
import type { ShownCaller } from './describe-caller';
import type { Simulation } from './simulate-caller';

export const REASONS: Record<Reason, string> = {
  granted: 'The first matching rule allows this caller.',
  'no-rule': 'No rule matches, and the setting "unmatched" lets this caller in.',
  'public-rejected': 'No rule matches, and the setting "unmatched" or REJECT_PUBLIC_INVOCATIONS keeps this caller out.',
  guarantee: 'The rules would allow this caller, but a guarantee does not.',
  'too-many-readings': 'The encoded characters of the path have too many possible interpretations.',
  'missing-role': 'The caller has none of the roles of the first matching rule.',
  'rule-has-no-roles': 'The first matching rule has no roles, so it denies everyone.',
  'broken-rule':
    'The first matching rule is broken, so it denies every path below its literal prefix. Run: rolegate lint',
  'unknown-method': 'The method is not one that API Gateway routes.',
  'unknown-path': 'The path could not be established. It has to start with a slash.',
  'path-too-long': `The path has over ${MAX_PATH_LENGTH} characters.`,
  'dot-segment': 'The path has a . or .. segment.',
  'empty-segment': 'The path has two slashes in a row.',
  semicolon: 'The path has a semicolon.',
  backslash: 'The path has a backslash.',
  'control-character': 'The path has a control character or a line separator.',
  'encoded-slash': 'The path has an encoded slash.',
  'encoded-dot': 'The path has an encoded dot.',
  'encoded-percent': 'The path has an encoded percent sign.',
  'broken-escape': 'The path has an escape that is not valid UTF-8.',
};

const MAX_PREFIX_SEGMENTS = 3;

interface MatchedRule {
  id: Id;
  title: string;
  roles: readonly string[];
}

export interface Explanation extends Pick<Decision, 'outcome' | 'reason'> {
  message: string;
  /** If the path is one of rolegate's own, whose answer is not the rules' to give. */
  note?: string;
  /** As it is matched, or null if it is refused. */
  path: string | null;
  caller: ShownCaller | null;
  /** If the path has a tenant: that tenant, and the roles that the caller holds only there. */
  tenant?: string;
  tenantRoles?: string[];
  rule: MatchedRule | null;
  /** The one that refuses what the rules allow. */
  guarantee?: string;
  /** In words, if the request is refused only as a back end could read it. */
  readAs?: string;
  /** If the path may start with a stage or base path, without which another rule decides. */
  withoutPrefix?: { prefix: string; path: string; outcome: Decision['outcome']; rule: string };
  /** Later rules that match too, and so have no say. */
  alsoMatched: MatchedRule[];
  /** Absent for a rules file. */
  revision?: number;
}

function describeInterpretation({ segments, ignoringCase }: NonNullable<Decision['readAs']>): string {
  const path = `/${segments.join('/')}`;
  return ignoringCase
    ? `as ${path} with case ignored, which pathCase: both asks for behind a greedy route. On other routes it is allowed.`
    : `as ${path}, which is how some back ends read it.`;
}

/** Says how an owner's rule has treated the caller. */
function aboutOwner({ policy, caller }: Simulation, { outcome, reason, rule, tenant }: Decision): string {
  if (!rule?.roles.includes('IS_OWNER') || !['granted', 'missing-role'].includes(reason)) return '';
  if (!caller) return ' An anonymous caller owns nothing.';
  if (outcome === 'allow')
    return rule.roles.some((name) => inTenant(policy, caller, tenant).roles.has(name) || name.startsWith('IS_AUTH'))
      ? ''
      : ' The caller is the owner that the path names.';
  const names = Object.entries({ userId: caller.id, username: caller.username, subject: caller.subject })
    .filter(([variable]) => rule.pattern.includes(`{${variable}`))
    .map(([variable, value]) => `${variable} is ${value === undefined ? 'unknown' : JSON.stringify(value)}`);
  return ` The path names another owner than this caller, whose ${names.join(' and ')}.`;
}

/** Names the caller's grants that the rule would accept, but which are in another tenant or have ended. */
function aboutGrants({ policy, caller, shown }: Simulation, { reason, rule, tenant }: Decision): string {
  if (reason !== 'missing-role') return '';
  const live = new Set(caller?.grants);
  const fitting =
    shown?.grants?.filter(({ role }) => rule?.roles.some((name) => policy.inherit([role]).has(name))) ?? [];
  const elsewhere = fitting.filter((grant) => live.has(grant)).map(describeGrant);
  const ended = fitting.filter((grant) => !live.has(grant) && [null, tenant].includes(grant.tenant)).map(describeGrant);
  const here = tenant === undefined ? 'this path has no tenant' : `this path's tenant is ${tenant}`;
  return (
    (elsewhere.length > 0 ? ` The caller holds ${some(elsewhere)}, but ${here}.` : '') +
    (ended.length > 0 ? ` The grant of ${some(ended)} has ended.` : '')
  );
}

const startsWithText = (rule: DecidingRule | undefined): rule is DecidingRule => /^\/?[^/*{]/.test(rule?.pattern ?? '');

/** The authorizer never sees a stage or a base path, and a pasted address has them. No rule then starts as it does. */
function withoutPrefix(
  { policy, caller }: Simulation,
  request: Variant,
  whole: Decision,
): Explanation['withoutPrefix'] {
  if (startsWithText(whole.rule)) return undefined;
  const segments = segmentsOf(request.path ?? '');
  for (let count = 1; count < segments.length && count <= MAX_PREFIX_SEGMENTS; count++) {
    const path = `/${segments.slice(count).join('/')}`;
    const { outcome, rule } = decide(policy, caller, { ...request, path });
    if (startsWithText(rule))
      return { prefix: `/${segments.slice(0, count).join('/')}`, path, outcome, rule: ruleTitle(rule) };
  }
  return undefined;
}

export function explain(
  simulation: Simulation,
  { method, path: typed }: { method: string; path: string },
  pathPrefix = '',
): Explanation {
  if (!typed.startsWith('/')) {
    const hint = /^[a-z]:[/\\]/i.test(typed) ? ' Git Bash has rewritten it: set MSYS_NO_PATHCONV=1.' : '';
    throw new ClientError(
      'invalid-input',
      `Give the path alone, from its first slash, with no host, stage or base path.${hint}`,
    );
  }
  const { policy, caller, shown } = simulation;
  const request = typedRequest(method, typed);
  const decision = decide(policy, caller, request);
  const { outcome, reason, rule, guarantee, readAs, tenant } = decision;
  const interpretations = interpretPath(request.path, policy.settings.allowEncoded);
  const segments = typeof interpretations === 'string' ? undefined : interpretations[0];
  const path = segments && `/${segments.join('/')}`;
  const { rules } = readAs?.ignoringCase ? policy.ignoringCase() : policy;
  const matches = rule && segments ? matchAll(rules, methodBit(method), readAs?.segments ?? segments) : [];
  const matched = (found: DecidingRule): MatchedRule => ({ id: found.id, title: ruleTitle(found), roles: found.roles });
  return {
    outcome,
    reason,
    message:
      (shown?.fault ? `The caller counts as anonymous: ${shown.fault.message} ` : '') +
      (reason === 'no-rule' && policy.settings.unmatched === 'public'
        ? 'No rule matches, so the URL is public.'
        : REASONS[reason]) +
      aboutOwner(simulation, decision) +
      aboutGrants(simulation, decision),
    note: path && noteOnPath(path, policy.adminRole, pathPrefix),
    path: path ?? null,
    caller: shown,
    ...(tenant !== undefined && { tenant, tenantRoles: caller ? tenantRolesOf(policy, caller, tenant) : [] }),
    rule: rule ? matched(rule) : null,
    guarantee: guarantee && guaranteeTitle(policy.guarantees[guarantee.id as number] as Guarantee),
    readAs: readAs && describeInterpretation(readAs),
    withoutPrefix: segments && withoutPrefix(simulation, request, decision),
    alsoMatched: matches.slice(1).map((entry) => matched(entry.rule)),
    revision: policy.revision,
  };
}

export interface ReachReport extends Reach {
  caller: ShownCaller | null;
  revision?: number;
}

export function reportReach({ policy, caller, shown }: Simulation): ReachReport {
  return { caller: shown, ...reachWithTenants(policy, caller), revision: policy.revision };
}
