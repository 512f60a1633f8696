import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { Document, visit } from 'yaml';
import { ClientError } from '../../base/client-error';
import { messageOf } from '../../base/log';
import type { RulesFile } from '../../manage/input-schemas';
import { adoptionReport } from '../../manage/inspect/lint';
import type { Operator } from '../../manage/operator';
import { toRulesFile } from '../../manage/policy/import-export';
import { applying, currentPolicy, type Plan, restoring } from '../../manage/policy/plan-and-save';
import { readRulesFile } from '../../manage/policy/read-rules-file';
import { loadDemo, migrate } from '../../store/schema/migrate';
import { dbCommand, type Result, writeCommand } from '../command';
import { oneStandardInput, wholeNumber } from '../options';
import { formatFindings } from '../output/format';
import { note, printable, progress } from '../output/terminal';
import { addHistoryCommands } from './history';
import { addConfirmOptions, addPreviewOptions, type ReviewOptions, review } from './review';

async function runMigrate(
  operator: Operator,
  { demo, stack, acceptDataLoss }: { demo?: boolean; stack?: string; acceptDataLoss?: boolean },
): Promise<Result> {
  const { applied, mended } = await migrate(operator.db, {
    patienceMs: operator.settings.databaseTimeoutMs,
    onWait: note,
    acceptDataLoss,
    denyIfUnused: stack !== undefined,
  });
  const demoLoaded = demo === true && (await loadDemo(operator.db));
  const findings = await adoptionReport(operator);
  const demoNote = demoLoaded
    ? 'Loaded the demo data.'
    : 'Did not load the demo data: the database has users, roles or rules.';
  return {
    data: { applied, mended, demoLoaded, findings },
    changed: true,
    lines: [
      applied.length > 0
        ? `Migrated: ${applied.join(', ')}.`
        : mended
          ? 'Repaired the tables and triggers that were missing or broken.'
          : 'The database is up to date.',
      ...(demo ? [demoNote] : []),
      ...(findings.length > 0 ? ['', 'Worth a look:', ...formatFindings(findings)] : []),
    ],
  };
}

/** One role or rule a line, so that a change to one is one line of a diff. */
function toYaml(file: RulesFile): string {
  const document = new Document(file, { aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      // An escape means the character itself only between double quotes. A bare << would merge.
      if (printable([String(node.value)]) !== `${node.value}\n` || node.value === '<<') node.type = 'QUOTE_DOUBLE';
    },
    Seq(_, node, ancestors) {
      node.flow = ancestors.length > 3;
    },
    Map(_, node, ancestors) {
      // The document, its map and a pair lead to `roles` itself. Anything deeper is one role or rule.
      node.flow = ancestors.length > 3;
    },
  });
  return document.toString({ lineWidth: 0, doubleQuotedAsJSON: true });
}

/** Windows PowerShell's > decodes a program's output in its own code page, so the file is better written here. */
async function runExport(operator: Operator, name: string | undefined, { json }: { json?: boolean }): Promise<Result> {
  const file = toRulesFile(await currentPolicy(operator));
  if (name === undefined || name === '-') return { data: file, lines: toYaml(file).trimEnd().split('\n') };
  await writeFile(name, json || /\.json$/i.test(name) ? `${JSON.stringify(file, null, 2)}\n` : toYaml(file)).catch(
    (error: unknown) => {
      throw new ClientError('invalid-input', `Cannot write ${name}: ${messageOf(error)}`);
    },
  );
  return { data: { file: name }, lines: [`Wrote ${name}.`] };
}

type ApplyOptions = ReviewOptions & { allowWeakerGuarantees?: boolean };

const takingFile = (command: Command): Command =>
  command.option('--allow-weaker-guarantees', 'let the file weaken a guarantee, and do what that guarantee forbade');

async function runApply(operator: Operator, name: string, options: ApplyOptions): Promise<Result> {
  oneStandardInput(name, options.traffic);
  progress('Reading the rules…');
  const file = readRulesFile(name);
  const change = { ...applying(file.value), allowsWeakerGuarantees: options.allowWeakerGuarantees };
  return review(operator, change, options).catch((error: unknown) => Promise.reject(file.locate(error)));
}

export function addPolicyCommands(program: Command): void {
  writeCommand(
    program
      .command('migrate')
      .description("create or upgrade rolegate's tables")
      .option('--demo', 'load the demo data into an empty database')
      .option(
        '--accept-data-loss',
        'repair a damaged database by creating its missing tables empty, and set unmatched: deny',
      ),
    runMigrate,
    { create: true },
  );
  dbCommand(program.command('export [file]').description('write the policy to a rules file, or print it'), runExport);
  dbCommand(
    addPreviewOptions(takingFile(program.command('plan <file>')))
      .description('show who would gain and lose access under a rules file')
      .option('--exit-code', 'exit with 1 if anything would change'),
    async (operator, name: string, { exitCode, ...options }: ApplyOptions & { exitCode?: boolean }) => {
      const result = await runApply(operator, name, { ...options, dryRun: true });
      const differs = (result.data as Plan).differences.length > 0;
      return { ...result, negative: result.negative || (exitCode && differs) };
    },
  );
  dbCommand(
    addConfirmOptions(
      takingFile(program.command('apply <file>')).description('replace the policy with the contents of a rules file'),
    ),
    runApply,
  );

  addHistoryCommands(program);
  dbCommand(
    addConfirmOptions(
      program
        .command('rollback')
        .description('restore the policy to its state after a history entry; with no id, undo the last change')
        .argument('[id]', 'a history entry', wholeNumber)
        .option('--before', 'restore the state before the entry, which undoes that entry too'),
    ),
    async (operator, id: number | undefined, options: ReviewOptions & { before?: boolean }) =>
      review(operator, await restoring(operator, id, id === undefined || options.before ? 'before' : 'after'), options),
  );
}
