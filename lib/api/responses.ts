import * as z from 'zod';
import { FINDING_CODES } from '../analysis/lint/finding';
import { WAYS } from '../analysis/who/ways-in';
import { HTTP_STATUSES } from '../base/client-error';
import { REJECTION_MESSAGES } from '../identity/rejection-codes';
import { DIFFERENCE_KINDS } from '../manage/diff';
import { guarantee, rulesFile, settings as someSettings } from '../manage/input-schemas';
import { REASONS } from '../manage/inspect/explain';
import { CALLER_KINDS } from '../manage/inspect/who-report';
import { METHODS } from '../rules/methods';

/** Lambda cannot answer with more than 6 MB. */
export const MAX_LISTED = 2000;

/** The schemas that the OpenAPI document refers to by name. */
export const components = z.registry<{ id: string }>();

function named<S extends z.ZodType>(id: string, schema: S): S {
  components.add(schema, { id });
  return schema;
}

/** Not by destructuring `z`, which would keep all of zod in the bundle, with each of its translations. */
const object = z.strictObject;
const names = z.array(z.string());
const revision = z.int();
const id = named('Id', z.union([z.int(), z.string()]).describe('A number, or beyond 2^53 a string of its digits.'));
const omitted = z.int().describe(`How many items were left out of lists of over ${MAX_LISTED}. The CLI shows all.`);
const page = <S extends z.ZodType>(item: S) => object({ items: z.array(item), total: z.int() });

const example = named('Example', object({ method: z.enum(METHODS), path: z.string() }));
const state = z.record(z.string(), z.unknown()).nullable();
const differences = z.array(
  named('Difference', object({ kind: z.enum(DIFFERENCE_KINDS), name: z.string(), before: state, after: state })),
);
const reference = named('RuleReference', object({ id, title: z.string() }));
const accessChange = object({
  before: reference.nullable(),
  after: reference.nullable(),
  methods: z.array(z.enum(METHODS)),
  gains: names,
  loses: names,
  briefly: object({ gains: z.string(), loses: z.string() }).describe('The same two lists in few words.'),
  becomesPublic: z.boolean(),
  openedFrom: z
    .string()
    .optional()
    .describe('Only if everyone who is signed in has access from now on: who had it before.'),
  where: z.string().optional(),
});
const preview = object({
  administration: object({ gains: names, loses: names }).describe(
    'The roles and groups that gain and lose the use of /manage.',
  ),
  changes: z.array(accessChange.extend({ example })),
  unproved: z.array(accessChange),
  openings: object({ public: z.int(), signedIn: z.int() }).describe(
    'How many changes open to anyone, and to anyone who is signed in, also where the lists are cut.',
  ),
  complete: z.boolean(),
});

const finding = named(
  'Finding',
  object({
    code: z.enum(FINDING_CODES),
    subject: z.string(),
    message: z.string(),
    ruleId: id.optional(),
    coveredBy: z.array(id).optional(),
    example: example.optional(),
  }),
);

export const outcome = named(
  'PlanOrSaved',
  z.union([
    object({
      revision,
      differences,
      weakened: names,
      preview,
      tenantGrants: names.describe('For a change to tenantPaths: whose grants start or stop counting.'),
      findings: z.array(finding),
      losses: names,
      notes: names,
      omitted,
    }).describe('The answer to a dry run.'),
    object({ revision, differences, historyId: z.int().nullable(), unrestored: names, omitted }),
  ]),
);

const rule = object({
  id,
  position: z.int(),
  priority: z.int(),
  decides: z.array(z.enum(METHODS)).optional().describe('With path: the methods for which it is the first match.'),
  pattern: z.string(),
  methods: names,
  roles: names,
});
export const rules = named('Rules', page(rule).extend({ revision }));
export const placement = named(
  'Placement',
  object({
    id,
    before: id.optional().describe('The rule that it goes before. If absent, it goes last.'),
    duplicateOf: id.optional().describe('A rule that matches exactly the same requests.'),
  }),
);
export const roles = named(
  'Roles',
  page(
    object({
      name: z.string(),
      label: z.string().nullable(),
      inherits: names,
      groups: names.optional(),
      providerGroups: z.record(z.string(), names).optional(),
    }),
  ).extend({
    revision,
  }),
);
const allSettings = someSettings.required({ unmatched: true, pathCase: true, allowEncoded: true });
export const settings = named(
  'Settings',
  object({
    revision,
    settings: allSettings,
    inForce: allSettings,
    environment: object({ adminRole: z.string(), pathPrefix: z.string(), providers: names }).describe(
      "This deployment's ADMIN_ROLE, PATH_PREFIX and OIDC_PROVIDERS.",
    ),
  }),
);
export const guarantees = named('Guarantees', page(guarantee).extend({ revision }));
export const policy = named('Policy', object({ revision, policy: rulesFile }));

const grants = z.array(
  named('Grant', object({ role: z.string(), tenant: z.string().nullable(), expiresAt: z.string().nullable() })),
);

export const user = named(
  'User',
  object({
    id,
    username: z.string(),
    enabled: z.boolean(),
    locked: z.boolean(),
    roles: names,
    grants: grants.describe('The grants with a tenant or an end, even those that have ended.'),
    notes: names.optional().describe('After a change: the grants that it has lengthened or shortened.'),
    revision: z.string(),
    throttledUntil: z.string().optional().describe('After too many wrong passwords: until when sign-ins are refused.'),
  }),
);
export const users = named(
  'Users',
  page(user).extend({
    byInheritance: z.int().optional().describe('How many more users inherited=true would list, if any.'),
  }),
);

export const holderChange = named(
  'HoldersChanged',
  object({
    granted: z.int(),
    revoked: z.int(),
    lengthened: z.int().optional().describe('Of those granted: how many had the grant with an earlier end.'),
    shortened: z.int().optional().describe('The same, with a later end or none.'),
  }),
);

const key = object({
  id: z.int(),
  name: z.string(),
  hint: z.string(),
  problem: z.string().optional().describe('Only if the key is refused, since its user may be another person by now.'),
  userId: id,
  username: z.string(),
  createdAt: z.string(),
  expiresAt: z.string().nullable(),
});
export const keys = named('Keys', page(key));
export const newKey = named('NewKey', key.extend({ key: z.string() }));
export const subject = named(
  'Subject',
  object({
    issuer: z.string(),
    subject: z.string(),
    userId: id.nullable(),
    username: z.string().nullable(),
    blocked: z.boolean(),
    signedOutAt: z.string().nullable(),
  }),
);
export const subjects = named(
  'Subjects',
  page(subject).extend({
    issuer: z.string().nullable().describe('OIDC_ISSUER, if it is set.'),
    issuers: names.describe('The issuers of all providers.'),
  }),
);

const caller = named(
  'Caller',
  object({
    username: z.string().nullable(),
    subject: z.string().optional(),
    active: z.boolean(),
    isCookie: z.boolean().optional().describe("True if the token is a session cookie's value."),
    roles: names,
    grants: grants.optional(),
    fault: object({ code: z.enum(Object.keys(REJECTION_MESSAGES)), message: z.string() }).optional(),
    groups: z.array(object({ name: z.string(), roles: names, claims: names })).optional(),
    groupsNote: z.string().optional(),
  }),
).nullable();
const reached = object({
  rule: reference.nullable(),
  tenant: z.string().optional().describe('Set if this is reached only on the paths of one tenant.'),
  methods: z.array(z.enum(METHODS)),
  asOwner: z.boolean(),
  cutBy: z.array(reference.extend({ admits: z.boolean() })),
  limitedBy: names,
  coveredIgnoringCase: z
    .string()
    .optional()
    .describe('The earlier rules that refuse the caller all of this behind a greedy route.'),
  example: example.nullable(),
});
export const reach = named(
  'Reach',
  object({ caller, reached: z.array(reached), complete: z.boolean(), revision, omitted }),
);

const whoLine = object({
  kind: z.enum(CALLER_KINDS),
  name: z.string().describe("A username, a key's id and name, a subject or a group."),
  userId: id.nullable(),
  username: z.string().nullable(),
  states: names.describe('What keeps the caller out for now: disabled, locked or blocked.'),
  way: z.enum(WAYS),
  role: z.string().nullable().describe('The role that the rule names.'),
  through: z.string().nullable().describe('The assigned role that inherits that role.'),
  tenant: z.string().nullable().describe("For a group, * means the tenant in each member's token."),
  expiresAt: z.string().nullable(),
  example,
});
export const who = named(
  'Who',
  object({
    items: z.array(whoLine),
    nextOffset: z.int().nullable().describe('The offset of the next page. It counts users, and not lines.'),
    complete: z.boolean().describe('False if the analysis reached its work limit, so that callers may be missing.'),
    notes: names,
    revision,
  }),
);

const matchedRule = named('MatchedRule', reference.extend({ roles: names }));
const decided = z.enum(['allow', 'deny', 'unauthenticated']);

export const explanation = named(
  'Explanation',
  object({
    outcome: decided,
    reason: z.enum(Object.keys(REASONS)),
    message: z.string(),
    note: z.string().optional().describe("If the path is one of rolegate's own routes."),
    path: z.string().nullable(),
    caller,
    tenant: z.string().optional(),
    tenantRoles: names.optional().describe('The roles that the caller holds only in that tenant.'),
    guarantee: z.string().optional(),
    readAs: z.string().optional(),
    withoutPrefix: object({ prefix: z.string(), path: z.string(), outcome: decided, rule: z.string() })
      .optional()
      .describe('If the path may start with a stage or base path, without which another rule decides.'),
    rule: matchedRule.nullable(),
    alsoMatched: z.array(matchedRule),
    revision,
  }),
);

export const findings = named('Findings', object({ revision, findings: z.array(finding), notes: names, omitted }));

const entry = object({
  id: z.int(),
  at: z.string(),
  actor: z.string(),
  via: z.enum(['api', 'cli']),
  action: z.enum(['edit', 'apply', 'rollback', 'user']),
  revision,
  summary: z.string(),
  reason: z.string().optional(),
});
const found = names.optional().describe('In an entry about many users: the first changes that match the search.');
export const history = named('History', page(entry.extend({ found })));
export const historyEntry = named('HistoryEntry', entry.extend({ differences, omitted }));

export const problem = named(
  'Problem',
  object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.enum([
      ...Object.keys(HTTP_STATUSES),
      'not-migrated',
      'database-unavailable',
      'provider-unavailable',
      'internal-error',
    ]),
    detail: z.string(),
    role: z.string().optional().describe('For role-in-use.'),
    guarantee: z.string().optional().describe('For guarantee-broken, as are the next two.'),
    example: example.optional(),
    roles: names.nullable().optional().describe("Those of the example's caller. Null if anonymous."),
  }),
);
