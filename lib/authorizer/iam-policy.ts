import type { APIGatewayAuthorizerResult } from 'aws-lambda';
import type { SignedInCaller } from '../access/resolve-principal';
import { type Decision, tenantRolesOf } from '../rules/decide';
import type { Policy } from '../rules/policy';
import { toContext } from './caller-context';
import type { AuthorizerRequest } from './parse-event';

const MAX_RESOURCE_LENGTH = 512;

/** Lambda logs what is thrown, and a 401 is not worth a stack trace. */
const UNAUTHORIZED = Object.assign(new Error('Unauthorized'), { stack: 'Unauthorized' });

export type AuthorizerAnswer = APIGatewayAuthorizerResult | { errorMessage: 'Unauthorized' };

/**
 * Makes the IAM Resource for one request. In a Resource, `*` matches any text and `${` starts a variable. So a `*` or `$`
 * from the caller becomes `?`, which matches exactly one character. An ARN that is too long is cut, and ends in `*`.
 */
function resourceFor(arn: string): string {
  const exact = arn.replace(/\*|\$(?=\{)/g, '?');
  if (exact.length <= MAX_RESOURCE_LENGTH) return exact;
  return `${exact.slice(0, MAX_RESOURCE_LENGTH - 1).replace(/\p{Cs}$/u, '')}*`;
}

export interface Verdict {
  request: AuthorizerRequest;
  decision: Decision;
  caller: SignedInCaller | undefined;
  policy: Policy;
}

export function toAuthorizerResult({ request, decision, caller, policy }: Verdict): AuthorizerAnswer {
  if (decision.outcome === 'unauthenticated') {
    if (request.throwsUnauthorized) throw UNAUTHORIZED;
    return { errorMessage: 'Unauthorized' };
  }
  const Effect = decision.outcome === 'allow' ? 'Allow' : 'Deny';
  const { tenant } = decision;
  const tenantRoles = caller && tenant !== undefined ? tenantRolesOf(policy, caller, tenant) : [];
  return {
    principalId: caller ? String(caller.id ?? `subject:${caller.subject}`) : 'anonymous',
    policyDocument: {
      Version: '2012-10-17',
      Statement: [{ Action: 'execute-api:Invoke', Effect, Resource: resourceFor(request.arn) }],
    },
    // A gateway response pastes the context into its body unescaped, so a Deny carries a fixed code and nothing else.
    context: Effect === 'Allow' ? toContext(caller, tenant, tenantRoles) : { reason: decision.reason },
  };
}
