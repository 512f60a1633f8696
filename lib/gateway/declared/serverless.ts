import { type Fields, fieldsOf, textOf } from '../event-fields';
import { type Part, whatRuns } from './own-functions';
import { type Guard, guardOf, rawEntrances, routeOf, unknown, type WayIn } from './ways-in';

const hasVariable = (value: unknown): boolean => textOf(value)?.includes('${') === true;
const BY_VARIABLE = 'is given by a variable. Lint the output of "serverless print" instead';
const NAMES = ['type: request', 'resultTtlInSeconds: 0', 'identitySource', 'enableSimpleResponses'] as const;
const OTHER_EVENTS = { alb: 'load balancer', websocket: 'WebSocket', cloudFront: 'CloudFront' };

/** A way in, with the event that declares it, which the plugin fills in. */
export interface Declared extends WayIn {
  owner?: string;
  event?: Record<string, unknown>;
}

export interface Reading {
  /** Where its handlers' paths start. */
  folder: string;
  /** Whether the plugin is there to put routes behind the authorizer. */
  withPlugin: boolean;
  /** Whether it answers preflights too. */
  withCors?: boolean;
  /** The functions that the plugin has taken over, whose handlers may already be paths within their artifacts. */
  parts?: ReadonlyMap<Part, string>;
}

/** Whether an entry of `custom.rolegate.except` names this route, its path or its function. */
export function excepts(entry: string, { owner, route }: Declared): boolean {
  const [first = '', second] = entry.trim().split(/\s+/);
  if (!route) return false;
  if (second === undefined && !first.startsWith('/')) return first === owner;
  const named = routeOf(route.api, second === undefined ? route.method : first, second ?? first).route;
  return named.method === route.method && named.path === route.path;
}

/** The ways in that a Serverless service declares. */
export function serverlessWaysIn(service: Fields, { folder, withPlugin, withCors, parts }: Reading): Declared[] {
  const groups = [service.functions ?? []].flat();
  const functions: Fields = Object.assign({}, ...groups.map(fieldsOf));
  const httpAuthorizers = fieldsOf(fieldsOf(fieldsOf(service.provider).httpApi).authorizers);
  const runs = (name: unknown): ReturnType<typeof whatRuns> =>
    [...(parts ?? [])].find(([, own]) => own === name)?.[0] ??
    whatRuns(fieldsOf(functions[String(name)]).handler, folder);

  function guardAt(api: 'rest' | 'http', given: unknown): Guard {
    if (!given) return { guard: 'none' };
    const name = fieldsOf(given).name ?? given;
    const declared = api === 'http' ? httpAuthorizers[String(name)] : undefined;
    const setup = fieldsOf(declared ?? given);
    const { type = name, resultTtlInSeconds = api === 'http' ? 0 : 300, arn, id, authorizerId, functionArn } = setup;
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
        cacheSeconds: resultTtlInSeconds,
        hasIdentitySource: !!setup.identitySource,
        isSimple: !!setup.enableSimpleResponses,
      },
      NAMES,
    );
  }

  function wayThrough(owner: string, event: unknown): Declared[] {
    const { http, httpApi } = fieldsOf(event);
    const given = http ?? httpApi;
    const [method = '*', path = '*'] = textOf(given)?.trim().split(/\s+/) ?? [
      textOf(fieldsOf(given).method),
      textOf(fieldsOf(given).path),
    ];
    if ([event, given, method, path].some(hasVariable)) return [unknown(owner, `a route ${BY_VARIABLE}`)];
    if (given === undefined) {
      const others = Object.entries(OTHER_EVENTS).filter(([key]) => key in fieldsOf(event));
      return others.map(([, kind]) => ({
        subject: `${owner} (${kind})`,
        guard: 'none',
        detail: 'Is not behind the authorizer',
      }));
    }
    const api = http ? 'rest' : 'http';
    const way: Declared = {
      ...routeOf(api, method, path),
      owner,
      event: event as Declared['event'],
      ...guardAt(api, fieldsOf(given).authorizer),
    };
    if (way.guard === 'none' && ['login', 'manage', 'console', 'preflight'].includes(runs(owner) ?? ''))
      way.guard = 'own';
    if (way.guard === 'none' && withPlugin) {
      const except = [fieldsOf(fieldsOf(service.custom).rolegate).except ?? []].flat();
      if (except.some(hasVariable)) return [unknown(way.subject, `custom.rolegate.except ${BY_VARIABLE}`)];
      way.guard = except.some((entry) => excepts(String(entry), way)) ? 'excepted' : 'rolegate';
    }
    return [{ ...way, answersPreflight: withCors || !!fieldsOf(given).cors }];
  }

  const ways: Declared[] = groups.some(hasVariable) ? [unknown('functions', `it ${BY_VARIABLE}`)] : [];
  for (const [name, definition] of Object.entries(functions)) {
    const { events = [], url } = fieldsOf(definition);
    if (url) ways.push({ subject: `${name} (function URL)`, guard: 'none', detail: 'Is not behind the authorizer' });
    for (const event of hasVariable(definition) ? [definition] : [events ?? []].flat())
      ways.push(...wayThrough(name, event));
  }
  const { stateMachines = service.stepFunctions } = fieldsOf(service.stepFunctions);
  if (hasVariable(stateMachines)) ways.push(unknown('stepFunctions', `it ${BY_VARIABLE}`));
  for (const [name, machine] of Object.entries(fieldsOf(stateMachines))) {
    // Another plugin makes these routes, so ours leaves them as they are.
    for (const { event, ...way } of [hasVariable(machine) ? machine : (fieldsOf(machine).events ?? [])]
      .flat()
      .flatMap((one) => wayThrough(name, one))) {
      const isOpen = event && !fieldsOf(event.http ?? event.httpApi).authorizer;
      ways.push(isOpen ? { subject: `${way.subject} (state machine ${name})`, guard: 'none' } : way);
    }
  }
  for (const resources of [service.resources ?? []].flat()) {
    ways.push(
      ...(hasVariable(resources)
        ? [unknown('resources', `it ${BY_VARIABLE}`)]
        : rawEntrances(fieldsOf(resources).Resources)),
    );
  }
  if (service.appSync) ways.push(unknown('appSync', 'it is no route of API Gateway'));
  return ways;
}
