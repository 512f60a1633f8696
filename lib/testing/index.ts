import type { Finding } from '../analysis/lint/finding';
import { lintRules } from '../analysis/lint/lint';
import { toContext } from '../authorizer/caller-context';
import { fieldsOf } from '../base/fields';
import { hypothetical } from '../manage/inspect/simulate-caller';
import { readDraft } from '../manage/policy/read-rules-file';
import { typedRequest } from '../paths/variants';
import { type Decision, decide, principalOf, tenantRolesOf } from '../rules/decide';
import { compileDraft } from '../rules/draft';
import { type Grant, liveAt } from '../rules/grants';
import { readOverrides } from '../settings/settings';

/** A signed-in caller in a test. */
export interface TestCaller {
  /** The assigned roles. A policy adds the roles that they inherit. */
  roles: readonly string[];
  /** Roles that are held in one tenant, or until a time. */
  grants?: readonly { role: string; tenant?: string | null; expiresAt?: string | null }[];
  id?: number | string;
  username?: string;
  subject?: string;
}

/** A request for a `TestPolicy` to decide. */
export interface TestRequest {
  method: string;
  /** As it would be sent. A query string is ignored. */
  path: string;
  /** Absent for an anonymous caller. */
  caller?: TestCaller | undefined;
}

/** The policy of a rules file, as `loadPolicy` returns it. */
export interface TestPolicy {
  /** The authorizer's own decision. A rule's id is its place in the file, from 1. */
  decide(request: TestRequest): Pick<Decision, 'outcome' | 'reason' | 'rule'>;
  /** What `rolegate lint --file` finds, a guarantee that the rules break included. */
  lint(): Finding[];
}

const liveGrantsOf = ({ grants = [] }: TestCaller): Grant[] =>
  liveAt(
    Date.now(),
    grants.map(({ role, tenant = null, expiresAt = null }) => ({ role, tenant, expiresAt })),
  );

/** Reads a rules file, and throws if `rolegate apply` would find a mistake in it. It needs no database. */
export function loadPolicy(file: string): TestPolicy {
  const policy = compileDraft(readDraft(file), readOverrides());
  return {
    decide({ method, path, caller }) {
      const simulation = hypothetical(
        policy,
        caller
          ? {
              role: caller.roles,
              userId: caller.id,
              user: caller.username,
              subject: caller.subject,
              grants: liveGrantsOf(caller),
            }
          : {},
      );
      const { outcome, reason, rule } = decide(policy, simulation.caller, typedRequest(method, path));
      return { outcome, reason, rule };
    },
    lint: () => lintRules(policy),
  };
}

/**
 * An event as a function behind the authorizer gets it from this caller, or from an anonymous one. Its roles are passed
 * on as they are. A caller with no subject is a local user, whose id and name are made up if they are not given.
 * `tenant` is the tenant of the event's path.
 */
export function asCaller<Event extends object>(
  event: Event,
  caller?: TestCaller,
  tenant?: string,
): Event & { requestContext: { authorizer: object } } {
  const isUser = caller && (caller.subject === undefined || caller.id !== undefined || caller.username !== undefined);
  const identity = { ...caller, ...(isUser && { id: caller.id ?? 1, username: caller.username ?? 'test' }) };
  const asGiven = { inherit: (roles: Iterable<string>) => new Set(roles) };
  const principal = caller && principalOf(asGiven, caller.roles, identity, liveGrantsOf(caller));
  const context = toContext(principal, tenant, principal && tenant ? tenantRolesOf(asGiven, principal, tenant) : []);
  const { version, requestContext } = fieldsOf(event);
  return {
    ...event,
    requestContext: { ...fieldsOf(requestContext), authorizer: version === '2.0' ? { lambda: context } : context },
  };
}
