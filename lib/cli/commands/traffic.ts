import type { Command } from 'commander';
import { some } from '../../base/text';
import { keyTitle } from '../../store/accounts/api-keys';
import { findUsers } from '../../store/accounts/users';
import type { Sql } from '../../store/db/database';
import { SKIPS, type Skip } from '../../traffic/logged-request';
import type { NamedRule } from '../../traffic/named-rule';
import type { Coverage, TrafficLog } from '../../traffic/read-log';
import type { Effect, TrafficPreview } from '../../traffic/replay';
import type { Group } from '../../traffic/tally';
import { type Usage, usageOf } from '../../traffic/usage';
import { withOutput } from '../command';
import { oneStandardInput } from '../options';
import { figure, section } from '../output/sections';
import { progress } from '../output/terminal';
import { asking, type FileOption, withFile } from './inspect';

const MOST_GROUPS = 20;
const MOST_ACCOUNTS = 100;

const requests = (count: number): string => `${figure(count)} request${count === 1 ? '' : 's'}`;
const ruleName = (rule: NamedRule | null): string => rule?.title ?? 'no rule';
const windowOf = ({ from, to }: Coverage): string => (from ? `from ${from} to ${to}` : 'at times that are not logged');

export const trafficLog = (names: readonly string[], db: Sql | undefined): TrafficLog => ({
  names,
  findUsers: db && ((ids) => findUsers(db, ids)),
  onProgress: (lines) => progress(`Replayed ${requests(lines)}…`),
});

/** The first few, and how many of `total` requests those leave. */
function mostFrequent<T extends { requests: number }>(
  items: readonly T[],
  total: number,
  most: number,
  describe: (item: T) => string[],
): string[] {
  const shown = items.slice(0, most);
  const rest = shown.reduce((left, item) => left - item.requests, total);
  return [...shown.flatMap(describe), ...(rest > 0 ? [`and ${requests(rest)} more`] : [])];
}

const callers = (items: Group['callers'], total: number, most: number): string =>
  mostFrequent(items, total, most, (item) => [`${item.caller} (${figure(item.requests)})`]).join(', ');

function groups<T extends Group>(items: readonly T[], total: number, title: (item: T) => string): string[] {
  const shortened = (path: string): string => (path.length > 100 ? `${path.slice(0, 100)}…` : path);
  return mostFrequent(items, total, MOST_GROUPS, (item) => [
    `${requests(item.requests)}: ${title(item)}`,
    `    By: ${callers(item.callers, item.requests, 5)}`,
    ...item.examples.map(({ method, path }) => `    For example: ${method} ${shortened(path)}`),
  ]);
}

function formatCoverage(coverage: Coverage): string[] {
  const { withRolesOfToday, skippedBecause, decidedOtherwise, cutShort, filesWithoutDecision } = coverage;
  return [
    coverage.requests > 0
      ? `Replayed ${requests(coverage.requests)}, ${windowOf(coverage)}.`
      : 'NO REQUEST COULD BE REPLAYED, so the log says nothing.',
    ...(withRolesOfToday > 0
      ? [
          `${requests(withRolesOfToday)} came from local users, and used those users' current roles. Any other request used the roles in the log.`,
        ]
      : coverage.requests > 0
        ? ['Each request used the roles in the log.']
        : []),
    ...(coverage.complete ? [] : ['INCOMPLETE: this result does not cover the requests that were not replayed.']),
    ...Object.entries(skippedBecause).map(([why, count]) => `NOT REPLAYED: ${requests(count)} ${SKIPS[why as Skip]}.`),
    ...cutShort.map((sentence) => `CUT SHORT: ${sentence}`),
    ...(filesWithoutDecision.length > 0 ? [`There is no decision in ${some(filesWithoutDecision, 3)}.`] : []),
    ...(decidedOtherwise > 0
      ? [`${requests(decidedOtherwise)} got another answer when logged, under other rules, roles or settings.`]
      : []),
    '',
  ];
}

export function formatTrafficPreview(traffic: TrafficPreview): string[] {
  function effectOn(effect: Effect, title: string): string[] {
    const only = <T extends { effect: Effect }>(items: T[]): T[] => items.filter((item) => item.effect === effect);
    const total = traffic[effect];
    if (total === 0) return [];
    return section(`${title} ${requests(total)} of the log:`, [
      ...groups(only(traffic.byRule), total, ({ before, after, reason }) => {
        const was = ruleName(before);
        const is = ruleName(after);
        return `${was === is ? was : `from ${was} to ${is}`}  [${reason}]`;
      }),
      `In all, by: ${callers(only(traffic.byCaller), total, MOST_GROUPS)}`,
    ]);
  }
  const isSame = traffic.complete && traffic.gained + traffic.lost === 0;
  return [
    ...formatCoverage(traffic),
    ...effectOn('lost', 'WOULD REFUSE'),
    ...effectOn('gained', 'Would let in'),
    ...(isSame ? ['No replayed request would get a different answer.', ''] : []),
  ];
}

const firstOf = (lines: readonly string[]): string[] => [
  ...lines.slice(0, MOST_ACCOUNTS),
  ...(lines.length > MOST_ACCOUNTS ? [`and ${figure(lines.length - MOST_ACCOUNTS)} more, which --json lists`] : []),
];

function formatUsage(usage: Usage): string[] {
  const { unmatched, unusedRules, unusedGrants, unusedKeys = [], unusedHolders = [], refused, totals } = usage;
  const withId = ({ id, title }: NamedRule): string => `${title} (rule ${id})`;
  return [
    ...formatCoverage(usage),
    ...(usage.complete && totals.unmatched === 0 ? ['A rule covers each of the replayed requests.', ''] : []),
    ...section(
      'Routes that no rule covers:',
      groups(unmatched, totals.unmatched, ({ method, pattern }) => `${method} ${pattern}`),
    ),
    ...section(`Rules that decided nothing ${windowOf(usage)}:`, unusedRules.map(withId)),
    ...section(
      `Grants that nobody needed ${windowOf(usage)}:`,
      unusedGrants.map((grant) => `${grant.role} on ${withId(grant)}`),
    ),
    ...section(
      `API keys that the log never shows ${windowOf(usage)}:`,
      firstOf(unusedKeys.map((key) => `${keyTitle(key)} of ${key.username}, made ${key.createdAt}`)),
    ),
    ...section(
      `Holders of roles whom the log never shows ${windowOf(usage)}:`,
      firstOf(unusedHolders.map(({ username, grants }) => `${username}: ${some(grants)}`)),
    ),
    ...section(
      'The most frequent refusals:',
      groups(
        refused,
        totals.refused,
        ({ outcome, reason, rule }) => `${outcome === 'deny' ? 403 : 401} by ${ruleName(rule)}  [${reason}]`,
      ),
    ),
    ...section(
      'Callers who were anonymous because their credential did not count:',
      usage.credentialFaults.map((one) => `${requests(one.requests)}: ${one.fault}`),
    ),
  ].slice(0, -1);
}

export function addTrafficCommand(program: Command): void {
  const command = program
    .command('traffic <logs...>')
    .description(
      "find uncovered routes, refusals, and unused rules, keys and roles in the authorizer's log (a file, a folder or -)",
    );
  withOutput(withFile(command), (names: string[], { file }: FileOption) => {
    oneStandardInput(file, names);
    return asking({ file }, async ({ policy }, db) => {
      const data = await usageOf(trafficLog(names, db), policy, db);
      return { data, lines: formatUsage(data), negative: data.requests === 0 };
    });
  });
}
