import * as z from 'zod';
import { ClientError } from '../base/client-error';
import { addKey, listKeys, revokeKey } from '../manage/accounts/api-keys';
import { changeSubject, listSubjects } from '../manage/accounts/oidc-subjects';
import {
  addUser,
  changeHolders,
  changeUser,
  getUser,
  listUsers,
  removeUser,
  signOutUser,
  withThrottles,
} from '../manage/accounts/users';
import { listEntries, showEntry } from '../manage/history';
import * as input from '../manage/input-schemas';
import { explain, reportReach } from '../manage/inspect/explain';
import { lint } from '../manage/inspect/lint';
import { simulate } from '../manage/inspect/simulate-caller';
import { who } from '../manage/inspect/who';
import type { Operator } from '../manage/operator';
import { toRulesFile } from '../manage/policy/import-export';
import { listGuarantees, listRoles, listRules, showSettings } from '../manage/policy/list';
import {
  applying,
  type Change,
  currentPolicy,
  editing,
  placeNewRule,
  plan,
  restoring,
  save,
} from '../manage/policy/plan-and-save';
import { USER_STATES } from '../store/accounts/users';
import * as out from './responses';

export interface ManageRoute<Query = unknown, Body = unknown> {
  method: string;
  path: string;
  summary: string;
  /** The parameters of the path and the query string together. */
  query: z.ZodType<Query>;
  body?: z.ZodType<Body>;
  /** Without one, the answer is 204. */
  response?: z.ZodType;
  status?: number;
  run(operator: Operator, query: Query, body: Body): Promise<unknown>;
}

function route<Query, Body>(
  request: string,
  definition: Omit<ManageRoute<Query, Body>, 'method' | 'path'>,
): ManageRoute {
  const [method, path] = request.split(' ') as [string, string];
  return { method, path, ...definition };
}

/** Cuts each list to what an answer can hold, and counts the rest. */
function cut(...lists: unknown[][]): { omitted: number } {
  return { omitted: lists.reduce((sum, list) => sum + list.splice(out.MAX_LISTED).length, 0) };
}

const none = z.object({});
const byId = z.object({ id: input.idText });
const byEntry = z.object({ id: input.wholeNumber });
const ofUser = input.paging(200).extend({ user: z.string().optional().describe('Only those of this username.') });
const flag = z.stringbool({ truthy: ['true'], falsy: ['false'] }).default(false);
const changeQuery = input.why.extend({
  revision: input.wholeNumber
    .optional()
    .describe('The revision that the change is based on. Only a dry run may leave it out.'),
  dryRun: flag.describe('If true, nothing is changed, and the answer says who would gain and lose access.'),
});
const ruleQuery = changeQuery.extend(byId.shape);
const roleQuery = changeQuery.extend({ name: z.string() });
const keepsPasswordAdministrator = flag.describe(
  "If true, refuse to leave only the provider's groups as administrators.",
);
const userQuery = byId.extend({
  ...input.why.shape,
  keepsPasswordAdministrator,
  revision: z.string().describe("The user's own revision."),
});

/** A route that changes rules or roles. All of them can be dry run, and all need a revision otherwise. */
function changeRoute<Query extends z.infer<typeof changeQuery>, Body>(
  request: string,
  summary: string,
  [query, body]: [z.ZodType<Query>, z.ZodType<Body>?],
  changeOf: (query: Query, body: Body, operator: Operator) => Change | Promise<Change>,
): ManageRoute {
  async function run(operator: Operator, given: Query, sent: Body): Promise<unknown> {
    const change = await changeOf(given, sent, operator);
    if (given.dryRun) {
      const planned = await plan(operator, change, given.revision);
      return {
        ...planned,
        ...cut(
          planned.differences,
          planned.preview.changes,
          planned.preview.unproved,
          planned.findings,
          planned.losses,
          planned.notes,
        ),
      };
    }
    if (given.revision === undefined) {
      throw new ClientError(
        'invalid-input',
        'revision: is missing. Send the one that GET /manage/rules or a dry run gave.',
      );
    }
    const saved = await save(operator, change, given.revision);
    return { ...saved, ...cut(saved.differences, saved.unrestored) };
  }
  return route(request, { summary, query, body, response: out.outcome, run });
}

export const ROUTES: readonly ManageRoute[] = [
  route('GET /manage/rules', {
    summary: 'List the rules in order of precedence',
    query: input
      .paging(10_000)
      .extend({ path: z.string().optional().describe('Only the rules that match this path.') }),
    response: out.rules,
    run: listRules,
  }),
  changeRoute('POST /manage/rules', 'Add a rule', [changeQuery, input.newRule], (_, rule) =>
    editing([{ op: 'add-rule', ...rule }]),
  ),
  changeRoute('PATCH /manage/rules/{id}', 'Change or move a rule', [ruleQuery, input.ruleChange], ({ id }, change) =>
    editing([{ op: 'change-rule', id, ...change }]),
  ),
  changeRoute('DELETE /manage/rules/{id}', 'Remove a rule', [ruleQuery], ({ id }) =>
    editing([{ op: 'remove-rule', id }]),
  ),

  route('GET /manage/roles', {
    summary: 'List the roles',
    query: input.paging(10_000),
    response: out.roles,
    run: listRoles,
  }),
  changeRoute('POST /manage/roles', 'Add a role', [changeQuery, input.newRole], (_, role) =>
    editing([{ op: 'add-role', ...role }]),
  ),
  changeRoute('PATCH /manage/roles/{name}', 'Change a role', [roleQuery, input.roleChange], ({ name }, change) =>
    editing([{ op: 'change-role', name, ...change }]),
  ),
  changeRoute('DELETE /manage/roles/{name}', 'Remove a role', [roleQuery], ({ name }) =>
    editing([{ op: 'remove-role', name }]),
  ),

  route('GET /manage/settings', {
    summary: 'Show the settings that are stored with the rules',
    query: none,
    response: out.settings,
    run: showSettings,
  }),
  changeRoute('PATCH /manage/settings', 'Change them', [changeQuery, input.settings], (_, change) =>
    editing([{ op: 'change-settings', ...change }]),
  ),
  route('GET /manage/guarantees', {
    summary: 'List the guarantees. They are changed through /manage/edits',
    query: input.paging(10_000, 10_000),
    response: out.guarantees,
    run: listGuarantees,
  }),

  changeRoute('POST /manage/edits', 'Make several edits as one change', [changeQuery, input.edits], (_, { edits }) =>
    editing(edits),
  ),
  route('POST /manage/placement', {
    summary: 'Say where a new rule takes effect and hides no other rule. Nothing is changed.',
    query: changeQuery.pick({ revision: true }),
    body: z.strictObject({
      rule: input.newRule.pick({ pattern: true, methods: true, roles: true }),
      edits: input.edits.shape.edits.default([]),
    }),
    response: out.placement,
    run: (operator, { revision }, { rule, edits }) =>
      placeNewRule(operator, [...edits, { op: 'add-rule', ...rule }], revision),
  }),
  route('POST /manage/matches', {
    summary: 'List the rules that match a path, under unsaved edits. Nothing is changed.',
    query: none,
    body: input.edits.extend({ path: z.string() }),
    response: out.rules,
    run: (operator, _, asked) => listRules(operator, { ...asked, q: '', offset: 0, limit: 10_000 }),
  }),
  route('GET /manage/policy', {
    summary: 'Export the rules and roles',
    query: none,
    response: out.policy,
    async run(operator) {
      const stored = await currentPolicy(operator);
      return { revision: stored.revision, policy: toRulesFile(stored) };
    },
  }),
  changeRoute('PUT /manage/policy', 'Replace the rules and roles', [changeQuery, input.rulesFile], (_, file) =>
    applying(file),
  ),

  route('GET /manage/users', {
    summary: 'List the users',
    query: input.paging(1000).extend({
      role: z.string().optional().describe('Only those who have a grant of this role.'),
      inherited: flag.describe('With role: also those who inherit the role.'),
      tenant: input.tenantName.optional().describe('Only those who have a grant in this tenant.'),
      state: z.enum(USER_STATES).optional(),
    }),
    response: out.users,
    async run(operator, { role, ...query }) {
      const page = await listUsers(operator, { ...query, roles: role === undefined ? [] : [role] });
      return { ...page, items: await withThrottles(operator, page.items) };
    },
  }),
  route('POST /manage/users', {
    summary: 'Add a user',
    query: input.why,
    body: input.newUser,
    response: out.user,
    status: 201,
    run: (operator, _, user) => addUser(operator, { ...user, password: user.password ?? undefined }),
  }),
  route('GET /manage/users/{id}', {
    summary: 'Show a user',
    query: byId,
    response: out.user,
    run: async (operator, key) => (await withThrottles(operator, [await getUser(operator.db, key)]))[0],
  }),
  route('PATCH /manage/users/{id}', {
    summary: "Change a user's roles, grants, password or state",
    query: userQuery,
    body: input.userChange,
    response: out.user,
    run: (operator, { id, revision, ...guard }, change) =>
      changeUser({ ...operator, ...guard }, { id }, change, revision),
  }),
  route('POST /manage/users/{id}/sign-out', {
    summary: "End all of a user's tokens and cookies. Keys stay.",
    query: byId.extend(input.why.shape),
    response: out.user,
    run: (operator, { id }) => signOutUser(operator, { id }),
  }),
  route('DELETE /manage/users/{id}', {
    summary: 'Remove a user',
    query: userQuery,
    run: (operator, { id, revision, ...guard }) => removeUser({ ...operator, ...guard }, { id }, revision),
  }),

  route('POST /manage/roles/{name}/holders', {
    summary: 'Give a role to many users, or take it from them, as one change',
    query: input.why.extend({ name: z.string(), keepsPasswordAdministrator }),
    body: input.holderChange,
    response: out.holderChange,
    run: (operator, { name, ...guard }, change) => changeHolders({ ...operator, ...guard }, name, change),
  }),

  route('GET /manage/keys', { summary: 'List the API keys', query: ofUser, response: out.keys, run: listKeys }),
  route('POST /manage/keys', {
    summary: 'Make an API key, which is shown only in this answer',
    query: input.why,
    body: input.newKey,
    response: out.newKey,
    status: 201,
    run: (operator, _, key) => addKey(operator, key),
  }),
  route('DELETE /manage/keys/{id}', {
    summary: 'Revoke an API key',
    query: byEntry.extend(input.why.shape),
    run: (operator, { id }) => revokeKey(operator, id),
  }),
  route('GET /manage/subjects', {
    summary: 'List the OIDC subjects that are linked, blocked or signed out',
    query: ofUser,
    response: out.subjects,
    run: listSubjects,
  }),
  route('PATCH /manage/subjects', {
    summary: 'Link, unlink, block, unblock or sign out a subject',
    query: input.why,
    body: input.subjectChange,
    response: out.subject,
    run: (operator, _, change) => changeSubject(operator, change),
  }),

  route('GET /manage/check', {
    summary: 'Explain the decision on a request',
    query: input.callerQuery.extend({ method: z.string(), path: z.string() }),
    response: out.explanation,
    run: async (operator, query) => explain(await simulate(operator, query), query, operator.settings.pathPrefix),
  }),
  route('POST /manage/check', {
    summary:
      'The same for a real token or key, which must not be in a URL, or under unsaved edits. Nothing is changed.',
    query: none,
    body: z.strictObject({
      ...input.callerQuery.shape,
      method: z.string(),
      path: z.string(),
      token: z.string().optional(),
      edits: input.edits.shape.edits.optional(),
    }),
    response: out.explanation,
    run: async (operator, _, asked) =>
      explain(await simulate(operator, asked, asked.edits), asked, operator.settings.pathPrefix),
  }),
  route('GET /manage/reach', {
    summary: 'List all that a caller can reach',
    query: input.callerQuery,
    response: out.reach,
    async run(operator, query) {
      const report = reportReach(await simulate(operator, query));
      return {
        ...report,
        ...cut(report.reached, ...report.reached.slice(0, out.MAX_LISTED).map(({ cutBy }) => cutBy)),
      };
    },
  }),
  route('GET /manage/who', {
    summary: 'List everyone who can reach any URL of a pattern',
    query: input.whoQuery,
    response: out.who,
    run: (operator, query) => who(operator, query),
  }),
  route('GET /manage/lint', {
    summary: 'Look for mistakes in the rules and passwords',
    query: none,
    response: out.findings,
    async run(operator) {
      const result = await lint(operator);
      return { ...result, ...cut(result.findings, result.notes) };
    },
  }),

  route('GET /manage/history', {
    summary: 'List the changes, newest first',
    query: input.paging(200),
    response: out.history,
    run: listEntries,
  }),
  route('GET /manage/history/{id}', {
    summary: 'Show a change, before and after',
    query: byEntry,
    response: out.historyEntry,
    async run(operator, { id }) {
      const entry = await showEntry(operator, id);
      return { ...entry, ...cut(entry.differences) };
    },
  }),
  changeRoute(
    'POST /manage/history/{id}/rollback',
    'Restore the rules and roles of an entry',
    [
      changeQuery.extend({
        ...byEntry.shape,
        before: flag.describe('If true, go back to just before the entry, which undoes it too.'),
      }),
    ],
    ({ id, before }, _, operator) => restoring(operator, id, before ? 'before' : 'after'),
  ),
];
