import type { Access } from '../access/access';
import { judgeAll, type Situation } from '../access/situation';
import { log as defaultLog, type Log, messageOf } from '../base/log';
import { MAX_PATH_LENGTH } from '../rules/path';
import { type AuthorizerAnswer, answer } from './authorizer-answer';
import { type AuthorizerRequest, readAuthorizerEvent } from './authorizer-event';

export type Authorizer = (event: unknown, context?: { functionName?: string }) => Promise<AuthorizerAnswer>;

/** The whole request path: event, caller and rules, decision, log line, answer. */
export function createAuthorizer(started: () => Promise<{ access: Access }>, log: Log = defaultLog): Authorizer {
  return async (event, context = {}) => {
    let request: AuthorizerRequest | undefined;
    let situation: Situation;
    try {
      request = readAuthorizerEvent(event, context.functionName);
      situation = await (await started()).access.situation(request.token);
    } catch (error) {
      log({ event: 'decision', requestId: request?.requestId, outcome: 'error', reason: messageOf(error) });
      // A new error, so that its text is never the "Unauthorized" that means 401, and Lambda logs nothing else of it.
      throw new Error(`rolegate: ${messageOf(error)}`);
    }

    const { policy, caller } = situation;
    const [reading, decision] = judgeAll(situation, request.readings);

    log({
      event: 'decision',
      requestId: request.requestId,
      user: caller?.username ?? null,
      method: reading.method.slice(0, 20),
      path: (reading.path ?? request.eventPath).slice(0, MAX_PATH_LENGTH),
      outcome: decision.outcome,
      reason: decision.reason,
      rule: decision.rule?.id ?? null,
      revision: policy.revision,
    });
    return answer(request, decision, caller);
  };
}
