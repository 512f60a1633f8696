import { fieldsOf } from '../base/fields';
import type { Identity } from '../rules/owner';

/** Who is calling, as the authorizer tells your function. */
export interface Caller {
  /** NaN for an OIDC subject with no user. Also NaN for an id beyond 2^53, since a rounded id would be another user's. */
  id: number;
  /** Only for an id beyond 2^53: its digits. */
  exactId?: string;
  /** Empty for an OIDC subject with no user. */
  username: string;
  /** The `sub` claim. Only a caller with an OIDC token has it. */
  subject?: string;
  /** The caller's global roles, including inherited roles. */
  roles: string[];
  /** The tenant that the path names, if it names one. The caller need not have a grant there. */
  tenant?: string;
  /** With `tenant`: the roles that the caller holds only in that tenant, including inherited roles. */
  tenantRoles?: string[];
}

/** A name with a comma, which only plain SQL can store, would read as two roles. */
const joinRoles = (names: Iterable<string>): string => [...names].filter((name) => !name.includes(',')).join(',');
const splitRoles = (names: unknown): string[] => (names ? String(names).split(',') : []);

/** A REST API allows only flat values in a context. For a subject with no user, `userId` and `username` are empty. */
export function toContext(
  caller: (Identity & { roles: Iterable<string> }) | undefined,
  tenant: string | undefined,
  tenantRoles: readonly string[],
): Record<string, string> {
  return {
    userId: String(caller?.id ?? ''),
    username: caller?.username ?? '',
    roles: joinRoles(caller?.roles ?? []),
    ...(caller?.subject !== undefined && { subject: caller.subject }),
    ...(tenant !== undefined && { tenant, tenantRoles: joinRoles(tenantRoles) }),
  };
}

/**
 * Who called a function that is behind the rolegate authorizer, or undefined for an anonymous caller.
 * Throws if the route has no such authorizer.
 */
export function getCaller(event: { requestContext: object } | { enhancedAuthContext: object }): Caller | undefined {
  // Under `integration: lambda`, Serverless puts the authorizer's context in `enhancedAuthContext`.
  const { requestContext, enhancedAuthContext } = fieldsOf(event);
  const authorizer = fieldsOf(fieldsOf(requestContext).authorizer ?? enhancedAuthContext);
  const { userId, username, roles, subject, tenant, tenantRoles } = fieldsOf(authorizer.lambda ?? authorizer);
  if (typeof userId !== 'string' || typeof username !== 'string' || typeof roles !== 'string') {
    throw new Error('This event has no rolegate context: put the route behind the rolegate authorizer');
  }
  if (userId === '' && !subject) return undefined;
  const caller: Caller = { id: Number.NaN, username, roles: splitRoles(roles) };
  if (tenant) Object.assign(caller, { tenant: String(tenant), tenantRoles: splitRoles(tenantRoles) });
  if (userId !== '' && Number.isSafeInteger(Number(userId))) caller.id = Number(userId);
  else if (userId !== '') caller.exactId = userId;
  return subject ? { ...caller, subject: String(subject) } : caller;
}
