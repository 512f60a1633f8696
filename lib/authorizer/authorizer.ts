import type { Access } from '../access/access';
import { log as defaultLog, type Log, messageOf } from '../base/log';
import { stopwatch } from '../base/time';
import { extractCredential } from '../http/session-cookie';
import type { Tokens } from '../identity/tokens';
import type { Variants } from '../paths/interpretations';
import { listVariants } from '../paths/variants';
import { decide, listTenants } from '../rules/decide';
import type { Policy } from '../rules/policy';
import type { Settings } from '../settings/settings';
import { decisionEntry } from './decision-log';
import { type AuthorizerAnswer, toAuthorizerResult, type Verdict } from './iam-policy';
import { type AuthorizerRequest, isWarmUp, readAuthorizerEvent } from './parse-event';

export type Authorizer = (event: unknown, invocation?: { functionName?: string }) => Promise<AuthorizerAnswer>;

/** The whole request path: event, caller and policy, decision, log line, answer. */
export function createAuthorizer(
  started: () => Promise<{ access: Access; settings: Settings; tokens: Tokens }>,
  log: Log = defaultLog,
): Authorizer {
  async function authorize(event: unknown, functionName: string | undefined): Promise<Verdict> {
    const elapsed = stopwatch();
    let request: AuthorizerRequest | undefined;
    try {
      const received = readAuthorizerEvent(event, functionName);
      request = received;
      const { access, settings, tokens } = await started();
      const variantsUnder = (policy: Policy): Variants =>
        listVariants(received, policy.settings.allowEncoded, settings.pathPrefix);
      const identified = await access.identify(extractCredential(request, { settings, tokens }), (policy) =>
        listTenants(policy, variantsUnder(policy)),
      );
      const { policy, caller } = identified;
      const variants = variantsUnder(policy);
      const decision = decide(policy, caller, ...variants);
      log(decisionEntry(request, settings.pathPrefix, variants, identified, decision, elapsed()));
      return { request, decision, caller, policy };
    } catch (error) {
      log({
        event: 'decision',
        level: 'ERROR',
        ...request?.ids,
        outcome: 'error',
        reason: messageOf(error),
        durationMs: elapsed(),
      });
      // Throw a new error. Its text can then never be "Unauthorized", which means 401, and Lambda logs no field of the original.
      throw new Error(`rolegate: ${messageOf(error)}`);
    }
  }

  return async (event, invocation) => {
    if (isWarmUp(event)) return { errorMessage: 'Unauthorized' };
    // This call is outside the try block above, because a REST API's 401 is a thrown error.
    return toAuthorizerResult(await authorize(event, invocation?.functionName));
  };
}

/** A warm-up request. It has no effect, but runs all the code that a real request would. */
export const warmUpEvent = (token: string): unknown => ({
  type: 'REQUEST',
  methodArn: 'arn:aws:execute-api:::/GET/rolegate',
  httpMethod: 'GET',
  path: '/rolegate',
  resource: '/{proxy+}',
  pathParameters: { proxy: 'rolegate' },
  headers: { Authorization: `Bearer ${token}` },
});
