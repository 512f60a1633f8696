import { readAuthorizationContext } from '../access/authorization-context';
import type { CallerReference } from '../access/caller';
import type { Id } from '../base/id';
import { Refusal } from '../base/refusal';
import { subjectIdOf } from '../base/subject';
import { type Principal, principalOf } from '../rules/decide';
import type { Policy } from '../rules/policy';
import { groupRolesOf } from '../rules/roles';
import { findKey } from '../store/keys';
import type { Context } from './context';
import type { ShownCaller } from './describe-caller';
import { issuerOf } from './subjects';
import { getUser } from './users';

/** With none of these, the question is about an anonymous caller. */
export interface CallerQuery {
  user?: string | undefined;
  /** Makes it a question about someone with these roles, whose names the others then give. */
  role?: readonly string[] | undefined;
  userId?: Id | undefined;
  /** The id of an API key. */
  key?: number | undefined;
  subject?: string | undefined;
  /** As a token of the subject would list them. */
  groups?: readonly string[] | undefined;
}

/** A policy and a caller to ask about. */
export interface Simulation {
  policy: Policy & { revision?: number };
  caller: Principal | undefined;
  shown: ShownCaller | null;
}

function simulation(
  policy: Simulation['policy'],
  caller: Principal | undefined,
  username: string | undefined,
  subject: string | undefined,
): Simulation {
  const shown = {
    username: username ?? null,
    subject,
    active: caller !== undefined,
    roles: [...(caller?.roles ?? [])],
  };
  return { policy, caller, shown };
}

/** A caller who is made up from the question, and need not exist. */
export function hypothetical(
  policy: Simulation['policy'],
  { user, role, userId, subject, groups, key }: CallerQuery,
): Simulation {
  if (key !== undefined)
    throw new Refusal('invalid-input', 'A key is known only to the database, and has the roles of its user');
  if (!role && !subject) {
    if (user || userId !== undefined || groups)
      throw new Refusal('invalid-input', 'Say which roles that caller has, or which subject it is');
    return { policy, caller: undefined, shown: null };
  }
  const unknown = role?.find((name) => !policy.roles.some((known) => known.name === name));
  if (unknown !== undefined)
    throw new Refusal('invalid-input', `There is no role ${JSON.stringify(unknown)} that a user can hold`);
  const assigned = [...(role ?? []), ...(subject && (groups || !role) ? groupRolesOf(policy.roles)(groups ?? []) : [])];
  const caller =
    role || assigned.length > 0 ? principalOf(policy, assigned, { id: userId, username: user, subject }) : undefined;
  return simulation(policy, caller, user, subject);
}

/** The stored policy, and the caller as the authorizer would find it now. */
export async function simulate(context: Context, query: CallerQuery): Promise<Simulation> {
  const { role, user, subject, groups = [], key } = query;
  const given = [user || undefined, subject || undefined, key].filter((one) => one !== undefined);
  if (role || given.length === 0)
    return hypothetical((await readAuthorizationContext(context, undefined)).policy, query);
  if (given.length > 1) throw new Refusal('invalid-input', 'Ask about one caller: a user, a subject or a key');

  let credential: CallerReference;
  let username: string | undefined;
  if (subject)
    credential = {
      kind: 'subject',
      subject,
      subjectId: subjectIdOf(issuerOf(context), subject),
      groups,
      issuedAt: Number.POSITIVE_INFINITY,
    };
  else if (user) {
    const stored = await getUser(context.db, { username: user });
    [credential, username] = [{ kind: 'user', userId: stored.id }, stored.username];
  } else {
    const stored = await findKey(context.db, { id: key as number });
    if (!stored) throw new Refusal('not-found', `There is no key with id ${key}`);
    if (stored.problem) throw new Refusal('needs-attention', stored.problem);
    const isExpired = stored.expiresAt !== null && Date.parse(stored.expiresAt) <= context.now();
    [credential, username] = [
      isExpired ? { kind: 'key', hash: '' } : { kind: 'user', userId: stored.userId },
      stored.username,
    ];
  }
  const { policy, caller } = await readAuthorizationContext(context, credential);
  return simulation(policy, caller, username ?? caller?.username, subject || undefined);
}
