import { type CallerAndPolicy, readCallerAndPolicy } from '../../access/caller-and-policy';
import type { CallerReference } from '../../access/resolve-principal';
import { ClientError } from '../../base/client-error';
import type { Id } from '../../base/id';
import { isTenantScoped, settingOf, splitSubject } from '../../base/provider';
import { subjectIdOf } from '../../base/subject';
import { REJECTION_MESSAGES, type RejectionCode } from '../../identity/rejection-codes';
import { type Principal, principalOf } from '../../rules/decide';
import { fullGrant, type Grant, groupGrants, type Holder, liveAt, regranted } from '../../rules/grants';
import type { Policy } from '../../rules/policy';
import { groupMappings, groupRolesOf, providersIn } from '../../rules/roles';
import { isTenantName, TENANT_NAME_RULE } from '../../rules/tenants';
import { findKey } from '../../store/accounts/api-keys';
import { readAllGrants } from '../../store/accounts/grants';
import { findUser } from '../../store/accounts/users';
import { readRoles } from '../../store/policy/read';
import { locateSubject } from '../accounts/oidc-subjects';
import { getUser } from '../accounts/users';
import { splitNameProblem, WHOLE_GROUP } from '../directory-names';
import type { Edit } from '../input-schemas';
import type { Operator } from '../operator';
import { withEdits } from '../policy/apply-edits';
import { noRoleToHold } from '../suggest-role';
import type { ShownCaller } from './describe-caller';

/** With none of these, the question is about an anonymous caller. */
export interface CallerQuery {
  user?: string | undefined;
  /** Makes it a question about someone with these roles, whose names the others then give. */
  role?: readonly string[] | undefined;
  /** With `role`: those roles are held in this tenant only. With `subject`: the tenant that its token names. */
  tenant?: string | undefined;
  /** With `role`: more roles, held by grants that have not ended. */
  grants?: readonly Grant[] | undefined;
  userId?: Id | undefined;
  /** A real token or API key. */
  token?: string | undefined;
  /** The id of an API key. */
  key?: number | undefined;
  subject?: string | undefined;
  /** As a token of the subject would list them. */
  groups?: readonly string[] | undefined;
  /** One more, whole, for a request that gives `groups` as one text with commas. */
  group?: string | undefined;
}

function groupsIn({ groups, group }: CallerQuery): readonly string[] | undefined {
  const all = group ? [...(groups ?? []), group] : groups;
  const problem = all && splitNameProblem(all);
  if (problem) throw new ClientError('invalid-input', `groups: ${problem}`, { forCli: WHOLE_GROUP });
  return all;
}

/** The tenant of a made-up token, in the form of `OidcToken.tenant`. */
function tenantOfToken({ tenant, role }: CallerQuery, isScoped: boolean): string | null | undefined {
  if (tenant !== undefined && !isTenantName(tenant))
    throw new ClientError('invalid-input', `tenant: ${TENANT_NAME_RULE}`);
  if (isScoped) return tenant ?? null;
  if (tenant === undefined || role) return undefined;
  throw new ClientError(
    'invalid-input',
    'A tenant needs a role, or a subject of a provider that has a tenant claim: it says where the roles are held.',
  );
}

/** A policy and a caller to ask about. */
export interface Simulation {
  policy: Policy & { revision?: number };
  caller: Principal | undefined;
  shown: ShownCaller | null;
}

interface Standing {
  caller?: Principal | undefined;
  /** Even those that have ended. */
  grants?: Grant[];
  fault?: RejectionCode | undefined;
  detail?: string | undefined;
}

function simulation(
  policy: Simulation['policy'],
  { caller, grants, fault, detail }: Standing,
  { username, ...known }: Partial<Omit<ShownCaller, 'username'>> & { username?: string | undefined },
): Simulation {
  const shown = {
    username: username ?? caller?.username ?? null,
    ...known,
    active: caller !== undefined,
    roles: [...(caller?.roles ?? [])],
    ...(grants?.length && { grants }),
    fault: fault && {
      code: fault,
      message: detail ? `${REJECTION_MESSAGES[fault]} ${detail}` : REJECTION_MESSAGES[fault],
    },
  };
  return { policy, caller, shown };
}

/** A caller who is made up from the question, and need not exist. */
export function hypothetical(policy: Simulation['policy'], query: CallerQuery): Simulation {
  const { user, role, userId, subject, key, token, tenant } = query;
  const groups = groupsIn(query);
  const { provider } = splitSubject(subject ?? '', [...policy.providers, ...providersIn(policy.roles)]);
  const tokenTenant = tenantOfToken(query, !!subject && isTenantScoped(provider, policy.providers));
  if (key !== undefined || token !== undefined)
    throw new ClientError(
      'invalid-input',
      'A token or a key cannot be combined with a role or a rules file, because its roles come from the database.',
      { forCli: 'Use --token and --key without --file and --role.' },
    );
  if (!role && !subject) {
    if (user || userId !== undefined || groups)
      throw new ClientError(
        'invalid-input',
        user ? 'A rules file has no users.' : 'A user id needs a role, and a group needs a subject.',
        { forCli: 'Add --role ROLE_A, or --subject SUB --groups G' },
      );
    return { policy, caller: undefined, shown: null };
  }
  const granted = role?.map((name) => ({ ...fullGrant(name), tenant: tenant ?? null })) ?? [];
  const fromGroups = subject && (groups || !role) ? groupRolesOf(policy.roles)(groups ?? [], provider) : [];
  const all = [...(query.grants ?? []), ...granted, ...groupGrants(fromGroups, tokenTenant)];
  const { roles, grants } = regranted<Holder>({ roles: [], grants: [] }, all, []);
  for (const { role: name, tenant: where } of [...roles.map(fullGrant), ...grants]) {
    if (!policy.roles.some((known) => known.name === name)) throw noRoleToHold(name, policy.roles);
    if (where !== null && !isTenantName(where)) throw new ClientError('invalid-input', `tenant: ${TENANT_NAME_RULE}`);
  }
  const assigned = [...roles, ...(tokenTenant === undefined ? fromGroups : [])];
  const identity = { id: userId, username: user, subject };
  const caller =
    role || assigned.length + grants.length > 0 ? principalOf(policy, assigned, identity, grants) : undefined;
  return simulation(policy, caller ? { caller, grants } : { fault: 'no-mapped-group' }, { username: user, subject });
}

type Reader = (reference: CallerReference | undefined) => Promise<CallerAndPolicy & Standing>;

/** A token may be pasted with its header, and a cookie's value with its name, among other cookies. */
const tokenIn = (pasted: string): string =>
  /\brolegate-\w{8}=([^;\s]+)/.exec(pasted)?.[1] ?? pasted.trim().replace(/^(authorization:\s*)?bearer\s+/i, '');

async function holderOfToken(operator: Operator, read: Reader, pasted: string): Promise<Simulation> {
  const unverified = tokenIn(pasted);
  const asBearer = await operator.verifyCredential({ kind: 'bearer', unverified });
  const isCookie = asBearer.kind === 'rejected' && asBearer.fault === 'wrong-channel';
  const credential = isCookie ? await operator.verifyCredential({ kind: 'cookie', unverified }) : asBearer;
  if (credential.kind === 'rejected') return simulation((await read(undefined)).policy, credential, {});
  const { policy, ...standing } = await read(credential);
  if (credential.kind === 'api-key')
    return simulation(policy, standing, {
      username: (await findKey(operator.db, { hash: credential.hash }))?.username,
    });
  if (credential.kind === 'local-token')
    return simulation(policy, standing, {
      username: (await findUser(operator.db, { id: credential.userId }))?.username,
      ...(isCookie && { isCookie }),
    });
  const { provider, subject, tenant, groupsNote, byClaim } = credential;
  const mappings = groupMappings(policy.roles).filter((mapping) => mapping.provider === provider);
  const rolesOf = (name: string): string[] => mappings.flatMap(({ group, role }) => (group === name ? role : []));
  const names = [...credential.groups, ...(rolesOf('*').length > 0 ? ['*'] : [])];
  const noTenant = `The claim in ${settingOf('OIDC_TENANT_CLAIM', provider)} does not name exactly one tenant, so the groups give no role.`;
  const claimsWith = (group: string): string[] =>
    byClaim.flatMap(({ claim, groups }) => (groups.includes(group) ? claim : []));
  return simulation(policy, standing, {
    subject,
    groups: names.map((name) => ({ name, roles: rolesOf(name), claims: claimsWith(name) })),
    groupsNote: tenant === null ? noTenant : groupsNote,
  });
}

async function holderOfKey(operator: Operator, read: Reader, id: number): Promise<Simulation> {
  const stored = await findKey(operator.db, { id });
  if (!stored) throw new ClientError('not-found', `There is no key with id ${id}`);
  const { policy, ...standing } = await read({ kind: 'local-token', userId: stored.userId });
  const isExpired = stored.expiresAt !== null && Date.parse(stored.expiresAt) <= operator.now();
  const fault = isExpired ? 'key-expired' : stored.problem && 'unknown-owner';
  return simulation(policy, fault ? { fault, detail: stored.problem } : standing, { username: stored.username });
}

async function tokenOfSubject(operator: Operator, subject: string, query: CallerQuery): Promise<CallerReference> {
  const { provider, issuer, sub } = locateSubject(operator, (await readRoles(operator.db)).roles, subject);
  return {
    kind: 'oidc-token',
    provider,
    subject,
    subjectId: subjectIdOf(issuer, sub),
    tenant: tenantOfToken(query, isTenantScoped(provider, operator.settings.providers)),
    groups: groupsIn(query) ?? [],
    issuedAt: operator.now(),
  };
}

/** The stored policy with any unsaved edits, and the caller as the authorizer would find it under that. */
export async function simulate(
  operator: Operator,
  query: CallerQuery,
  edits: readonly Edit[] = [],
): Promise<Simulation> {
  const read: Reader = async (reference) => {
    const found = await readCallerAndPolicy(operator, reference, [], (stored) => withEdits(stored, edits));
    if (!found.caller) return found;
    const grants = [...(await readAllGrants(operator.db, found.caller)), ...found.caller.tokenGrants];
    return { ...found, grants, caller: { ...found.caller, grants: liveAt(operator.now(), grants) } };
  };
  const { role, user, subject, key, token } = query;
  const given = [user || undefined, subject || undefined, key, token].filter((one) => one !== undefined);
  if (role || (query.tenant !== undefined && !subject) || given.length === 0)
    return hypothetical((await read(undefined)).policy, query);
  if (given.length > 1)
    throw new ClientError('invalid-input', 'Give only one of a user, a subject, a key and a token.');
  if (token !== undefined) return holderOfToken(operator, read, token);
  if (key !== undefined) return holderOfKey(operator, read, key);

  const stored = user ? await getUser(operator.db, { username: user }) : undefined;
  const reference: CallerReference = stored
    ? { kind: 'local-token', userId: stored.id }
    : await tokenOfSubject(operator, String(subject), query);
  const { policy, ...standing } = await read(reference);
  return simulation(policy, standing, { username: stored?.username, subject: subject || undefined });
}
