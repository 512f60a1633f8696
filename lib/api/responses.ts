import { z } from 'zod';
import { FINDING_CODES } from '../analysis/finding';
import { REFUSALS } from '../base/refusal';
import { REASONS } from '../manage/explain';
import { rulesFile } from '../manage/schemas';
import { METHODS } from '../rules/methods';

/** Lambda cannot answer with more than 6 MB. */
export const MAX_LISTED = 2000;

/** The schemas that the OpenAPI document refers to by name. */
export const components = z.registry<{ id: string }>();

function named<S extends z.ZodType>(id: string, schema: S): S {
  components.add(schema, { id });
  return schema;
}

const { strictObject: object } = z;
const names = z.array(z.string());
const revision = z.int();
const id = named('Id', z.union([z.int(), z.string()]).describe('A number, or beyond 2^53 a string of its digits.'));
const omitted = z.int().describe(`How many items were left out of lists of over ${MAX_LISTED}. The command shows all.`);
const page = <S extends z.ZodType>(item: S) => object({ items: z.array(item), total: z.int() });

const example = named('Example', object({ method: z.enum(METHODS), path: z.string() }));
const state = z.record(z.string(), z.unknown()).nullable();
const differences = z.array(
  named(
    'Difference',
    object({ kind: z.enum(['rule', 'role', 'user']), name: z.string(), before: state, after: state }),
  ),
);
const reference = named('RuleReference', object({ id, title: z.string() }));
const accessChange = object({
  before: reference.nullable(),
  after: reference.nullable(),
  methods: z.array(z.enum(METHODS)),
  gains: names,
  loses: names,
  becomesPublic: z.boolean(),
});
const preview = object({
  changes: z.array(accessChange.extend({ example })),
  unproved: z.array(accessChange),
  complete: z.boolean(),
});

export const outcome = named(
  'PlanOrSaved',
  z.union([
    object({ revision, differences, preview, losses: names, omitted }).describe('The answer to a dry run.'),
    object({ revision, differences, historyId: z.int().nullable(), unrestored: names, omitted }),
  ]),
);

const rule = object({ id, position: z.int(), priority: z.int(), pattern: z.string(), methods: names, roles: names });
export const rules = named('Rules', page(rule).extend({ revision }));
export const roles = named(
  'Roles',
  page(object({ name: z.string(), label: z.string().nullable(), inherits: names })).extend({ revision }),
);
export const policy = named('Policy', object({ revision, policy: rulesFile }));

export const user = named(
  'User',
  object({
    id,
    username: z.string(),
    enabled: z.boolean(),
    locked: z.boolean(),
    roles: names,
    revision: z.string(),
  }),
);
export const users = named('Users', page(user));

const matchedRule = named('MatchedRule', reference.extend({ roles: names }));
export const explanation = named(
  'Explanation',
  object({
    outcome: z.enum(['allow', 'deny', 'unauthenticated']),
    reason: z.enum(Object.keys(REASONS)),
    message: z.string(),
    path: z.string().nullable(),
    caller: object({ username: z.string(), active: z.boolean(), roles: names }).nullable(),
    rule: matchedRule.nullable(),
    alsoMatched: z.array(matchedRule),
    revision,
  }),
);

const finding = object({
  code: z.enum(FINDING_CODES),
  subject: z.string(),
  message: z.string(),
  ruleId: id.optional(),
  coveredBy: z.array(id).optional(),
  example: example.optional(),
});
export const findings = named('Findings', object({ revision, findings: z.array(finding), omitted }));

const entry = object({
  id: z.int(),
  at: z.string(),
  actor: z.string(),
  via: z.enum(['api', 'cli']),
  action: z.enum(['edit', 'apply', 'rollback', 'user']),
  revision,
  summary: z.string(),
});
export const history = named('History', page(entry));
export const historyEntry = named('HistoryEntry', entry.extend({ differences, omitted }));

export const problem = named(
  'Problem',
  object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.enum([...Object.keys(REFUSALS), 'not-migrated', 'database-unavailable', 'internal-error']),
    detail: z.string(),
  }),
);
