import type { RequestContext } from '../access/access';
import type { Log } from '../base/log';
import type { Decision } from '../rules/decide';
import { MAX_PATH_LENGTH } from '../rules/path';
import type { Variants } from '../rules/request';
import type { AuthorizerRequest } from './authorizer-event';

export function decisionEntry(
  request: AuthorizerRequest,
  variants: Variants,
  { policy, caller, credential, fault }: RequestContext,
  decision: Decision,
): Parameters<Log>[0] {
  const { method, path = request.path } = decision.readAs?.variant ?? variants[0];
  const oidc = credential?.kind === 'subject' ? credential : undefined;
  return {
    event: 'decision',
    requestId: request.requestId,
    user: caller?.username ?? null,
    subject: oidc?.subject,
    key: caller?.keyId,
    credentialFault: fault,
    warning: oidc?.overage ? oidc.groupsNote : undefined,
    method: method.slice(0, 20),
    path: path.slice(0, MAX_PATH_LENGTH),
    outcome: decision.outcome,
    reason: decision.reason,
    rule: decision.rule?.id ?? null,
    guarantee: decision.guarantee?.pattern,
    revision: policy.revision,
  };
}
