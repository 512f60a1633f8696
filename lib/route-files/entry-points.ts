import type { Finding } from '../analysis/lint/finding';
import { textOf } from '../base/fields';

/** `ANY` stands for every method, and the path `$default` for every path. */
export interface Route {
  api: 'rest' | 'httpApi';
  method: string;
  path: string;
}

/** One way in which a request from outside can reach a function, as a file declares it. */
export interface EntryPoint {
  /** Such as `GET /pets/{id}`, or `reports (function URL)`. */
  subject: string;
  /** Only for a route of API Gateway. */
  route?: Route;
  /**
   * `rolegate`: its authorizer is, or is taken to be, ours. `own`: it is one of ours, which check the token themselves.
   * `excepted`: it is open on purpose. `none`, `other` and `unknown`: no rule applies to it, or may not.
   */
  guard: 'rolegate' | 'own' | 'excepted' | 'none' | 'other' | 'unknown';
  /** What the guard is, why it is unknown, or what is wrong with ours. */
  detail?: string | undefined;
  /** If our authorizer gets payload 1.0: the setting that changes it to 2.0. */
  payloadFix?: string | undefined;
  /** Whether something answers its CORS preflight without asking the authorizer. */
  answersPreflight?: boolean;
  /** In a Serverless service: the function that it calls. */
  functionName?: string;
  /** The resource that declares it: a logical id, or a Terraform address. */
  logicalId?: string;
}

export type Guard = Pick<EntryPoint, 'guard' | 'detail' | 'payloadFix'>;

export const unknown = (subject: string, detail: string): EntryPoint => ({ subject, guard: 'unknown', detail });

export function routeOf(
  api: 'rest' | 'httpApi',
  typedMethod: string,
  typedPath: string,
): Required<Pick<EntryPoint, 'subject' | 'route'>> {
  const isDefault = ['*', '$default', '/$default'].includes(typedPath);
  const path = isDefault ? '$default' : `/${typedPath.replace(/^\/+|\/+$/g, '')}`;
  const method = typedMethod.toUpperCase();
  return { subject: `${method} ${path}`, route: { api, method: method === '*' ? 'ANY' : method, path } };
}

/** A route of API Gateway. If its method or path cannot be worked out, it goes by the name of its resource. */
export function entryPointAt(
  resource: string,
  api: Route['api'],
  method: string | undefined,
  path: string | undefined,
  guard: Guard,
): EntryPoint {
  if (method && path !== undefined) return { ...routeOf(api, method, path), ...guard };
  // An open route is known to be open, whatever its path.
  return guard.guard === 'rolegate'
    ? unknown(
        resource,
        `it is behind the authorizer, but its method or path cannot be worked out${guard.detail ? `. ${guard.detail.slice(0, -1)}` : ''}`,
      )
    : { subject: resource, ...guard };
}

/** A way in that cannot have the authorizer, such as a function URL. */
export const unguarded = (name: string, kind: string): EntryPoint => ({
  subject: `${name} (${kind})`,
  guard: 'none',
  detail: 'Is not behind the authorizer',
});

/** Whether an entry of `except` names this route, its path, its function or its resource. */
export function excepts(entry: string, { functionName, logicalId, route, subject }: EntryPoint): boolean {
  const [first = '', second] = entry.trim().split(/\s+/);
  if (entry === logicalId || entry === subject) return true;
  if (!route) return false;
  if (second === undefined && !first.startsWith('/')) return first === functionName;
  const named = routeOf(route.api, second === undefined ? route.method : first, second ?? first).route;
  return named.method === route.method && named.path === route.path;
}

/** A sentence, if an entry of `except` names nothing. It may be a misspelling, or be left from a route that is gone. */
export function idleException(entries: readonly string[], points: readonly EntryPoint[]): string | undefined {
  const idle = entries.find((entry) => !points.some((point) => excepts(entry, point)));
  return idle === undefined ? undefined : `"${idle}" names no function and no route. Write it as "GET /health".`;
}

/** An exception does not take rolegate's authorizer off a route that has it. */
export const excepted = <Point extends EntryPoint>(point: Point): Point =>
  point.guard === 'rolegate' || point.guard === 'own' ? point : { ...point, guard: 'excepted' };

/** A browser sends no token with a CORS preflight, so such a route has to be open. */
export const isPreflight = ({ route, guard }: EntryPoint): boolean => guard === 'none' && route?.method === 'OPTIONS';

/** Why an entry point is open, if that is on purpose. */
export function whyOpen(point: EntryPoint): string | undefined {
  if (isPreflight(point)) return 'is taken for a CORS preflight';
  return point.guard === 'excepted' ? 'is listed in except' : undefined;
}

export interface AuthorizerSetup {
  type: unknown;
  cache: unknown;
  identitySource: boolean;
  simpleResponses: boolean;
  payload: unknown;
}

/** How one kind of file spells each setting, with the right value if there is one. */
export type SetupKeys = Record<keyof AuthorizerSetup, string>;

export function guardOf(setup: AuthorizerSetup, keys: SetupKeys): Guard {
  const faults = [
    Number(setup.cache) !== 0 &&
      `Its cache is on, so the gateway reuses old decisions after a change: set ${keys.cache}.`,
    textOf(setup.type)?.toLowerCase() !== 'request' && `It does not receive the request's path: set ${keys.type}.`,
    setup.identitySource &&
      `The gateway answers 401 to anonymous callers without calling it: remove ${keys.identitySource}.`,
    setup.simpleResponses && `It returns IAM policies: remove ${keys.simpleResponses}.`,
  ];
  const payloadFix = Number(setup.payload) === 1 ? keys.payload : undefined;
  return { guard: 'rolegate', detail: faults.filter(Boolean).join(' ') || undefined, payloadFix };
}

export function findingOn(point: EntryPoint): Finding[] {
  const { subject, route, guard, detail, payloadFix } = point;
  if (whyOpen(point)) return [];
  if (guard === 'none')
    return [{ code: 'no-authorizer', subject, message: `${detail ?? 'Has no authorizer'}, so no rule applies to it.` }];
  if (guard === 'other')
    return [
      {
        code: 'unproved',
        subject,
        message: `Not checked: it has an authorizer of its own (${detail}), and no rule applies to it.`,
      },
    ];
  if (guard === 'unknown') return [{ code: 'unproved', subject, message: `Not checked: ${detail}.` }];
  const hidesPath = payloadFix && route?.path === '$default';
  const faults = [
    detail,
    hidesPath && `With payload 1.0, it refuses this route on a custom domain: set ${payloadFix}.`,
  ];
  const message = faults.filter(Boolean).join(' ');
  return guard === 'rolegate' && message
    ? [{ code: 'authorizer-misconfigured', subject, message: `The authorizer is set up wrongly. ${message}` }]
    : [];
}
