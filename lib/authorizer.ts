import { type AuthorizerAnswer, answer } from './gateway/authorizer-answer';
import { type AuthorizerRequest, readAuthorizerEvent } from './gateway/authorizer-event';
import { type Situation, situations } from './identity/callers';
import { log as defaultLog, type Log, messageOf } from './log';
import { once } from './once';
import { decide } from './rules/decide';
import { MAX_PATH_LENGTH } from './rules/path';
import type { Services } from './services';

export type Authorizer = (event: unknown, context?: { functionName?: string }) => Promise<AuthorizerAnswer>;

/** The whole request path: event, caller and rules, decision, log line, answer. */
export function createAuthorizer(start: () => Promise<Services>, log: Log = defaultLog): Authorizer {
  const started = once(async () => situations(await start()));

  return async (event, context = {}) => {
    let request: AuthorizerRequest | undefined;
    let situation: Situation;
    try {
      request = readAuthorizerEvent(event, context.functionName);
      situation = await (await started())(request.token);
    } catch (error) {
      log({ event: 'decision', requestId: request?.requestId, outcome: 'error', reason: messageOf(error) });
      // A new error, so that its text is never the "Unauthorized" that means 401, and Lambda logs nothing else of it.
      throw new Error(`rolegate: ${messageOf(error)}`);
    }

    const { policy, caller } = situation;
    let [reading] = request.readings;
    let decision = decide(policy, caller?.roles, reading);
    for (const other of request.readings.slice(1)) {
      if (decision.outcome !== 'allow') break;
      const stricter = decide(policy, caller?.roles, other);
      if (stricter.outcome !== 'allow') [reading, decision] = [other, stricter];
    }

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
