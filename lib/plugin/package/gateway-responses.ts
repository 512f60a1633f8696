import { fieldsOf, textOf } from '../../base/fields';
import { refusalCors } from '../../deploy/cors';
import { gatewayResponses } from '../../deploy/gateway-responses';
import { type BasePaths, gatewayAddress } from '../../deploy/refusal-pages';
import { type Resource, resourcesOf, type Service } from '../service';
import type { PluginState } from '../state';

/** The base path of each custom domain of the REST API, as serverless-domain-manager or Serverless 4 has them. */
function domainsOf({ custom, provider }: Service): BasePaths {
  const domains = [custom?.customDomain, custom?.customDomains, provider.domain, provider.domains]
    .flat()
    .map((domain) => fieldsOf(fieldsOf(domain).rest ?? domain))
    .filter(({ apiType = 'rest' }) => String(apiType).toLowerCase() === 'rest');
  return domains.flatMap(({ domainName, name, basePath }) => {
    const host = textOf(domainName ?? name)?.toLowerCase();
    // "(none)" is how the gateway writes no base path.
    const path = textOf(basePath)?.match(/^\/?([\w.~/-]+?)\/?$/)?.[1];
    return host || path ? { host: host?.match(/^[\w.-]+$/)?.[0], path: path && path !== '/' ? `/${path}` : '' } : [];
  });
}

function basePathsOf({ service, options: { basePath } }: PluginState): BasePaths {
  return basePath === undefined ? domainsOf(service) : [{ host: undefined, path: basePath.replace(/\/$/, '') }];
}

/** Gives a REST API's 401 and 403 a body and headers, unless the service does. */
export function addGatewayResponses(setup: PluginState): void {
  const { service, env, signInRoute, warn } = setup;
  const signIn = signInRoute?.api === 'rest' ? gatewayAddress(signInRoute, basePathsOf(setup)) : undefined;
  const { apiGateway, compiledCloudFormationTemplate } = service.provider;
  const compiled = compiledCloudFormationTemplate?.Resources ?? {};
  if (apiGateway?.restApiId)
    warn('The REST API is defined elsewhere, so its 401 and 403 responses are left as they are.');
  if (!compiled.ApiGatewayRestApi) return;
  const resources = resourcesOf(service);
  const responses = (): [string, Resource][] =>
    Object.entries(resources).filter(([, { Type }]) => Type === 'AWS::ApiGateway::GatewayResponse');
  for (const [id, response] of Object.entries(
    gatewayResponses({ Ref: 'ApiGatewayRestApi' }, refusalCors(env, warn), signIn),
  )) {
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
