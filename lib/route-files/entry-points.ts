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

export function findingOn({ subject, route, guard, detail, payloadFix }: EntryPoint): Finding[] {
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
