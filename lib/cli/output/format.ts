import type { Finding } from '../../analysis/lint/finding';
import { describeAccessChange, describeAdministration } from '../../analysis/preview/describe';
import { type Opening, openingOf } from '../../analysis/preview/opening';
import type { AccessChange } from '../../analysis/preview/preview';
import { describeDifference } from '../../manage/diff';
import { describeCaller, describeGroups } from '../../manage/inspect/describe-caller';
import type { Explanation, ReachReport } from '../../manage/inspect/explain';
import type { Plan } from '../../manage/policy/plan-and-save';
import { METHODS } from '../../rules/methods';
import { section, summedUp } from './sections';
import { table } from './table';

export const listed = (names: readonly string[], none = 'none'): string => names.join(', ') || none;

const DOUBTS = [
  ['public', 'MAY BECOME PUBLIC'],
  ['signedIn', 'MAY OPEN TO EVERYONE WHO IS SIGNED IN'],
  [undefined, 'May change'],
] as const;

/** `traffic` is the lines on a replayed log. With `all`, no long list is summed up. */
export function formatPlan(plan: Plan, traffic: readonly string[], all: boolean): string[] {
  const { revision, differences, weakened, preview, tenantGrants, findings, losses, notes } = plan;
  if (differences.length === 0) return [...traffic, 'No changes.'];
  const { changes, unproved, complete } = preview;
  const administration = describeAdministration(preview.administration);
  const access = <T extends AccessChange>(items: readonly T[], headingOf: (change: T) => string): string[] =>
    summedUp(
      {
        items,
        linesOf: (change) => [headingOf(change), ...describeAccessChange(change).map((line) => `    ${line}`)],
        kindsOf: (change) => describeAccessChange(change).slice(1),
      },
      all,
    );
  const examples = (opening: Opening): string[] =>
    access(
      changes.filter((change) => openingOf(change) === opening),
      ({ example }) => `${example.method} ${example.path}`,
    );
  const found = summedUp(
    { items: findings, linesOf: (one) => formatFindings([one]), kindsOf: ({ code }) => [code] },
    all,
  );
  const edited = summedUp(
    {
      items: differences,
      linesOf: (one) => [describeDifference(one)],
      kindsOf: ({ kind, before, after }) => [`${before ? (after ? 'Change' : 'Remove') : 'Add'} ${kind}`],
    },
    all,
  );
  return [
    ...section('GIVES UP OR WEAKENS these guarantees:', weakened),
    ...section('CHANGES WHO CAN MANAGE rolegate:', administration),
    ...section('CHANGES WHERE GRANTS IN A TENANT COUNT:', tenantGrants),
    ...(complete
      ? []
      : ['INCOMPLETE: the preview stopped at its work limit. Access may change in more ways than it shows.', '']),
    ...section('BECOMES PUBLIC, for example:', examples('public')),
    ...section('OPENS TO EVERYONE WHO IS SIGNED IN, for example:', examples('signedIn')),
    ...section('Access changes, for example:', examples(undefined)),
    ...section(
      'Could not be proved or ruled out:',
      DOUBTS.flatMap(([opening, heading]) =>
        access(
          unproved.filter((change) => openingOf(change) === opening),
          () => heading,
        ),
      ),
    ),
    ...(complete && changes.length + unproved.length + administration.length + tenantGrants.length === 0
      ? ['Nobody gains or loses access.', '']
      : []),
    ...traffic,
    ...section('Note:', notes),
    ...section('Lint would then find:', found),
    ...section("DELETES your application's data. A rollback restores as much of it as it can:", losses),
    ...section(`Changes to revision ${revision}:`, edited).slice(0, -1),
  ];
}

export function formatFindings(findings: readonly Finding[]): string[] {
  return findings.flatMap(({ code, subject, ruleId, message, example }) => [
    `${subject}${ruleId === undefined || Number(ruleId) < 0 ? '' : ` (rule ${ruleId})`}  [${code}]`,
    `  ${message}${example ? ` For example: ${example.method} ${example.path}` : ''}`,
  ]);
}

const VERDICTS = { allow: 'ALLOW', deny: 'DENY (403)', unauthenticated: 'DENY (401)' };

export function formatExplanation({
  outcome,
  reason,
  message,
  note,
  path,
  caller,
  tenant,
  tenantRoles = [],
  rule,
  guarantee,
  readAs,
  withoutPrefix: other,
  alsoMatched,
}: Explanation): string[] {
  return [
    ...(note ? [`${note} For any other route of that name:`] : []),
    `${VERDICTS[outcome]}  ${message} [${reason}]`,
    ...(other
      ? [
          `BUT if ${other.prefix} is a stage or base path, the rules see ${other.path}, and the answer is ${VERDICTS[other.outcome]}, by ${other.rule}.`,
        ]
      : []),
    ...table([
      ...(path ? [['Path:', path]] : []),
      ...(readAs ? [['Refused:', readAs]] : []),
      ['Caller:', describeCaller(caller)],
      ...(caller?.fault ? [['Fault:', caller.fault.code]] : []),
      ...(caller ? describeGroups(caller) : []).map((line) => ['Group:', line]),
      ...(caller?.groupsNote ? [['Groups:', caller.groupsNote]] : []),
      ...(guarantee ? [['Guarantee:', guarantee]] : []),
      ...(rule
        ? [
            ['Rule:', `${rule.title} (rule ${rule.id})`],
            ['Needs one of:', listed(rule.roles)],
          ]
        : []),
      ['Holds:', listed(caller?.roles ?? [])],
      ...(tenant === undefined ? [] : [['Tenant:', `${tenant}, where the caller also holds ${listed(tenantRoles)}`]]),
      ...alsoMatched.map(({ id, title, roles }) => [
        'Also matched:',
        `${title} (rule ${id}) for ${listed(roles, 'nobody')}`,
      ]),
    ]),
  ];
}

export function formatReach({ caller, reached, complete }: ReachReport): string[] {
  const lines = reached.flatMap(
    ({ rule, tenant, methods, asOwner, cutBy, limitedBy, coveredIgnoringCase, example }) => [
      `${rule ? `${rule.title} (rule ${rule.id})` : 'URLs that no rule matches'}${asOwner ? ', as its owner' : ''}${tenant ? `, in the tenant ${tenant}` : ''}`,
      ...(methods.length < METHODS.length ? [`  Methods: ${methods.join(', ')}`] : []),
      ...cutBy.map(({ id, title, admits }) => `  ${admits ? 'In part through' : 'EXCEPT'} ${title} (rule ${id})`),
      ...limitedBy.map((title) => `  EXCEPT where the guarantee on ${title} refuses`),
      ...(coveredIgnoringCase
        ? [`  NOT behind a greedy route, where ${coveredIgnoringCase} decides too, with case ignored`]
        : []),
      example
        ? `  For example: ${example.method} ${example.path}`
        : '  The analysis could not tell whether this rule decides any request.',
    ],
  );
  return [
    ...(complete
      ? []
      : ['INCOMPLETE: the analysis stopped at its work limit. The caller may reach more URLs than these.']),
    `Caller: ${describeCaller(caller)}${caller?.fault ? `. ${caller.fault.message}` : ''}`,
    ...(lines.length > 0 ? lines : ['Reaches nothing.']),
  ];
}
