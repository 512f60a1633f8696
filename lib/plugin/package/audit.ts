// Other plugins, `resources` and `resources.extensions` all write to the CloudFormation template, and that is what is
// deployed. So the plugin's last word on which routes are open comes from the template, and not from serverless.yml.

import { isDeepStrictEqual } from 'node:util';
import {
  METADATA,
  readTemplate,
  referred,
  type Template,
  type TemplateEntryPoint,
} from '../../route-files/cloudformation';
import { excepts } from '../../route-files/serverless';
import { describeOpen, entryPointsToGuard, refuseIdleException } from '../attach-authorizer';
import { compiledResources, lambdaIdOf } from '../service';
import type { PluginState } from '../state';

const MAX_RESOURCES = 500;
const NEAR_MAX_RESOURCES = 450;

const readCompiled = ({ service }: PluginState): Template => readTemplate({ Resources: compiledResources(service) });

/** Notes in the template what only the plugin knows: its functions, the paths of a shared API, and the exceptions. */
export function annotateTemplate(state: PluginState): void {
  const { service, options, parts, prebuilt } = state;
  const resources = compiledResources(service);
  function note(id: string | undefined, key: string, value: unknown): void {
    const resource = resources[id ?? ''];
    if (resource) resource.Metadata = { ...resource.Metadata, [key]: value };
  }
  for (const [part, name] of parts) {
    // A wrapper may serve anything, unless it is the authorizer, which serves nothing.
    if (prebuilt.has(part) || part === 'authorizer') note(lambdaIdOf(service, name), METADATA.handler, part);
  }

  const { restApiRootResourceId, restApiResources = {} } = service.provider.apiGateway ?? {};
  const shared = Array.isArray(restApiResources)
    ? restApiResources.map(({ path, resourceId }) => [path, resourceId])
    : Object.entries(restApiResources);
  for (const [id, { Properties = {} }] of Object.entries(resources)) {
    const parent = Properties.ParentId ?? Properties.ResourceId;
    const [path] =
      [['', restApiRootResourceId], ...shared].find(([, value]) => value && isDeepStrictEqual(value, parent)) ?? [];
    if (typeof path === 'string') note(id, METADATA.path, path.replace(/^\/*(?=[^/])/, '/').replace(/\/$/, ''));
  }

  const excepted = entryPointsToGuard(state).filter(({ guard }) => guard === 'excepted');
  for (const point of readCompiled(state).entryPoints) {
    const isEvent = excepted.some(({ route }) => isDeepStrictEqual(route, point.route));
    if (isEvent || options.except.some((entry) => excepts(entry, point)))
      note(point.logicalId, METADATA.excepted, true);
  }
}

/** An authorizer for an API that has none of rolegate's, and its permission to call the function. */
function authorizerFor({ api, id }: NonNullable<TemplateEntryPoint['gateway']>, name: string, lambda: string): object {
  const AuthorizerUri = {
    'Fn::Sub': `arn:\${AWS::Partition}:apigateway:\${AWS::Region}:lambda:path/2015-03-31/functions/\${${lambda}.Arn}/invocations`,
  };
  const common = { Name: name, AuthorizerUri, AuthorizerResultTtlInSeconds: 0 };
  const SourceArn = {
    'Fn::Sub': [`arn:\${AWS::Partition}:execute-api:\${AWS::Region}:\${AWS::AccountId}:\${api}/*`, { api: id }],
  };
  return {
    [name]:
      api === 'rest'
        ? { Type: 'AWS::ApiGateway::Authorizer', Properties: { ...common, RestApiId: id, Type: 'REQUEST' } }
        : {
            Type: 'AWS::ApiGatewayV2::Authorizer',
            Properties: { ...common, ApiId: id, AuthorizerType: 'REQUEST', AuthorizerPayloadFormatVersion: '2.0' },
          },
    [`${name}Permission`]: {
      Type: 'AWS::Lambda::Permission',
      Properties: {
        Action: 'lambda:InvokeFunction',
        Principal: 'apigateway.amazonaws.com',
        FunctionName: { Ref: lambda },
        SourceArn,
      },
    },
  };
}

/** The route may be a live webhook, so the plugin only says how to guard it. */
function howToGuard({ service, parts }: PluginState, { authorizers }: Template, point: TemplateEntryPoint): string {
  const { gateway, logicalId, route, subject, guard } = point;
  if (!gateway || guard !== 'none') return '';
  const existing = authorizers.find(({ apiId }) => isDeepStrictEqual(apiId, gateway.id))?.logicalId;
  const name = existing ?? `${referred(gateway.id)?.replace(/\W/g, '') ?? 'Shared'}RolegateAuthorizer`;
  const lambda = String(lambdaIdOf(service, parts.get('authorizer')));
  const added = Object.entries(existing ? {} : authorizerFor(gateway, name, lambda));
  return [
    ` If it is meant to be open, add "${route ? subject : logicalId}" to custom.rolegate.except. To guard it, add:`,
    '  resources:',
    ...(existing
      ? []
      : ['    Resources:', ...added.map(([id, resource]) => `      ${id}: ${JSON.stringify(resource)}`)]),
    '    extensions:',
    `      ${logicalId}: { Properties: { AuthorizationType: CUSTOM, AuthorizerId: { Ref: ${name} } } }`,
  ].join('\n');
}

/** Those that the stack would not have without rolegate: its functions, what names one, and their routes' paths. */
function countOurs({ service, parts }: PluginState): number {
  const resources = compiledResources(service);
  const lambdas = [...parts.values()].map((name) => String(lambdaIdOf(service, name)));
  const idsIn = (id: string): string[] => JSON.stringify(resources[id]?.Properties ?? {}).match(/\w+/g) ?? [];
  const all = Object.keys(resources);
  const ours = new Set(
    all.filter((id) =>
      lambdas.some((lambda) => id.startsWith(lambda.replace(/LambdaFunction$/, '')) || idsIn(id).includes(lambda)),
    ),
  );
  for (const id of all.filter((one) => /^Rolegate|^(Unauthorized|Forbidden)Response$/.test(one))) ours.add(id);
  for (const id of all.filter((one) => resources[one]?.Type === 'AWS::ApiGatewayV2::Route'))
    if (idsIn(id).some((other) => ours.has(other) && resources[other]?.Type.endsWith('::Integration'))) ours.add(id);
  // Serverless writes a path's parents before it.
  for (const id of all.filter((one) => resources[one]?.Type === 'AWS::ApiGateway::Resource').reverse())
    if (all.every((other) => ours.has(other) || !idsIn(other).includes(id))) ours.add(id);
  return ours.size;
}

/** Gives the warnings on the final template. It throws if rolegate's own authorizer has been set up wrongly. */
export function auditTemplate(state: PluginState): string[] {
  const template = readCompiled(state);
  const wrong = template.authorizers.find(({ faults }) => faults);
  if (wrong) {
    throw new Error(
      `Another plugin, or "resources", has set up rolegate's authorizer ${wrong.logicalId} wrongly. ${wrong.faults} If another plugin's route names the authorizer, give that route this in its place: authorizer: { type: CUSTOM, authorizerId: { Ref: ${wrong.logicalId} } }`,
    );
  }
  refuseIdleException(state, [...entryPointsToGuard(state), ...template.entryPoints]);

  const warnings = template.entryPoints.flatMap((point) =>
    describeOpen(point).map((line) => line + howToGuard(state, template, point)),
  );
  const count = Object.keys(compiledResources(state.service)).length;
  if (count >= NEAR_MAX_RESOURCES)
    warnings.push(
      `The stack has ${count} resources, and CloudFormation allows ${MAX_RESOURCES}. ${countOurs(state)} are rolegate's. To have fewer, host login, manage and console in a service of their own, and set each to false under custom.rolegate here.`,
    );
  return warnings;
}
