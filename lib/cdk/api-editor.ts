// Adds plain CloudFormation resources to an API. CDK's own constructs would apply the API's defaults, such as another
// authorizer, and a `LambdaRestApi` refuses more routes.

import { isDeepStrictEqual } from 'node:util';
import { CfnResource } from 'aws-cdk-lib';
import { Construct } from 'constructs';
import { capitalized } from '../deploy/functions';
import { type Gateway, referred } from '../route-files/cloudformation';
import type { HandlerName } from '../route-files/detect-handler';
import type { Route } from '../route-files/entry-points';
import { type Definition, invocationUri, permissionFor } from '../route-files/gateway-resources';
import { type DraftResource, type DraftTemplate, draftTemplate } from './draft-template';
import type { Gate } from './functions';
import type { GuardedApi } from './props';

export interface ApiEditor {
  gateway: Gateway;
  /** As it was before anything was added. */
  template: DraftTemplate;
  /** Undefined if the API is imported from another application. */
  resource: DraftResource | undefined;
  /** The resources that a deployment has to come after. */
  changed: CfnResource[];
  /** Whether an id in the template is this API's. */
  isThis(id: unknown): boolean;
  partsOf(type: string): DraftResource[];
  add(id: string, definition: Definition, scope?: Construct): CfnResource;
  /** The function's ARN. The API may invoke the function from then on. */
  invoke(part: HandlerName): string;
  /** Adds a route with no authorizer. `beside` is a REST method with the same path, which may be in another stack. */
  serve(route: Route, part: HandlerName, beside?: DraftResource): void;
}

export function editApi(gate: Gate, api: GuardedApi): ApiEditor {
  const gateway: Gateway = 'restApiId' in api ? { api: 'rest', id: api.restApiId } : { api: 'httpApi', id: api.apiId };
  const template = draftTemplate(api);
  const home = new Construct(api, 'Rolegate');
  const changed: CfnResource[] = [];
  const resolvedId = template.resolve(gateway.id);
  const resource = template.resourceOf(referred(resolvedId));
  const isThis = (id: unknown): boolean =>
    resource ? referred(id) === resource.id : isDeepStrictEqual(id, resolvedId);
  const partsOf = (type: string): DraftResource[] =>
    template.ofType(type).filter(({ properties }) => isThis(properties.RestApiId ?? properties.ApiId));

  function add(id: string, { Type, Properties }: Definition, scope: Construct = home): CfnResource {
    const existing = scope.node.tryFindChild(id.replaceAll('/', '--')) as CfnResource | undefined;
    const added = existing ?? new CfnResource(scope, id, { type: Type, properties: Properties });
    changed.push(added);
    return added;
  }

  function invoke(part: HandlerName): string {
    const { functionArn } = gate.functionOf(part);
    add(`${capitalized(part)}Permission`, permissionFor(gateway, functionArn));
    return functionArn;
  }

  /** The id of the REST resource with this path. It is made unless the API has it. */
  function resourceAt(path: string, rootId: string): string {
    const [, parentPath = '', PathPart] = /^(.*)\/([^/]+)$/.exec(path) ?? [];
    if (!PathPart) return rootId;
    const ParentId = resourceAt(parentPath, rootId);
    const existing = partsOf('AWS::ApiGateway::Resource').find(
      ({ properties }) =>
        properties.PathPart === PathPart && isDeepStrictEqual(properties.ParentId, template.resolve(ParentId)),
    );
    const Properties = { RestApiId: gateway.id, ParentId, PathPart };
    return (existing?.construct ?? add(`Path ${path}`, { Type: 'AWS::ApiGateway::Resource', Properties })).ref;
  }

  function serve({ method, path }: Route, part: HandlerName, beside?: DraftResource): void {
    const common = { AuthorizationType: 'NONE' };
    if ('restApiId' in api) {
      const ResourceId = beside
        ? template.toToken(beside.properties.ResourceId)
        : resourceAt(path, api.restApiRootResourceId);
      const Integration = { Type: 'AWS_PROXY', IntegrationHttpMethod: 'POST', Uri: invocationUri(invoke(part)) };
      const Properties = { ...common, RestApiId: gateway.id, ResourceId, HttpMethod: method, Integration };
      add(`${method} ${path}`, { Type: 'AWS::ApiGateway::Method', Properties }, beside?.construct);
      return;
    }
    const integration = add(`${capitalized(part)}Integration`, {
      Type: 'AWS::ApiGatewayV2::Integration',
      Properties: {
        ApiId: gateway.id,
        IntegrationType: 'AWS_PROXY',
        IntegrationUri: invoke(part),
        PayloadFormatVersion: '2.0',
      },
    });
    const Properties = {
      ...common,
      ApiId: gateway.id,
      RouteKey: `${method} ${path}`,
      Target: `integrations/${integration.ref}`,
    };
    add(`${method} ${path}`, { Type: 'AWS::ApiGatewayV2::Route', Properties });
  }

  return { gateway, template, resource, changed, isThis, partsOf, add, invoke, serve };
}
