import type { Command } from 'commander';
import { SKEW_MS } from '../../base/subject';
import { addKey, listKeys, revokeKey } from '../../manage/accounts/api-keys';
import { changeSubject, listSubjects } from '../../manage/accounts/oidc-subjects';
import { newKey, parseInput, type SubjectChange } from '../../manage/input-schemas';
import type { Operator } from '../../manage/operator';
import type { StoredKey } from '../../store/accounts/api-keys';
import type { StoredSubject } from '../../store/accounts/oidc-subjects';
import type { ListRequest, Page } from '../../store/db/paging';
import { dbCommand, type Result, writeCommand } from '../command';
import { type ListOptions, listing, longList, pageResult } from '../listing';
import { expiry, wholeNumber } from '../options';

type OfUser = ListOptions & { user?: string };

const listOf = (command: Command, description: string): Command =>
  listing(command.command('list').description(description)).option('--user <name>', 'show only those of this user');

function addKeyCommands(key: Command): void {
  writeCommand(
    key
      .command('add <user>')
      .description('create an API key for a user, and show the key once')
      .option('--name <text>', 'a name that says what the key is for')
      .option('--expires <when>', 'when the key expires: a duration such as 90d, or a date in UTC', expiry),
    async (operator, user: string, { name, expires }: { name?: string; expires?: string }) => {
      const data = await addKey(operator, parseInput(newKey, { user, name, expiresAt: expires }));
      return {
        data,
        lines: [data.key, `That is key ${data.id}, of ${data.username}. It cannot be shown again.`],
        changed: true,
      };
    },
  );
  dbCommand(listOf(key, 'list the API keys'), async (operator, options: OfUser) => {
    const problems = new Set<string>();
    const read = (request: ListRequest<StoredKey>): Promise<Page<StoredKey>> =>
      listKeys(operator, { ...request, user: options.user });
    const result = await longList(options, read, ['ID', 'USER', 'NAME', 'STARTS WITH', 'MADE', 'EXPIRES'], (item) => {
      if (item.problem) problems.add(item.problem);
      return [[item.id, item.username, item.name, item.hint, item.createdAt, item.expiresAt ?? 'never']];
    });
    return { ...result, notes: [...result.notes, ...problems] };
  });
  writeCommand(
    key.command('revoke').description('end an API key').argument('<id>', 'from "key list"', wholeNumber),
    async (operator, id: number) => {
      await revokeKey(operator, id);
      return { data: { revoked: id }, lines: [`Revoked key ${id}.`], changed: true };
    },
  );
}

const SUBJECT_HEADING = ['SUBJECT', 'USER', 'STATE', 'SIGNED OUT', 'ISSUER'];
const subjectRows = ({ subject, username, blocked, signedOutAt, issuer }: StoredSubject): unknown[][] => [
  [subject, username ?? 'none', blocked ? 'blocked' : 'active', signedOutAt ?? 'never', issuer],
];

async function runSubjectChange(operator: Operator, wanted: SubjectChange): Promise<Result> {
  const data = await changeSubject(operator, wanted);
  const wait = `The provider's clock may be ahead, so only a sign-in after ${SKEW_MS / 1000} s from now will count.`;
  return {
    data,
    lines: [
      ...pageResult({ items: [data], total: 1 }, SUBJECT_HEADING, subjectRows).lines,
      ...(wanted.signOut ? [wait] : []),
    ],
    changed: true,
  };
}

const SWITCHES: [name: string, description: string, change: Omit<SubjectChange, 'subject'>][] = [
  ['unlink', 'remove the link between a subject and its user', { user: null }],
  ['block', 'block a subject, from the next request on', { blocked: true }],
  ['unblock', 'unblock a subject', { blocked: false }],
  ['sign-out', 'revoke every token that a subject has been issued so far', { signOut: true }],
];

function addSubjectCommands(group: Command): void {
  dbCommand(listOf(group, 'list the subjects that are linked, blocked or signed out'), (operator, options: OfUser) =>
    longList(
      options,
      (request) => listSubjects(operator, { ...request, user: options.user }),
      SUBJECT_HEADING,
      subjectRows,
    ),
  );
  writeCommand(
    group
      .command('link <subject> <user>')
      .description("link a subject to a user, so that it has that user's identity, roles and state"),
    (operator, subject: string, user: string) => runSubjectChange(operator, { subject, user }),
  );
  for (const [name, description, wanted] of SWITCHES) {
    writeCommand(group.command(`${name} <subject>`).description(description), (operator, subject: string) =>
      runSubjectChange(operator, { subject, ...wanted }),
    );
  }
}

export function addCallerCommands(program: Command): void {
  addKeyCommands(program.command('key').description('create, list and revoke API keys'));
  addSubjectCommands(
    program.command('subject').description('link, block and sign out the subjects of your identity provider (OIDC)'),
  );
}
