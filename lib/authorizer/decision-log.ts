import type { Identified } from '../access/access';
import type { Log } from '../base/log';
import { MAX_PATH_LENGTH } from '../paths/decode';
import type { Variants } from '../paths/interpretations';
import type { Decision } from '../rules/decide';
import { keyOf } from '../rules/grants';
import type { AuthorizerRequest } from './parse-event';

const cutMethod = (method: string): string => method.slice(0, 20);

/** Another `allowEncoded` could make other paths of this request, so a replay has to start from what was received. */
function receivedFields({ gateway, path, routedPath }: AuthorizerRequest, pathPrefix: string): object {
  return {
    gateway,
    // Keep one character over the limit, so that a replay also rejects the path as too long.
    receivedPath: path.slice(0, MAX_PATH_LENGTH + 1),
    routedPaths: path.length > MAX_PATH_LENGTH ? [] : [routedPath(false), routedPath(true)],
    pathPrefix,
  };
}

/** The decision's log entry. It has all that a replay needs. It has no nested object, since the log reader expects none. */
export function decisionEntry(
  request: AuthorizerRequest,
  pathPrefix: string,
  variants: Variants,
  { policy, caller, credential, fault, rejectedUser }: Identified,
  decision: Decision,
  durationMs: number,
): Parameters<Log>[0] {
  const { method, path } = decision.readAs?.variant ?? variants[0];
  const { methods } = request;
  const isPlain = path !== undefined && path.length <= MAX_PATH_LENGTH && !/[%;\\\ufffd]/.test(path);
  const oidc = credential?.kind === 'oidc-token' ? credential : undefined;
  const grants = caller?.grants.filter(({ tenant }) => tenant !== null).map(keyOf);
  return {
    event: 'decision',
    level: 'INFO',
    ...request.ids,
    user: caller?.username ?? null,
    userId: caller?.id,
    subject: oidc?.subject,
    key: caller?.keyId,
    roles: [...(caller?.assigned ?? [])],
    tenant: decision.tenant,
    grants: grants?.length ? grants : undefined,
    credentialFault: fault,
    rejectedUser,
    warning: oidc?.overage ? oidc.groupsNote : undefined,
    method: cutMethod(method),
    methods: methods.length > 1 ? methods.map(cutMethod) : undefined,
    path: (path ?? request.path).slice(0, MAX_PATH_LENGTH),
    route: request.route,
    ...(!isPlain && receivedFields(request, pathPrefix)),
    outcome: decision.outcome,
    reason: decision.reason,
    rule: decision.rule?.id ?? null,
    guarantee: decision.guarantee?.pattern,
    revision: policy.revision,
    durationMs,
  };
}
