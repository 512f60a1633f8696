import type { Access } from '../access/access';
import { log as defaultLog, type Log, messageOf } from '../base/log';
import { extractCredential } from '../http/session-cookie';
import type { Tokens } from '../identity/tokens';
import { decide } from '../rules/decide';
import type { Settings } from '../settings/settings';
import { decisionEntry } from './decision-log';
import { type AuthorizerAnswer, toAuthorizerResult } from './iam-policy';
import { type AuthorizerRequest, candidateRequests, isWarmUp, readAuthorizerEvent } from './parse-event';

export type Authorizer = (event: unknown, context?: { functionName?: string }) => Promise<AuthorizerAnswer>;

/** The whole request path: event, caller and policy, decision, log line, answer. */
export function createAuthorizer(
  started: () => Promise<{ access: Access; settings: Settings; tokens: Tokens }>,
  log: Log = defaultLog,
): Authorizer {
  async function authorize(
    event: unknown,
    functionName: string | undefined,
  ): Promise<Parameters<typeof toAuthorizerResult>> {
    let request: AuthorizerRequest | undefined;
    try {
      request = readAuthorizerEvent(event, functionName);
      const { access, settings, tokens } = await started();
      const context = await access.loadAuthorizationContext(extractCredential(request, { settings, tokens }));
      const variants = candidateRequests(request, context.policy.settings.allowEncoded, settings.pathPrefix);
      const decision = decide(context.policy, context.caller, ...variants);
      log(decisionEntry(request, settings.pathPrefix, variants, context, decision));
      return [request, decision, context.caller];
    } catch (error) {
      log({ event: 'decision', level: 'ERROR', ...request?.ids, outcome: 'error', reason: messageOf(error) });
      // A new error, so that its text is never the "Unauthorized" that means 401, and Lambda logs nothing else of it.
      throw new Error(`rolegate: ${messageOf(error)}`);
    }
  }

  return async (event, context) =>
    isWarmUp(event)
      ? { errorMessage: 'Unauthorized' }
      : toAuthorizerResult(...(await authorize(event, context?.functionName)));
}

/** A request with no effect, which runs all that a real one would. */
export const warmUpEvent = (token: string): unknown => ({
  type: 'REQUEST',
  methodArn: 'arn:aws:execute-api:::/GET/rolegate',
  httpMethod: 'GET',
  path: '/rolegate',
  resource: '/{proxy+}',
  pathParameters: { proxy: 'rolegate' },
  headers: { Authorization: `Bearer ${token}` },
});
