import { type Fields, textOf } from '../base/fields';
import type { Id } from '../base/id';
import type { Encodable } from '../paths/decode';
import type { Variant, Variants } from '../paths/interpretations';
import { isGreedy } from '../paths/prefix';
import { GATEWAYS, listVariants, type Received } from '../paths/variants';
import { type Principal, principalOf } from '../rules/decide';
import type { Grant } from '../rules/grants';
import type { Identity } from '../rules/owner';
import type { Policy } from '../rules/policy';

/** Why a logged request is not replayed. */
export const SKIPS = {
  unreadable: 'cut or garbled',
  'no-roles': 'logged by a release before 0.3.0, without the roles',
  error: 'not decided, since the authorizer failed',
  groups: 'made with an OIDC token, whose groups are not logged, and this change is to groups',
} as const;

export type Skip = keyof typeof SKIPS;

export interface LoggedRequest {
  time: number;
  method: string;
  path: string;
  route: string;
  wasAllowed: boolean;
  /** Undefined if anonymous. */
  caller: (Identity & { keyId: unknown; assigned: string[]; grants: Grant[] }) | undefined;
  /** Why its credential did not count. */
  fault: string | undefined;
  /** Whether the provider's groups had a say in who it was. */
  hasGroups: boolean;
  variants(allowEncoded: readonly Encodable[]): Variants;
}

const isTexts = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'string');

/** A line has only grants that had not ended, each as `tenant/role`. */
function loggedGrant(key: string): Grant {
  const [tenant = '', ...role] = key.split('/');
  return { role: role.join('/'), tenant, expiresAt: null };
}

/** The reverse of `decisionEntry`. */
export function readLoggedRequest(line: Fields): LoggedRequest | Skip {
  const { method, path, roles, outcome, credentialFault, gateway, receivedPath, routedPaths } = line;
  if (outcome === 'error') return 'error';
  if (typeof method !== 'string' || typeof path !== 'string') return 'unreadable';
  if (roles === undefined) return 'no-roles';
  const methods = line.methods ?? [method];
  const { grants = [] } = line;
  if (!isTexts(roles) || !isTexts(grants) || !isTexts(methods) || methods.length === 0) return 'unreadable';

  const route = textOf(line.route) ?? '$default';
  const isProxyRoute = isGreedy(route);
  const plain = methods.map((one) => ({ method: one, path, isProxyRoute })) as [Variant];
  let variants: LoggedRequest['variants'] = () => plain;
  if (gateway !== undefined) {
    if (!Object.hasOwn(GATEWAYS, String(gateway)) || typeof receivedPath !== 'string' || !Array.isArray(routedPaths))
      return 'unreadable';
    const received: Received = {
      gateway: gateway as Received['gateway'],
      path: receivedPath,
      route,
      routedPath: (allowsSlash) => textOf(routedPaths[Number(allowsSlash)]),
      methods,
    };
    variants = (allowEncoded) => listVariants(received, allowEncoded, textOf(line.pathPrefix) ?? '');
  }

  const id = line.userId as Id | undefined;
  const username = textOf(line.user);
  const subject = textOf(line.subject);
  const isSignedIn = credentialFault === undefined && (id ?? username ?? subject) !== undefined;
  return {
    time: Date.parse(String(line.timestamp)),
    method,
    path,
    route,
    wasAllowed: outcome === 'allow',
    caller: isSignedIn
      ? { id, username, subject, keyId: line.key, assigned: roles, grants: grants.map(loggedGrant) }
      : undefined,
    fault: textOf(credentialFault),
    hasGroups: subject !== undefined && (isSignedIn || credentialFault === 'no-mapped-group'),
    variants,
  };
}

/** The caller with the roles that it is assigned, and what those inherit under this policy. */
export const principalUnder = (policy: Policy, { caller }: LoggedRequest): Principal | undefined =>
  caller && principalOf(policy, caller.assigned, caller, caller.grants);

export function callerName({ caller }: LoggedRequest): string {
  if (!caller) return 'anonymous';
  return caller.username ?? (caller.subject === undefined ? `user ${caller.id}` : `subject ${caller.subject}`);
}
