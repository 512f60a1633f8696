import type { Command } from 'commander';
import type { Finding } from '../../analysis/lint/finding';
import { lintRules } from '../../analysis/lint/lint';
import { explain, reportReach } from '../../manage/inspect/explain';
import { lint, notesOn } from '../../manage/inspect/lint';
import { type CallerQuery, hypothetical, type Simulation, simulate } from '../../manage/inspect/simulate-caller';
import { readDraft } from '../../manage/policy/read-rules-file';
import { compileDraft } from '../../rules/draft';
import type { Policy } from '../../rules/policy';
import { readOverrides, readSetting } from '../../settings/settings';
import type { Sql } from '../../store/db/database';
import { commandEnvironment, type Result, withDatabase, withOutput, withStackOption } from '../command';
import { rowId, wholeNumber, withGroups, withRoles } from '../options';
import { formatExplanation, formatFindings, formatReach } from '../output/format';
import { readSecret } from '../output/terminal';
import { lintRoutes, type RouteOptions, withRouteOptions } from './lint-routes';

export interface FileOption {
  file?: string;
}

const policyIn = (file: string): Policy => compileDraft(readDraft(file), readOverrides(commandEnvironment()));

export const withFile = (command: Command): Command =>
  withStackOption(command).option('--file <rules>', 'read the policy from a rules file, instead of the database');

const withCaller = (command: Command): Command =>
  withRoles(
    withGroups(withFile(command), 'with --subject: the groups in its token'),
    'ask about a signed-in caller with these roles; "" for none',
  )
    .option('--user <name>', 'ask about this user (default: an anonymous caller)')
    .option(
      '--tenant <name>',
      "with --role: the roles are held in this tenant only; with --subject: its token's tenant",
    )
    .option('--user-id <id>', 'with --role: the user id of that caller', rowId)
    .option('--key <id>', 'ask about the holder of the API key with this id', wholeNumber)
    .option('--token', 'ask about a real token, API key or cookie, read from a prompt or standard input')
    .option('--subject <subject>', 'ask about this subject: the sub claim, or NAME:SUB at a named provider');

type CallerOptions = FileOption & Omit<CallerQuery, 'role' | 'token'> & { roles?: string[]; token?: boolean };

/** Answers a question about the stored policy, or about that of a file. */
export async function asking(
  { file, roles, token, ...others }: CallerOptions,
  answer: (simulation: Simulation, db?: Sql) => Result | Promise<Result>,
): Promise<Result> {
  const query = { ...others, role: roles, token: token ? await readSecret('Token') : undefined };
  if (file !== undefined) return answer(hypothetical(policyIn(file), query));
  return withDatabase(async (operator) => answer(await simulate(operator, query), operator.db));
}

function found(findings: Finding[], notes: string[], data: object = {}): Result {
  const negative = findings.length > 0;
  return {
    data: { ...data, findings, notes },
    lines: [...(negative ? formatFindings(findings) : ['No findings.']), ...notes],
    negative,
  };
}

async function runLint(options: FileOption & RouteOptions): Promise<Result> {
  const { routesFor, findings, notes } = lintRoutes(options);
  if (options.file !== undefined) {
    const policy = policyIn(options.file);
    return found([...findings, ...lintRules(policy, routesFor(policy))], [...notes, ...notesOn(policy)]);
  }
  return withDatabase(async (operator) => {
    const result = await lint(operator, routesFor);
    return found([...findings, ...result.findings], [...notes, ...result.notes], result);
  });
}

export function addInspectCommands(program: Command): void {
  withOutput(
    withCaller(
      program
        .command('check <method> <path>')
        .description('explain whether the authorizer would allow a request, and why'),
    ),
    (method: string, path: string, options: CallerOptions) =>
      asking(options, (simulation) => {
        const data = explain(simulation, { method, path }, readSetting('PATH_PREFIX', commandEnvironment()));
        return { data, lines: formatExplanation(data), negative: data.outcome !== 'allow' };
      }),
  );
  withOutput(
    withCaller(program.command('reach').description('list all the URLs that a caller can reach')),
    (options: CallerOptions) =>
      asking(options, (simulation) => {
        const data = reportReach(simulation);
        return { data, lines: formatReach(data), negative: !data.complete };
      }),
  );
  withOutput(
    withRouteOptions(
      withFile(program.command('lint').description('look for mistakes in the policy, the database and the routes')),
    ),
    runLint,
  );
}
