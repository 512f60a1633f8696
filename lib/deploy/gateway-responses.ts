// The body and the headers of a REST API's 401 and 403.

import type { Definition } from '../route-files/gateway-resources';
import { forbiddenPage, type SignInAddress, unauthorizedPage } from './refusal-pages';

function response(
  RestApiId: unknown,
  ResponseType: string,
  headers: Record<string, string>,
  problem: { title: string; status: number; code: string; reason?: string },
  page?: string,
): Definition {
  return {
    Type: 'AWS::ApiGateway::GatewayResponse',
    Properties: {
      RestApiId,
      ResponseType,
      StatusCode: String(problem.status),
      ResponseParameters: Object.fromEntries(
        Object.entries(headers).map(([name, value]) => [`gatewayresponse.header.${name}`, `'${value}'`]),
      ),
      ResponseTemplates: {
        'application/json': JSON.stringify({ type: 'about:blank', ...problem }),
        ...(page && { 'text/html': page }),
      },
    },
  };
}

/** A stack of the first release has them under these logical ids. A renamed one would be deleted after its successor is made. */
export const gatewayResponses = (
  apiId: unknown,
  cors: Record<string, string>,
  signIn: SignInAddress | undefined,
): Record<string, Definition> => ({
  UnauthorizedResponse: response(
    apiId,
    'UNAUTHORIZED',
    { 'WWW-Authenticate': 'Bearer', ...cors },
    {
      title: 'Unauthorized',
      status: 401,
      code: 'unauthenticated',
    },
    signIn && unauthorizedPage(signIn),
  ),
  ForbiddenResponse: response(
    apiId,
    'ACCESS_DENIED',
    { 'WWW-Authenticate': 'Bearer error="insufficient_scope"', ...cors },
    {
      title: 'Forbidden',
      status: 403,
      code: 'forbidden',
      reason: '$context.authorizer.reason',
    },
    signIn && forbiddenPage(signIn),
  ),
});
