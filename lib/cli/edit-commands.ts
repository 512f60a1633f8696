import type { Command } from 'commander';
import type { Id } from '../base/id';
import type { Context } from '../manage/context';
import { listRoles, listRules } from '../manage/lists';
import { editing } from '../manage/policy';
import { edits, parseInput } from '../manage/schemas';
import { action, type ListOptions, listing, names, pageRequest, type Result, rowId, wholeNumber } from './command';
import { formatPage, listed } from './format';
import { type ReviewOptions, review, reviewed } from './review';

/** The options that are not about the review are the fields of the edit. */
function runEdit(
  context: Context,
  target: object,
  { yes, dryRun, revision, json, ...fields }: ReviewOptions,
): Promise<Result> {
  const parsed = parseInput(edits, { edits: [{ ...target, ...fields }] });
  return review(context, editing(parsed.edits), { yes, dryRun, revision, json });
}

function addRuleCommands(rule: Command): void {
  const withFields = (command: Command): Command =>
    command
      .option('--roles <names>', 'the roles that it admits, separated by commas', names)
      .option('--methods <names>', 'the methods that it covers; "" for all', names)
      .option('--position <n>', 'its place in the order; 1 is first', wholeNumber);
  const withId = (name: string, description: string): Command =>
    rule.command(name).description(description).argument('<id>', 'from "rule list"', rowId);

  action(
    listing(rule.command('list').description('list the rules in order of precedence')),
    async (context, options: ListOptions) => {
      const page = await listRules(context, pageRequest(options));
      const lines = formatPage(page, ['POSITION', 'ID', 'METHODS', 'PATTERN', 'ROLES'], (item) => [
        [item.position, item.id, listed(item.methods, 'all'), item.pattern, listed(item.roles)],
      ]);
      return { data: page, lines };
    },
  );
  action(
    reviewed(withFields(rule.command('add <pattern>').description('add a rule, last unless --position is given'))),
    (context, pattern: string, options: ReviewOptions) =>
      runEdit(context, { op: 'add-rule', pattern, roles: [] }, options),
  );
  action(
    reviewed(
      withFields(withId('edit', 'change or move a rule'))
        .option('--pattern <pattern>', 'a new pattern')
        .option('--grant <names>', 'roles to add', names)
        .option('--revoke <names>', 'roles to take away', names),
    ),
    (context, id: Id, options: ReviewOptions) => runEdit(context, { op: 'change-rule', id }, options),
  );
  action(reviewed(withId('remove', 'remove a rule')), (context, id: Id, options: ReviewOptions) =>
    runEdit(context, { op: 'remove-rule', id }, options),
  );
}

function addRoleCommands(role: Command): void {
  const withFields = (command: Command): Command =>
    command
      .option('--label <text>', 'a name for people')
      .option('--inherits <names>', 'the roles that its holders also hold; "" for none', names);
  const edit = (op: string, command: Command): void =>
    action(reviewed(command), (context, name: string, options: ReviewOptions) =>
      runEdit(context, { op, name }, options),
    );

  action(listing(role.command('list').description('list the roles')), async (context, options: ListOptions) => {
    const page = await listRoles(context, pageRequest(options));
    return {
      data: page,
      lines: formatPage(page, ['NAME', 'INHERITS', 'LABEL'], (item) => [
        [item.name, listed(item.inherits), item.label ?? ''],
      ]),
    };
  });
  edit('add-role', withFields(role.command('add <name>').description('add a role')));
  edit('change-role', withFields(role.command('edit <name>').description("change a role's label or inheritance")));
  edit('remove-role', role.command('remove <name>').description('remove a role that nothing uses'));
}

export function addEditCommands(program: Command): void {
  addRuleCommands(program.command('rule').description('list and edit rules'));
  addRoleCommands(program.command('role').description('list and edit roles'));
}
