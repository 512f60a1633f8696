import { fieldsOf } from '../base/fields';
import { httpApiCors } from '../deploy/cors';
import { missingPreflights } from '../deploy/routes';
import { idleException } from '../route-files/entry-points';
import type { Declared } from '../route-files/serverless';
import type { Environment } from '../settings/settings';
import { addPart } from './add-functions';
import { compiledResources, entryPointsOf, type Service } from './service';
import type { ServiceFunctions } from './state';

/** With a cache or an identity source, anonymous callers would never reach the authorizer. */
const UNCACHED = { type: 'request', resultTtlInSeconds: 0 };

/** A wrapper may serve anything, so its routes are guarded like any others. */
export const entryPointsToGuard = ({ service, folder, parts, prebuilt }: ServiceFunctions): Declared[] =>
  entryPointsOf(service, folder, new Map([...prebuilt, ['authorizer', parts.get('authorizer') as string]]));

export function refuseIdleException({ options }: ServiceFunctions, entryPoints: readonly Declared[]): void {
  const idle = idleException(options.except, entryPoints);
  if (idle) throw new Error(`custom.rolegate.except: ${idle}`);
}

/** Puts each `http` and `httpApi` event behind the authorizer. */
export function protectRoutes(functions: ServiceFunctions): void {
  const { service, parts } = functions;
  const name = parts.get('authorizer') as string;
  for (const { guard, event, route } of entryPointsToGuard(functions)) {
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
}

export function answerPreflights({ service, folder, parts }: Omit<ServiceFunctions, 'prebuilt'>): void {
  const events = missingPreflights(entryPointsOf(service, folder, parts).filter(({ event }) => event)).map(
    ({ api, method, path }) => ({ [api === 'rest' ? 'http' : 'httpApi']: { method, path } }),
  );
  if (events.length > 0) addPart(service, folder, parts, 'preflight').events?.push(...events);
}

/** Authorizers' names are unique on a REST API, which other services may share. The logical id stays as it is. */
export function nameAuthorizer({ service, parts }: ServiceFunctions): void {
  if (!service.provider.apiGateway?.restApiId) return;
  const name = parts.get('authorizer') as string;
  for (const { Type, Properties } of Object.values(compiledResources(service)))
    if (Type === 'AWS::ApiGateway::Authorizer' && Properties?.Name === name)
      Properties.Name = service.functions[name]?.name;
}

/** Returns warnings. */
export function configureHttpApiCors({ provider }: Service, env: Environment): string[] {
  const { id, cors: own } = provider.httpApi ?? {};
  if (id || (own !== undefined && !own)) return [];
  const allowsCredentials = !!fieldsOf(own).allowCredentials;
  const { cors, warnings } = httpApiCors(env, own ? { name: 'provider.httpApi.cors', allowsCredentials } : undefined);
  if (cors) provider.httpApi = { ...provider.httpApi, cors };
  return warnings;
}
