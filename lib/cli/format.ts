import { describeAccessChange } from '../analysis/describe';
import type { Finding } from '../analysis/finding';
import type { AccessChange, Preview } from '../analysis/preview';
import { describeDifference } from '../manage/differences';
import type { Explanation } from '../manage/explain';
import type { Plan } from '../manage/policy';
import type { Page } from '../store/paging';

export const listed = (names: readonly string[], none = 'none'): string => names.join(', ') || none;

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [title, ...lines.map((line) => `  ${line}`), ''];
}

export function formatPlan({ revision, differences, preview, losses }: Plan): string[] {
  if (differences.length === 0) return ['No changes.'];
  const shown = (change: Preview['changes'][number]): string[] => [
    `${change.example.method} ${change.example.path}`,
    ...details(change),
  ];
  const details = (change: AccessChange): string[] => describeAccessChange(change).map((line) => `    ${line}`);
  const { changes, unproved, complete } = preview;
  return [
    ...(complete
      ? []
      : ['INCOMPLETE: the preview stopped at its work limit. Access may change in more ways than it shows.', '']),
    ...section('BECOMES PUBLIC, for example:', changes.filter((change) => change.becomesPublic).flatMap(shown)),
    ...section('Access changes, for example:', changes.filter((change) => !change.becomesPublic).flatMap(shown)),
    ...section(
      'Could not be proved or ruled out:',
      unproved.flatMap((change) => [change.becomesPublic ? 'MAY BECOME PUBLIC' : 'May change', ...details(change)]),
    ),
    ...(complete && changes.length + unproved.length === 0 ? ['Nobody gains or loses access.', ''] : []),
    ...section("DELETES your application's data, of which a rollback restores what it can:", losses),
    ...section(`Changes to revision ${revision}:`, differences.map(describeDifference)).slice(0, -1),
  ];
}

export function formatFindings(findings: readonly Finding[]): string[] {
  return findings.flatMap(({ code, subject, ruleId, message, example }) => [
    `${subject}${ruleId === undefined ? '' : ` (rule ${ruleId})`}  [${code}]`,
    `  ${message}${example ? ` For example: ${example.method} ${example.path}` : ''}`,
  ]);
}

export function formatExplanation({
  outcome,
  reason,
  message,
  path,
  caller,
  rule,
  alsoMatched,
}: Explanation): string[] {
  const verdict = { allow: 'ALLOW', deny: 'DENY (403)', unauthenticated: 'DENY (401)' }[outcome];
  const who =
    caller &&
    (caller.active ? caller.username : `${caller.username}, who is disabled or locked and so counts as anonymous`);
  return [
    `${verdict}  ${message} [${reason}]`,
    ...table([
      ...(path ? [['Path:', path]] : []),
      ['Caller:', who ?? 'anonymous'],
      ...(rule
        ? [
            ['Rule:', `${rule.title} (rule ${rule.id})`],
            ['Needs one of:', listed(rule.roles)],
          ]
        : []),
      ['Holds:', listed(caller?.roles ?? [])],
      ...alsoMatched.map(({ id, title, roles }) => [
        'Also matched:',
        `${title} (rule ${id}) for ${listed(roles, 'nobody')}`,
      ]),
    ]),
  ];
}

function table(rows: readonly (readonly unknown[])[]): string[] {
  const cells = rows.map((row) => row.map(String));
  const widths =
    cells[0]?.map((_, column) => cells.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0)) ?? [];
  return cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export function formatPage<T>(
  { items, total }: Page<T>,
  heading: readonly string[],
  rowsOf: (item: T) => unknown[][],
): string[] {
  if (total === 0) return ['None.'];
  const more = items.length < total ? [`${items.length} of ${total} shown. See --offset, --limit and --search.`] : [];
  return [...table([heading, ...items.flatMap(rowsOf)]), ...more];
}
