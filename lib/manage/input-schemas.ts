import * as z from 'zod';
import { ClientError, type Location } from '../base/client-error';
import { ID_TEXT, toId } from '../base/id';
import { CHOICES } from '../rules/policy-settings';
import { isTenantName, TENANT_NAME_RULE } from '../rules/tenants';

/** SQLite ends a string at a NUL, and UTF-8 cannot hold half a surrogate pair. */
const text = z
  .string()
  .refine((value) => value.isWellFormed() && !value.includes('\0'), 'contains a character that cannot be stored');
const names = z.array(text).max(1000);
export const idText = z.string().regex(ID_TEXT, 'must be a whole number').transform(toId);
const id = z.union([z.int(), idText], 'must be a whole number, and beyond 2^53 a string of its digits');
const position = z.int().min(1).describe('Where in the order of precedence. 1 is first.');
const label = text.nullable();

export const newRule = z.strictObject({
  pattern: text,
  methods: names.optional().describe('Absent or empty means every method.'),
  roles: names,
  position: position.optional(),
  before: id.optional().describe('In place of a position: the id of the rule that it goes before.'),
  after: id.optional().describe('In place of a position: the id of the rule that it goes after.'),
});
export const ruleChange = newRule.partial().extend({
  grant: names.optional().describe('Roles to add.'),
  revoke: names.optional().describe('Roles to take away.'),
});
export const roleChange = z.strictObject({
  label: label.optional(),
  inherits: names.optional(),
  groups: names
    .optional()
    .describe("The default identity provider's groups that give this role. * means all its users."),
  providerGroups: z
    .record(text, names)
    .optional()
    .describe('The same for each named provider. A change keeps those that it leaves out.'),
});

export const settings = z.strictObject({
  unmatched: z.enum(CHOICES.unmatched).optional(),
  pathCase: z.enum(CHOICES.pathCase).optional(),
  allowEncoded: z.array(z.enum(CHOICES.allowEncoded)).optional(),
  tenantPaths: z.array(text).max(20).optional().describe('Where a path names its tenant, such as /orgs/{tenant}.'),
});

const someMethods = names.min(1, 'is empty: leave it out to mean every method').optional();

export const guarantee = z.strictObject({
  pattern: text,
  methods: someMethods,
  only: names.optional().describe('Nobody else gets in. Inheritance does not count.'),
  always: names.optional().describe('Whoever has one of these gets in.'),
});
export const newRole = roleChange.extend({ name: text });

const was = z
  .strictObject({
    methods: names,
    inherits: names,
    groups: names,
    providerGroups: z.record(text, names),
    allowEncoded: names,
    tenantPaths: names,
  })
  .partial()
  .optional()
  .describe("The lists as you saw them. Only your additions and removals are then applied, and other people's stay.");

const edit = z.discriminatedUnion('op', [
  newRule.extend({ op: z.literal('add-rule') }),
  ruleChange.extend({ op: z.literal('change-rule'), id, was }),
  z.strictObject({ op: z.literal('remove-rule'), id }),
  newRole.extend({ op: z.literal('add-role') }),
  newRole.extend({ op: z.literal('change-role'), was }),
  z.strictObject({ op: z.literal('remove-role'), name: text }),
  settings.extend({ op: z.literal('change-settings'), was }),
  guarantee.extend({ op: z.literal('add-guarantee') }),
  guarantee.extend({ op: z.literal('remove-guarantee') }),
]);
export type Edit = z.infer<typeof edit>;
export const edits = z.strictObject({
  edits: z.array(edit).max(1000).describe('Applied in order. Added rules have the ids -1, -2, … for later edits.'),
});

/** The validator drops a key named `__proto__`, which plain SQL can give a role. So it passes under this name. */
const PROTO = '\uFFFF__proto__';
const renamed = <T>(value: T, from: string, to: string): T =>
  Object.hasOwn(Object(value), from)
    ? (Object.fromEntries(Object.entries(value as object).map(([key, item]) => [key === from ? to : key, item])) as T)
    : value;
const roles = z.preprocess(
  (value) => renamed(value, '__proto__', PROTO),
  z.record(text, roleChange.nullable()).overwrite((value) => renamed(value, PROTO, '__proto__')),
);

export const rulesFile = z.strictObject({
  settings: settings
    .optional()
    .describe('If absent, they stay as they are. Otherwise any that is left out is at its default.'),
  roles: roles.optional().describe('If absent, the roles stay as they are.'),
  guarantees: z.array(guarantee).optional().describe('If absent, they stay as they are.'),
  rules: z.array(z.strictObject({ pattern: text, methods: someMethods, roles: names })),
});
export type RulesFile = z.infer<typeof rulesFile>;

export const tenantName = z.string().refine(isTenantName, TENANT_NAME_RULE);
const time = z.iso.datetime({ offset: true });

/** With neither of these, a grant is a full one. */
export const grantScope = z.strictObject({
  tenant: tenantName.nullable().default(null).describe('The role counts only on the paths of this tenant.'),
  expiresAt: time
    .overwrite((value) => new Date(value).toJSON() ?? value)
    .nullable()
    .default(null)
    .describe('The role counts only until then.'),
});
export type GrantScope = z.infer<typeof grantScope>;

export const userChange = z.strictObject({
  password: text.optional(),
  enabled: z.boolean().optional(),
  locked: z.boolean().optional(),
  roles: names.optional().describe('All the roles that the user holds with no tenant and no end.'),
  grant: z
    .array(grantScope.extend({ role: text }))
    .max(1000)
    .optional()
    .describe('Each replaces any grant with the same role and tenant.'),
  revoke: z
    .array(z.strictObject({ role: text, tenant: text.nullable().default(null) }))
    .max(1000)
    .optional(),
});
export type UserChange = z.infer<typeof userChange>;
export const newUser = userChange.extend({
  username: text,
  password: text.nullable().describe('With null, the user has only API keys and linked subjects.'),
});

const someIds = z.array(id).max(10_000).default([]);
export const holderChange = grantScope.extend({
  grant: someIds.describe('The ids of the users who get the role.'),
  revoke: someIds.describe('The ids of those who lose it.'),
});
export type HolderChange = z.infer<typeof holderChange>;

export const newKey = z.strictObject({
  user: text.describe('A username.'),
  name: text.max(64).optional().describe('What it is for.'),
  expiresAt: time.optional(),
});
export type NewKey = z.infer<typeof newKey>;

export const subjectChange = z.strictObject({
  subject: text,
  user: text.nullable().optional().describe('The username to link it to. Null unlinks it.'),
  blocked: z.boolean().optional(),
  signOut: z.boolean().optional().describe('If true, every token that was issued to it until now is ended.'),
});
export type SubjectChange = z.infer<typeof subjectChange>;

export const why = z.object({
  reason: text.trim().max(500).optional().describe('Why the change is made. It goes into the history entry.'),
});

export const wholeNumber = z
  .string()
  .regex(/^-?\d{1,15}$/, 'must be a whole number')
  .transform(Number);

const commaList = text.transform((list) => list.split(',').flatMap((name) => name.trim() || []));

/** With none of these, the caller is anonymous. */
export const callerQuery = z.object({
  user: text.optional().describe('A username.'),
  role: commaList.optional().describe('Someone with these roles, separated by commas. Empty means none.'),
  tenant: text
    .optional()
    .describe("With role: the roles are held in this tenant only. With subject: its token's tenant."),
  userId: idText.optional().describe('With role: the id of that someone.'),
  key: wholeNumber.optional().describe('The id of an API key.'),
  subject: text.optional().describe('A subject of the default identity provider, or NAME:SUB at a named one.'),
  groups: commaList.optional().describe("With subject: its token's groups, separated by commas."),
  group: text.optional().describe('With subject: one more group, whole, even if it has commas.'),
});

export function paging(maxLimit: number, usual = 50) {
  return z.object({
    q: text.max(200).default('').describe('Text to look for, in any letter case.'),
    offset: wholeNumber.pipe(z.number().min(0)).default(0),
    limit: wholeNumber
      .pipe(z.number().min(1).max(maxLimit))
      .default(usual)
      .describe(`At most ${maxLimit}. The default is ${usual}.`),
  });
}

/** A page is a number of users, each of whom may have several lines or none. */
export const whoQuery = paging(2000, 500)
  .omit({ q: true })
  .extend({ pattern: text, methods: commaList.optional().describe('Only these, separated by commas.') });

function describeLocation(at: Location): string {
  return at
    .map((key, index) => (typeof key === 'number' ? `[${key}]` : `${index > 0 ? '.' : ''}${String(key)}`))
    .join('');
}

/** The messages name the place and the fault, and never quote a value, which may be a password. */
export function parseInput<T>(schema: z.ZodType<T>, input: unknown): T {
  const result = schema.safeParse(input, { error: (issue) => (issue.input === undefined ? 'is missing' : undefined) });
  if (result.success) return result.data;
  // A misspelt key also leaves one missing, and is the better thing to say.
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? (issues[0] as z.core.$ZodIssue);
  const unknownKey = issue.code === 'unrecognized_keys' ? issue.keys[0] : undefined;
  const at = unknownKey === undefined ? issue.path : [...issue.path, unknownKey];
  const fault = unknownKey === undefined ? issue.message.replace('Invalid input: ', '') : 'unknown key';
  throw new ClientError('invalid-input', `${describeLocation(at) || 'The document'}: ${fault}`, { at });
}
