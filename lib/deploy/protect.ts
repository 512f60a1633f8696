import { type Declared, excepts } from '../gateway/declared/serverless';
import { findingOn } from '../gateway/declared/ways-in';
import { fieldsOf } from '../gateway/event-fields';
import { addPart } from './own-parts';
import { waysInto } from './service';
import type { Wiring } from './setup';

/** With a cache or an identity source, anonymous callers would never reach the authorizer. */
const UNCACHED = { type: 'request', resultTtlInSeconds: 0 };

/** Puts each route behind the authorizer. Gives a line on each way in that stays open. */
export function protectRoutes({ service, folder, options, parts, built }: Wiring): string[] {
  const name = parts.get('authorizer') as string;
  // A wrapper may serve anything, so its routes are guarded like any others.
  const ways = waysInto(service, folder, new Map([...built, ['authorizer', name]]));
  const idle = options.except.find((entry) => !ways.some((way) => excepts(entry, way)));
  if (idle !== undefined)
    throw new Error(`custom.rolegate.except: "${idle}" names no function and no route. Write it as "GET /health".`);

  for (const { guard, event, route } of ways) {
    if (guard !== 'rolegate' || !event || !route) continue;
    const key = route.api === 'rest' ? 'http' : 'httpApi';
    const where = route.path === '$default' ? { method: '*', path: '*' } : { method: route.method, path: route.path };
    event[key] = {
      ...where,
      ...fieldsOf(event[key]),
      authorizer: route.api === 'rest' ? { name, ...UNCACHED } : { name },
    };
    if (route.api === 'rest') continue;
    const { httpApi = {} } = service.provider;
    if (httpApi.id)
      throw new Error(
        'An HTTP API that is defined elsewhere (provider.httpApi.id) cannot be given an authorizer from here.',
      );
    const authorizers = { ...httpApi.authorizers, [name]: { ...UNCACHED, functionName: name, payloadVersion: '2.0' } };
    service.provider.httpApi = { ...httpApi, authorizers };
  }
  return ways.flatMap((way) =>
    way.guard === 'excepted'
      ? [`${way.subject}: It is excepted.`]
      : findingOn(way).map(({ message }) => `${way.subject}: ${message}`),
  );
}

/** A preflight carries no token. Each route that has no answer of its own to one gets an OPTIONS route with no authorizer. */
export function answerPreflights({ service, folder, parts }: Omit<Wiring, 'built'>): void {
  const ways = waysInto(service, folder, parts).filter(
    (way): way is Declared & Required<Pick<Declared, 'route'>> => !!way.route && !!way.event,
  );
  const taken = new Set(
    ways
      .filter((way) => way.answersPreflight || way.route.method === 'OPTIONS')
      .map(({ route }) => `${route.api} ${route.path}`),
  );
  const events: Record<string, unknown>[] = [];
  for (const { api, path: declared } of ways
    .filter(({ guard }) => guard === 'rolegate' || guard === 'own')
    .map(({ route }) => route)) {
    for (const path of (declared === '$default' ? ['/', '/{proxy+}'] : [declared]).filter(
      (one) => !taken.has(`${api} ${one}`),
    )) {
      taken.add(`${api} ${path}`);
      events.push({ [api === 'rest' ? 'http' : 'httpApi']: { method: 'OPTIONS', path } });
    }
  }
  if (events.length > 0) addPart(service, folder, parts, 'preflight').events?.push(...events);
}

/** Authorizers' names are unique on a REST API, which other services may share. The logical id stays as it is. */
export function nameAuthorizer({ service, parts }: Wiring): void {
  if (!service.provider.apiGateway?.restApiId) return;
  const name = parts.get('authorizer') as string;
  for (const { Type, Properties } of Object.values(service.provider.compiledCloudFormationTemplate?.Resources ?? {}))
    if (Type === 'AWS::ApiGateway::Authorizer' && Properties?.Name === name)
      Properties.Name = service.functions[name]?.name;
}
