import type { Finding } from '../analysis/finding';
import { textOf } from '../base/fields';

/** One way in which a request from outside can reach a function, as a file declares it. */
export interface EntryPoint {
  /** Such as `GET /pets/{id}`, or `reports (function URL)`. */
  subject: string;
  /** Only for a route of API Gateway. `ANY` stands for every method, and the path `$default` for every path. */
  route?: { api: 'rest' | 'httpApi'; method: string; path: string };
  /**
   * `rolegate`: its authorizer is, or is taken to be, ours. `own`: it is one of ours, which check the token themselves.
   * `excepted`: it is open on purpose. `none`, `other` and `unknown`: no rule applies to it, or may not.
   */
  guard: 'rolegate' | 'own' | 'excepted' | 'none' | 'other' | 'unknown';
  /** What the guard is, why it is unknown, or what is wrong with ours. */
  detail?: string | undefined;
  /** Whether something answers its CORS preflight without asking the authorizer. */
  answersPreflight?: boolean;
}

export type Guard = Pick<EntryPoint, 'guard' | 'detail'>;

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
  cacheSeconds: unknown;
  hasIdentitySource: boolean;
  isSimple: boolean;
}

/** `names` are what this kind of file calls those four things, each with the right value. */
export function guardOf(
  { type, cacheSeconds, hasIdentitySource, isSimple }: AuthorizerSetup,
  names: readonly [string, string, string, string],
): Guard {
  const faults = [
    Number(cacheSeconds) !== 0 &&
      `Its cache is on, so the gateway reuses old decisions after a change: set ${names[1]}.`,
    textOf(type)?.toLowerCase() !== 'request' && `It does not receive the request's path: set ${names[0]}.`,
    hasIdentitySource && `The gateway answers 401 to anonymous callers without calling it: remove ${names[2]}.`,
    isSimple && `It returns IAM policies: remove ${names[3]}.`,
  ];
  return { guard: 'rolegate', detail: faults.filter(Boolean).join(' ') || undefined };
}

export function findingOn({ subject, guard, detail }: EntryPoint): Finding[] {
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
  return guard === 'rolegate' && detail
    ? [{ code: 'authorizer-misconfigured', subject, message: `The authorizer is set up wrongly. ${detail}` }]
    : [];
}
