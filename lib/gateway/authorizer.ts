import type { Access, RequestContext } from '../access/access';
import { judgeAll } from '../access/authorization-context';
import { log as defaultLog, type Log, messageOf } from '../base/log';
import { MAX_PATH_LENGTH } from '../rules/path';
import { readSetting, type Settings } from '../settings/settings';
import { type AuthorizerAnswer, answer } from './authorizer-answer';
import { type AuthorizerRequest, isWarmUp, type Readings, readAuthorizerEvent } from './authorizer-event';

export type Authorizer = (event: unknown, context?: { functionName?: string }) => Promise<AuthorizerAnswer>;

/** The whole request path: event, caller and rules, decision, log line, answer. */
export function createAuthorizer(
  started: () => Promise<{ access: Access; settings: Settings }>,
  log: Log = defaultLog,
): Authorizer {
  const offlineRoot = readSetting('ROLEGATE_OFFLINE_ROOT');
  return async (event, context = {}) => {
    if (isWarmUp(event)) return { errorMessage: 'Unauthorized' };
    let request: AuthorizerRequest | undefined;
    let situation: RequestContext;
    let usual: Readings;
    let pathPrefix: string;
    try {
      request = readAuthorizerEvent(event, context.functionName, offlineRoot);
      const { access, settings } = await started();
      pathPrefix = settings.pathPrefix;
      const asked = access.contextOf(request.token);
      // While the database works. They hold unless the policy turns out to allow an encoded character.
      usual = request.readings([], pathPrefix);
      situation = await asked;
    } catch (error) {
      log({ event: 'decision', requestId: request?.requestId, outcome: 'error', reason: messageOf(error) });
      // A new error, so that its text is never the "Unauthorized" that means 401, and Lambda logs nothing else of it.
      throw new Error(`rolegate: ${messageOf(error)}`);
    }

    const { policy, caller, credential } = situation;
    const { allowEncoded } = policy.settings;
    const [reading, decision] = judgeAll(
      situation,
      allowEncoded.length === 0 ? usual : request.readings(allowEncoded, pathPrefix),
    );

    log({
      event: 'decision',
      requestId: request.requestId,
      user: caller?.username ?? null,
      subject: credential?.kind === 'subject' ? credential.subject : undefined,
      key: caller?.keyId,
      warning:
        credential && 'overage' in credential && credential.overage
          ? 'The provider has left the groups out of this token, for an overage'
          : undefined,
      method: reading.method.slice(0, 20),
      path: (reading.path ?? request.eventPath).slice(0, MAX_PATH_LENGTH),
      outcome: decision.outcome,
      reason: decision.reason,
      rule: decision.rule?.id ?? null,
      guarantee: decision.guarantee?.pattern,
      revision: policy.revision,
    });
    return answer(request, decision, caller);
  };
}

/** A request with no effect, which runs all that a real one would. */
export const rehearsal = (token: string): unknown => ({
  type: 'REQUEST',
  methodArn: 'arn:aws:execute-api:::/GET/rolegate',
  httpMethod: 'GET',
  path: '/rolegate',
  resource: '/{proxy+}',
  pathParameters: { proxy: 'rolegate' },
  headers: { Authorization: `Bearer ${token}` },
});
