import { fieldsOf, textOf } from '../../base/fields';
import type { PluginContext } from '../context';
import { refusalPage } from '../login-redirect';
import { type Resource, resourcesOf } from '../service';

/** A gateway response cannot choose among origins. These hold nothing private, so any origin may read them. */
function response(
  ResponseType: string,
  challenge: string,
  problem: { title: string; status: number; code: string; reason?: string },
  page?: string,
): Resource {
  return {
    Type: 'AWS::ApiGateway::GatewayResponse',
    Properties: {
      RestApiId: { Ref: 'ApiGatewayRestApi' },
      ResponseType,
      StatusCode: String(problem.status),
      ResponseParameters: {
        'gatewayresponse.header.WWW-Authenticate': `'${challenge}'`,
        'gatewayresponse.header.Access-Control-Allow-Origin': "'*'",
        'gatewayresponse.header.Access-Control-Expose-Headers': "'WWW-Authenticate'",
      },
      ResponseTemplates: {
        'application/json': JSON.stringify({ type: 'about:blank', ...problem }),
        ...(page && { 'text/html': page }),
      },
    },
  };
}

/** A stack of the first release has them under these logical ids. A renamed one would be deleted after its successor is made. */
const gatewayResponses = (signInPage: string | undefined): Record<string, Resource> => ({
  UnauthorizedResponse: response(
    'UNAUTHORIZED',
    'Bearer',
    {
      title: 'Unauthorized',
      status: 401,
      code: 'unauthenticated',
    },
    signInPage,
  ),
  ForbiddenResponse: response('ACCESS_DENIED', 'Bearer error="insufficient_scope"', {
    title: 'Forbidden',
    status: 403,
    code: 'forbidden',
    reason: '$context.authorizer.reason',
  }),
});

/** A custom domain's, as given or as serverless-domain-manager has it. */
function basePathOf({ service, options }: PluginContext): string | undefined {
  const managed = textOf(fieldsOf(service.custom?.customDomain).basePath)?.match(/^\/?([\w.~/-]+)$/)?.[1];
  return (options.basePath ?? (managed && `/${managed}`))?.replace(/\/$/, '');
}

/** Gives a REST API's 401 and 403 a body and headers, unless the service does. */
export function addGatewayResponses(setup: PluginContext): void {
  const { service, signInRoute, warn } = setup;
  const signInPage = signInRoute?.api === 'rest' ? refusalPage(signInRoute, basePathOf(setup)) : undefined;
  const { apiGateway, compiledCloudFormationTemplate } = service.provider;
  const compiled = compiledCloudFormationTemplate?.Resources ?? {};
  if (apiGateway?.restApiId)
    warn('The REST API is defined elsewhere, so its 401 and 403 responses are left as they are.');
  if (!compiled.ApiGatewayRestApi) return;
  const resources = resourcesOf(service);
  const responses = (): [string, Resource][] =>
    Object.entries(resources).filter(([, { Type }]) => Type === 'AWS::ApiGateway::GatewayResponse');
  for (const [id, response] of Object.entries(gatewayResponses(signInPage))) {
    const isGiven = responses().some(
      ([, { Properties }]) => Properties?.ResponseType === response.Properties?.ResponseType,
    );
    if (!isGiven) resources[id in resources ? `Rolegate${id}` : id] = response;
  }
  // A gateway response takes effect only with a deployment that is made after it.
  for (const deployment of Object.values(compiled).filter(({ Type }) => Type === 'AWS::ApiGateway::Deployment')) {
    deployment.DependsOn = [...(deployment.DependsOn ?? []), ...responses().map(([id]) => id)];
  }
}
