import type { Command } from 'commander';
import { ClientError } from '../../base/client-error';
import type { Id } from '../../base/id';
import { edits, parseInput } from '../../manage/input-schemas';
import type { Operator } from '../../manage/operator';
import { toGuarantee } from '../../manage/policy/import-export';
import { listGuarantees, listRoles, listRules, showSettings } from '../../manage/policy/list';
import { editing } from '../../manage/policy/plan-and-save';
import { guaranteeTitle } from '../../rules/guarantee';
import { CHOICES, type PolicySettings } from '../../rules/policy-settings';
import { groupNamesOf } from '../../rules/roles';
import { dbCommand, type Result } from '../command';
import { type ListOptions, listing, pageRequest, pageResult } from '../listing';
import { listOf, names, rowId, wholeNumber, withGroups, withRoles } from '../options';
import { listed } from '../output/format';
import { addConfirmOptions, type ReviewOptions, review } from './review';
import { addHolderCommands } from './users';

/** The options that are not about the review or the database are the fields of the edit. */
function runEdit(operator: Operator, target: object, options: ReviewOptions & { stack?: string }): Promise<Result> {
  const { yes, reason, allowIncomplete, dryRun, revision, traffic, maxRefused, all, json, stack, ...fields } = options;
  const parsed = parseInput(edits, { edits: [{ ...target, ...fields }] });
  return review(operator, editing(parsed.edits), options);
}

function addRuleCommands(rule: Command): void {
  const withFields = (command: Command): Command =>
    withRoles(command, 'the roles that the rule allows, separated by commas')
      .option('--methods <names>', 'the HTTP methods that the rule covers; "" for all', names)
      .option('--position <n>', 'the position of the rule in the order; 1 is first', wholeNumber)
      .option('--before <id>', 'put the rule before the rule with this id', rowId);
  const withId = (name: string, description: string): Command =>
    rule.command(name).description(description).argument('<id>', 'from "rule list"', rowId);

  dbCommand(
    listing(rule.command('list').description('list the rules in order of precedence')).option(
      '--path <path>',
      'show only the rules that match this path',
    ),
    async (operator, options: ListOptions & { path?: string }) => {
      const page = await listRules(operator, { ...pageRequest(options), path: options.path });
      return pageResult(page, ['POSITION', 'ID', 'METHODS', 'PATTERN', 'ROLES'], (item) => [
        [item.position, item.id, listed(item.methods, 'all'), item.pattern, listed(item.roles)],
      ]);
    },
  );
  dbCommand(
    addConfirmOptions(
      withFields(rule.command('add <pattern>').description('add a rule, last unless --before or --position is given')),
    ),
    (operator, pattern: string, options: ReviewOptions) =>
      runEdit(operator, { op: 'add-rule', pattern, roles: [] }, options),
  );
  dbCommand(
    addConfirmOptions(
      withFields(withId('edit', 'change or move a rule'))
        .option('--pattern <pattern>', 'a new pattern')
        .option('--grant <names>', 'roles to add to the rule', names)
        .option('--revoke <names>', 'roles to remove from the rule', names),
    ),
    (operator, id: Id, options: ReviewOptions) => runEdit(operator, { op: 'change-rule', id }, options),
  );
  dbCommand(addConfirmOptions(withId('remove', 'remove a rule')), (operator, id: Id, options: ReviewOptions) =>
    runEdit(operator, { op: 'remove-rule', id }, options),
  );
}

type RoleOptions = ReviewOptions & { provider?: string; groups?: string[] };

function addRoleCommands(role: Command): void {
  const withFields = (command: Command): Command =>
    withGroups(command, "the identity provider's groups that give this role")
      .option('--provider <name>', 'with --groups: the provider in OIDC_PROVIDERS whose groups they are')
      .option('--label <text>', 'a display name for the role')
      .option('--inherits <names>', 'the roles that this role includes; "" for none', names);
  const edit = (op: string, command: Command): void =>
    dbCommand(addConfirmOptions(command), (operator, name: string, { provider, groups, ...options }: RoleOptions) => {
      if (provider !== undefined && !groups)
        throw new ClientError('invalid-input', '--provider needs --groups or --group');
      const given = provider === undefined ? { groups } : { providerGroups: { [provider]: groups } };
      return runEdit(operator, { op, name, ...(groups && given) }, options);
    });

  dbCommand(listing(role.command('list').description('list the roles')), async (operator, options: ListOptions) => {
    const page = await listRoles(operator, pageRequest(options));
    return pageResult(page, ['NAME', 'INHERITS', 'GROUPS', 'LABEL'], (item) => [
      [item.name, listed(item.inherits), listed(groupNamesOf(item)), item.label ?? ''],
    ]);
  });
  edit('add-role', withFields(role.command('add <name>').description('add a role')));
  edit(
    'change-role',
    withFields(role.command('edit <name>').description("change a role's label, inheritance or groups")),
  );
  edit('remove-role', role.command('remove <name>').description('remove a role that nothing uses'));
  addHolderCommands(role);
}

function addGuaranteeCommands(guarantee: Command): void {
  dbCommand(
    listing(guarantee.command('list').description('list the guarantees')),
    async (operator, options: ListOptions) => {
      // There are few, and JSON has them all too.
      const page = await listGuarantees(operator, pageRequest({ ...options, json: false }));
      return pageResult(page, [], (item) => [[guaranteeTitle(toGuarantee(item))]]);
    },
  );
  for (const verb of ['add', 'remove']) {
    const command = guarantee
      .command(`${verb} <pattern>`)
      .description(`${verb} a guarantee`)
      .option('--only <names>', 'only a caller who is assigned one of these roles may get in', names)
      .option('--always <names>', 'a caller who has one of these roles must always get in', names)
      .option('--methods <names>', 'the HTTP methods that the guarantee covers', names);
    dbCommand(addConfirmOptions(command), (operator, pattern: string, options: ReviewOptions) =>
      runEdit(operator, { op: `${verb}-guarantee`, pattern }, options),
    );
  }
}

function addSettingsCommand(settings: Command): void {
  settings
    .option('--unmatched <who>', 'who may call a URL with no rule: public, signed-in or deny')
    .option('--path-case <how>', 'whether letter case counts in a path: both, exact or ignore')
    .option(
      '--allow-encoded <characters>',
      'which of % ; \\ / a path may contain percent-encoded; "" for none',
      listOf((text) => [...text.replace(/[\s,]/g, '')]),
    )
    .option('--tenant-paths <prefixes>', 'where a path names its tenant, such as /orgs/{tenant}; "" for none', names);
  const settingNames = [...Object.keys(CHOICES), 'tenantPaths'] as (keyof PolicySettings)[];
  dbCommand(addConfirmOptions(settings), async (operator, options: ReviewOptions) => {
    if (settingNames.some((name) => name in options)) return runEdit(operator, { op: 'change-settings' }, options);
    const data = await showSettings(operator);
    const show = (name: keyof PolicySettings): string => {
      const [stored, inForce] = [data.settings, data.inForce].map((values) => String(values[name] ?? '') || 'none');
      return `${name}: ${stored}${stored === inForce ? '' : `, but an environment variable overrides it with ${inForce}`}`;
    };
    return { data, lines: settingNames.map(show) };
  });
}

export function addEditCommands(program: Command): void {
  addSettingsCommand(
    program.command('settings').description('show or change the settings that are stored with the rules'),
  );
  addGuaranteeCommands(
    program
      .command('guarantee')
      .description('list and edit guarantees, which every change to the policy has to keep true'),
  );
  addRuleCommands(program.command('rule').description('list and edit rules'));
  addRoleCommands(program.command('role').description('list and edit roles'));
}
