// The routes of a Terraform or OpenTofu plan or state.

import { type Fields, fieldsOf, textOf } from '../base/fields';
import { parseYaml } from '../base/yaml-file';
import { type HandlerName, prebuiltHandler } from './detect-handler';
import { type EntryPoint, entryPointAt, type Guard, guardOf, type SetupKeys, unguarded, unknown } from './entry-points';
import { openApiEntryPoints } from './openapi';
import { isPartial, type Resource, readResources } from './terraform-resources';

const COMMON_KEYS = {
  cache: 'authorizer_result_ttl_in_seconds = 0',
  simpleResponses: 'enable_simple_responses',
  payload: 'authorizer_payload_format_version = "2.0"',
};
const REST_KEYS: SetupKeys = {
  ...COMMON_KEYS,
  type: 'type = "REQUEST"',
  identitySource: 'the identity source with identity_source = ""',
};
const HTTP_KEYS: SetupKeys = {
  ...COMMON_KEYS,
  type: 'authorizer_type = "REQUEST"',
  identitySource: 'identity_sources',
};
const SETUP_ARGUMENTS = [
  'type',
  'authorizer_type',
  'authorizer_result_ttl_in_seconds',
  'identity_source',
  'identity_sources',
  'enable_simple_responses',
  'authorizer_payload_format_version',
];
const AUTHORIZERS = { rest: 'aws_api_gateway_authorizer', httpApi: 'aws_apigatewayv2_authorizer' };

const notKnown = (what: string): Guard => ({
  guard: 'unknown',
  detail: `${what} is defined elsewhere, or is known only after the plan is applied. Lint the state then`,
});

/**
 * The whole path of the REST resource that an argument refers to. A plan that renames a resource still shows the old
 * `path` of each resource below it, so `path` is read only for a parent that is defined elsewhere.
 */
function pathAt(from: Resource, argument: string, depth = 0): string | undefined {
  if (from.follow(argument, 'aws_api_gateway_rest_api')) return '';
  const resource = depth < 100 ? from.follow(argument, 'aws_api_gateway_resource') : undefined;
  if (!resource?.values.path_part) return undefined;
  const { parent_id, path, path_part } = resource.values;
  const isParentElsewhere = parent_id && !resource.follow('parent_id', 'aws_api_gateway_resource');
  const parent =
    pathAt(resource, 'parent_id', depth + 1) ?? (isParentElsewhere ? textOf(path)?.replace(/\/[^/]*$/, '') : undefined);
  return parent === undefined ? undefined : `${parent}/${path_part}`;
}

/** Where an argument is not set, the provider's default counts. */
function setupOf({ type, values }: Resource): Guard {
  const isRest = type === AUTHORIZERS.rest;
  const identitySource = String((isRest ? values.identity_source : values.identity_sources) ?? '') !== '';
  const setup = {
    type: values.type ?? values.authorizer_type,
    cache: values.authorizer_result_ttl_in_seconds ?? (isRest || identitySource ? 300 : 0),
    identitySource,
    simpleResponses: !!values.enable_simple_responses,
    payload: values.authorizer_payload_format_version,
  };
  return guardOf(setup, isRest ? REST_KEYS : HTTP_KEYS);
}

/** A name such as `login.handler` could be anyone's. A plan shows no variable of a function until it knows them all. */
function isRolegates({ values: { handler, environment } }: Resource): boolean {
  const { variables } = fieldsOf([environment].flat()[0]);
  return (
    !!prebuiltHandler(handler) && ('JWT_SECRET_ARN' in fieldsOf(variables) || String(handler).includes('-preloaded'))
  );
}

export function terraformEntryPoints(document: Fields, name: string): EntryPoint[] {
  const resources = readResources(document);
  const ofType = (...types: string[]): Resource[] => resources.filter(({ type }) => types.includes(type));

  // The console has no settings, but shares its code with a function that has.
  const codeOf = ({ values }: Resource): string => String([values.filename, values.s3_bucket, values.s3_key]);
  const ourCode = ofType('aws_lambda_function').filter(isRolegates).map(codeOf);
  function handlerBehind(from: Resource | undefined, argument: string): HandlerName | 'foreign' | undefined {
    const alias = from?.follow(argument, 'aws_lambda_alias');
    const lambda =
      alias?.follow('function_name', 'aws_lambda_function') ?? from?.follow(argument, 'aws_lambda_function');
    if (!lambda || lambda.isUnknown('handler')) return undefined;
    return (ourCode.includes(codeOf(lambda)) && prebuiltHandler(lambda.values.handler)) || 'foreign';
  }

  /** An OpenAPI body is text, so it names a function by the ARN itself. */
  const isForeign = (uri: unknown): boolean =>
    !ofType('aws_lambda_function').some(
      (lambda) =>
        isRolegates(lambda) &&
        prebuiltHandler(lambda.values.handler) === 'authorizer' &&
        [':', '/'].some((end) => String(uri).includes(`:function:${lambda.values.function_name}${end}`)),
    );

  function guardBy(authorizer: Resource): Guard {
    const runs = authorizer.values.authorizer_uri === null ? 'foreign' : handlerBehind(authorizer, 'authorizer_uri');
    if (runs && runs !== 'authorizer') return { guard: 'other', detail: authorizer.address };
    const open = SETUP_ARGUMENTS.find(authorizer.isUnknown);
    if (open) return notKnown(`the ${open} of ${authorizer.address}`);
    const setup = setupOf(authorizer);
    if (runs) return setup;
    const faults = setup.detail ? `. If it is rolegate's, it is set up wrongly. ${setup.detail.slice(0, -1)}` : '';
    return { guard: 'unknown', detail: notKnown(`the function of ${authorizer.address}`).detail + faults };
  }

  const used = new Set<Resource>();
  function guardAt(route: Resource, api: 'rest' | 'httpApi', handler: string | undefined): Guard {
    const argument = api === 'rest' ? 'authorization' : 'authorization_type';
    if (route.isUnknown(argument)) return notKnown(`its ${argument}`);
    const type = String(route.values[argument] ?? 'NONE').toUpperCase();
    if (type === 'NONE') return { guard: handler && !['foreign', 'authorizer'].includes(handler) ? 'own' : 'none' };
    if (type !== 'CUSTOM') return { guard: 'other', detail: type.toLowerCase() };
    if (!route.values.authorizer_id && !route.isUnknown('authorizer_id')) return { guard: 'none' };
    const authorizer = route.follow('authorizer_id', AUTHORIZERS[api]);
    if (!authorizer) return notKnown('its authorizer');
    used.add(authorizer);
    return guardBy(authorizer);
  }

  function integrationOf(method: Resource): Resource | undefined {
    const path = pathAt(method, 'resource_id');
    const apiOf = (one: Resource): unknown =>
      one.follow('rest_api_id', 'aws_api_gateway_rest_api') ?? one.values.rest_api_id;
    return ofType('aws_api_gateway_integration').find(
      (one) =>
        path !== undefined &&
        one.values.http_method === method.values.http_method &&
        apiOf(one) === apiOf(method) &&
        pathAt(one, 'resource_id') === path,
    );
  }

  function entryPointsOf(resource: Resource): EntryPoint[] {
    const { address, type, values, follow, isUnknown } = resource;
    if (type === 'aws_api_gateway_method') {
      const guard = guardAt(resource, 'rest', handlerBehind(integrationOf(resource), 'uri'));
      return [entryPointAt(address, 'rest', textOf(values.http_method), pathAt(resource, 'resource_id'), guard)];
    }
    if (type === 'aws_apigatewayv2_route') {
      if (follow('api_id', 'aws_apigatewayv2_api')?.values.protocol_type === 'WEBSOCKET')
        return [unguarded(address, 'WebSocket')];
      const [method, path] =
        textOf(values.route_key)
          ?.replace(/^\$default$/, 'ANY $default')
          .split(' ') ?? [];
      const handler = handlerBehind(follow('target', 'aws_apigatewayv2_integration'), 'integration_uri');
      return [entryPointAt(address, 'httpApi', method, path, guardAt(resource, 'httpApi', handler))];
    }
    if (type === 'aws_lambda_function_url') return [unguarded(address, 'function URL')];
    if (/^aws_a?lb_target_group$/.test(type) && values.target_type === 'lambda')
      return [unguarded(address, 'load balancer')];
    if (type === 'aws_cloudformation_stack') return [unknown(address, 'its routes are defined in a template')];
    if (type !== 'aws_api_gateway_rest_api' && type !== 'aws_apigatewayv2_api') return [];
    if (isUnknown('body')) return [{ subject: address, ...notKnown('its OpenAPI body') }];
    if (values.target || isUnknown('target')) return [unguarded(address, 'quick create route')];
    const body = values.body ? fieldsOf(parseYaml(String(values.body), `${address}.body`).value) : {};
    return [...openApiEntryPoints(body, { prefix: '', forGateway: true, isForeign })];
  }

  const points = resources.flatMap((resource) =>
    entryPointsOf(resource).map((point) => ({ ...point, logicalId: resource.address })),
  );
  // A first plan may not say which routes have an authorizer, but it does say how the authorizer is set up.
  const unplaced = ofType(...Object.values(AUTHORIZERS))
    .filter((authorizer) => !used.has(authorizer) && setupOf(authorizer).detail)
    .map((authorizer) => ({ subject: authorizer.address, ...guardBy(authorizer) }))
    .filter(({ guard }) => guard !== 'other');
  return [
    ...points,
    ...unplaced,
    ...(isPartial(document) ? [unknown(name, 'the plan has failed, or covers only some resources')] : []),
  ];
}
