import { createHash } from 'node:crypto';
import { join, relative } from 'node:path';
import { capitalized, prefixOf, RUNTIME, SIZES, servingParts } from '../deploy/functions';
import type { Options } from '../deploy/options';
import type { SignInRoute } from '../deploy/refusal-pages';
import { clashes, describeClash } from '../deploy/routes';
import { OWN_ROUTES } from '../paths/own-routes';
import { type HandlerName, type Use, usesOf, whatRuns } from '../route-files/detect-handler';
import type { Route } from '../route-files/entry-points';
import type { Declared } from '../route-files/serverless';
import { rolegateFolder } from './dependency-tree';
import { entryPointsOf, type LambdaFunction, type Service } from './service';

export const bundleFolder = (service: string): string => join(rolegateFolder(service), 'build');

/** The name of each part's function in the service. */
export type ManagedFunctions = Map<HandlerName, string>;

const MAX_FUNCTION_NAME = 64;

/** The framework names a function SERVICE-STAGE-NAME. Where that is too long for Lambda, a hash stands for its middle. */
export function shortenNames({ functions }: Service, parts: ManagedFunctions): void {
  for (const name of parts.values()) {
    const definition = functions[name] as LambdaFunction;
    const full = definition.name ?? '';
    if (full.length <= MAX_FUNCTION_NAME) continue;
    const end = `-${createHash('sha256').update(full).digest('hex').slice(0, 8)}-${name.slice(-32)}`;
    definition.name = full.slice(0, MAX_FUNCTION_NAME - end.length) + end;
  }
}

export const usualName = (part: HandlerName): string => `rolegate${capitalized(part)}`;

/** The service's functions that use a part in that way. */
export const functionsImporting = (
  { functions }: Service,
  folder: string,
  part: HandlerName,
  how: Use['how'],
): string[] =>
  Object.keys(functions).filter((name) =>
    usesOf(functions[name]?.handler, folder)?.some((use) => use.part === part && use.how === how),
  );

/** Those of the parts that run as they were built. The others are wrapped in the service's own code. */
export const unwrapped = ({ functions }: Service, folder: string, parts: ManagedFunctions): ManagedFunctions =>
  new Map([...parts].filter(([part, name]) => whatRuns(functions[name]?.handler, folder) === part));

/** Adds a part's function, or fills in the one that the service declares, whose own choices stand. */
export function addPart(service: Service, folder: string, parts: ManagedFunctions, part: HandlerName): LambdaFunction {
  const size = SIZES[part];
  const [declared] = functionsImporting(service, folder, part, 'unchanged');
  const [wrapper] = [
    ...functionsImporting(service, folder, part, 'changed'),
    ...functionsImporting(service, folder, part, 'imported').filter((name) => name === usualName(part)),
  ];
  const name = declared ?? wrapper ?? usualName(part);
  parts.set(part, name);
  if (name === wrapper) {
    service.functions[name] = { ...size, events: [], ...service.functions[name] };
    return service.functions[name];
  }
  if (!declared && name in service.functions)
    throw new Error(`The function name ${name} is needed for rolegate's ${part}. Rename yours.`);
  const handler = `${relative(folder, join(bundleFolder(folder), part)).replaceAll('\\', '/')}.handler`;
  // The bundles need none of the service's layers.
  const definition = {
    ...size,
    runtime: RUNTIME,
    layers: [],
    events: [],
    ...service.functions[name],
    handler,
  };
  service.functions[name] = definition;
  return definition;
}

function refuseClash(entryPoints: readonly Declared[], part: HandlerName, route: Route): void {
  const rival = entryPoints.find((point) => clashes(point, route));
  if (rival)
    throw new Error(
      `${rival.subject} of the function ${rival.functionName} ${describeClash(part, route, 'custom.rolegate.')} If yours wraps rolegate's, name it ${usualName(part)}.`,
    );
}

/** Puts a GET beside the login function's POST /login and POST /logout. Gives the sign-in page's route, if there is one. */
export function addSessionPages(service: Service, folder: string, parts: ManagedFunctions): SignInRoute | undefined {
  const entryPoints = entryPointsOf(service, folder);
  const login = parts.get('login');
  const own = entryPoints.flatMap(({ functionName, route }) => (functionName === login && route ? route : []));
  const posts = own.filter(({ method, path }) => method === 'POST' && /\/log(in|out)$/.test(path));
  for (const { api, path } of posts.filter(
    (post) => !own.some(({ method, path }) => method === 'GET' && path === post.path),
  )) {
    refuseClash(entryPoints, 'login', { api, method: 'GET', path });
    service.functions[String(login)]?.events?.push({ [api === 'rest' ? 'http' : 'httpApi']: { method: 'GET', path } });
  }
  return posts.find(({ path }) => path.endsWith('/login'));
}

export function addOwnParts(service: Service, folder: string, options: Options): ManagedFunctions {
  const entryPoints = entryPointsOf(service, folder);
  const kinds = new Set(entryPoints.flatMap(({ route }) => route?.api ?? []));
  const key = options.api ?? (kinds.has('httpApi') && !kinds.has('rest') ? 'httpApi' : 'http');
  const parts: ManagedFunctions = new Map();
  addPart(service, folder, parts, 'authorizer');
  for (const part of servingParts(options, 'custom.rolegate.')) {
    const { events = [] } = addPart(service, folder, parts, part);
    if (events.length > 0) continue;
    for (const { method, path: ownPath } of OWN_ROUTES.filter((route) => route.part === part)) {
      const path = prefixOf(options, part) + ownPath;
      refuseClash(entryPoints, part, { api: key === 'http' ? 'rest' : 'httpApi', method, path });
      events.push({ [key]: { method, path } });
    }
  }
  return parts;
}
