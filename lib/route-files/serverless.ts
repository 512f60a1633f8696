import { type Fields, fieldsOf, textOf } from '../base/fields';
import { readTemplate } from './cloudformation';
import { type HandlerName, whatRuns } from './detect-handler';
import {
  type EntryPoint,
  excepts,
  type Guard,
  guardOf,
  routeOf,
  type SetupKeys,
  unguarded,
  unknown,
} from './entry-points';

const hasVariable = (value: unknown): boolean => textOf(value)?.includes('${') === true;
const BY_VARIABLE = 'is given by a variable. Lint the output of "serverless print" instead';
const KEYS: SetupKeys = {
  type: 'type: request',
  cache: 'resultTtlInSeconds: 0',
  identitySource: 'identitySource',
  simpleResponses: 'enableSimpleResponses',
  payload: 'payloadVersion: "2.0"',
};
export const LINT_TEMPLATE = 'Run "serverless package", and lint .serverless/cloudformation-template-update-stack.json';
/** The logical ids that Serverless gives to routes and authorizers. */
const GATEWAY_ID = /^ApiGatewayMethod|^HttpApi(Route|Authorizer)|ApiGatewayAuthorizer$/;
const OTHER_EVENTS = { alb: 'load balancer', websocket: 'WebSocket', cloudFront: 'CloudFront' };

/** An entry point, with the event that declares it, which the plugin fills in. */
export interface Declared extends EntryPoint {
  event?: Record<string, unknown>;
}

export interface ServiceSetup {
  /** Where its handlers' paths start. */
  folder: string;
  /** Whether the plugin is there to put routes behind the authorizer. */
  withPlugin: boolean;
  /** Whether it answers preflights too. */
  withCors?: boolean;
  /** The functions that the plugin has taken over, whose handlers may already be paths within their artifacts. */
  parts?: ReadonlyMap<HandlerName, string>;
}

/** The service's plugins that could add routes of their own. */
export function otherPlugins(plugins: unknown): string[] {
  const { modules = plugins ?? [] } = fieldsOf(plugins);
  return [modules]
    .flat()
    .map(String)
    .filter((name) => name !== 'rolegate/serverless' && name !== 'serverless-offline');
}

/** The entry points that a Serverless service declares. */
export function serverlessEntryPoints(
  service: Fields,
  { folder, withPlugin, withCors, parts }: ServiceSetup,
): Declared[] {
  const groups = [service.functions ?? []].flat();
  const functions: Fields = Object.assign({}, ...groups.map(fieldsOf));
  const httpAuthorizers = fieldsOf(fieldsOf(fieldsOf(service.provider).httpApi).authorizers);
  const runs = (name: unknown): ReturnType<typeof whatRuns> =>
    [...(parts ?? [])].find(([, own]) => own === name)?.[0] ??
    whatRuns(fieldsOf(functions[String(name)]).handler, folder);

  function guardAt(api: 'rest' | 'httpApi', given: unknown): Guard {
    if (!given) return { guard: 'none' };
    const name = fieldsOf(given).name ?? given;
    const declared = api === 'httpApi' ? httpAuthorizers[String(name)] : undefined;
    const setup = fieldsOf(declared ?? given);
    const { type = name, resultTtlInSeconds = api === 'httpApi' ? 0 : 300, arn, id, authorizerId, functionArn } = setup;
    if ([given, name, type, resultTtlInSeconds].some(hasVariable))
      return { guard: 'unknown', detail: `its authorizer ${BY_VARIABLE}` };
    if (
      /^(aws_iam|cognito_user_pools|jwt)$/i.test(String(type)) ||
      setup.issuerUrl ||
      /cognito-idp/.test(String(arn ?? given))
    ) {
      return {
        guard: 'other',
        detail: setup.issuerUrl ? 'jwt' : /aws_iam/i.test(String(type)) ? 'aws_iam' : 'Cognito',
      };
    }
    if (id || authorizerId || arn || functionArn || String(name).startsWith('arn:'))
      return { guard: 'unknown', detail: 'its authorizer is defined elsewhere' };
    const target = setup.functionName ?? name;
    // The plugin sets its own up rightly. Without it, one that is not seen to be another's is taken for ours.
    if (withPlugin && (runs(target) === 'authorizer' || target === 'rolegateAuthorizer')) return { guard: 'rolegate' };
    if (withPlugin || runs(target) === 'foreign') return { guard: 'other', detail: String(target) };
    return guardOf(
      {
        type,
        payload: setup.payloadVersion,
        cache: resultTtlInSeconds,
        identitySource: !!setup.identitySource,
        simpleResponses: !!setup.enableSimpleResponses,
      },
      KEYS,
    );
  }

  function entryPointsBy(functionName: string, event: unknown): Declared[] {
    const { http, httpApi } = fieldsOf(event);
    const given = http ?? httpApi;
    const [method = '*', path = '*'] = textOf(given)?.trim().split(/\s+/) ?? [
      textOf(fieldsOf(given).method),
      textOf(fieldsOf(given).path),
    ];
    if ([event, given, method, path].some(hasVariable)) return [unknown(functionName, `a route ${BY_VARIABLE}`)];
    if (given === undefined) {
      const others = Object.entries(OTHER_EVENTS).filter(([key]) => key in fieldsOf(event));
      return others.map(([, kind]) => unguarded(functionName, kind));
    }
    const api = http ? 'rest' : 'httpApi';
    const point: Declared = {
      ...routeOf(api, method, path),
      functionName,
      event: event as Declared['event'],
      ...guardAt(api, fieldsOf(given).authorizer),
    };
    if (point.guard === 'none' && ['login', 'manage', 'console', 'preflight'].includes(runs(functionName) ?? ''))
      point.guard = 'own';
    if (point.guard === 'none' && withPlugin) {
      const except = [fieldsOf(fieldsOf(service.custom).rolegate).except ?? []].flat();
      if (except.some(hasVariable)) return [unknown(point.subject, `custom.rolegate.except ${BY_VARIABLE}`)];
      point.guard = except.some((entry) => excepts(String(entry), point)) ? 'excepted' : 'rolegate';
    }
    return [{ ...point, answersPreflight: withCors || !!fieldsOf(given).cors }];
  }

  const entryPoints: Declared[] = groups.some(hasVariable) ? [unknown('functions', `it ${BY_VARIABLE}`)] : [];
  for (const [name, definition] of Object.entries(functions)) {
    const { events = [], url } = fieldsOf(definition);
    if (url) entryPoints.push(unguarded(name, 'function URL'));
    for (const event of hasVariable(definition) ? [definition] : [events ?? []].flat())
      entryPoints.push(...entryPointsBy(name, event));
  }
  for (const resources of [service.resources ?? []].flat()) {
    if (hasVariable(resources)) entryPoints.push(unknown('resources', `it ${BY_VARIABLE}`));
    else entryPoints.push(...readTemplate(fieldsOf(resources)).entryPoints);
    for (const id of Object.keys(fieldsOf(fieldsOf(resources).extensions)).filter((one) => GATEWAY_ID.test(one)))
      entryPoints.push(unknown(`resources.extensions.${id}`, `it may change a route's authorizer. ${LINT_TEMPLATE}`));
  }
  for (const key of ['stepFunctions', 'appSync'].filter((one) => service[one]))
    entryPoints.push(unknown(key, `another plugin makes its routes. ${LINT_TEMPLATE}`));
  return entryPoints;
}
