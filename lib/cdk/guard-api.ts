import { Stack } from 'aws-cdk-lib';
import { fieldsOf } from '../base/fields';
import { httpApiCors, refusalCors } from '../deploy/cors';
import { prefixOf } from '../deploy/functions';
import { gatewayResponses } from '../deploy/gateway-responses';
import { gatewayAddress } from '../deploy/refusal-pages';
import { clashes, describeClash, describeTakenPaths, missingPreflights } from '../deploy/routes';
import { OWN_ROUTES } from '../paths/own-routes';
import { exceptionNotes, METADATA, type TemplateEntryPoint } from '../route-files/cloudformation';
import {
  type EntryPoint,
  excepted,
  excepts,
  idleException,
  isPreflight,
  type Route,
  routeOf,
} from '../route-files/entry-points';
import { authorizerFor } from '../route-files/gateway-resources';
import { readSetting } from '../settings/settings';
import { type ApiEditor, editApi } from './api-editor';
import { warn } from './audit';
import type { DraftResource } from './draft-template';
import type { Gate } from './functions';
import type { GuardedApi } from './props';
import { redeploy } from './redeploy';

const SESSION_PAGES = ['/login', '/logout'].map((path) => ({ part: 'login', method: 'GET', path }));

/** Notes the exceptions in the template, and gives the API's routes, each with the guard that it is to have. */
function chooseGuards(gate: Gate, { template, isThis }: ApiEditor, except: readonly string[]): TemplateEntryPoint[] {
  const constructOf = (id: string): DraftResource['construct'] => (template.resourceOf(id) as DraftResource).construct;
  const points = template.entryPoints.filter(({ gateway }) => !gateway || isThis(gateway.id));
  const asTyped = (point: TemplateEntryPoint): EntryPoint => {
    const construct = constructOf(point.logicalId);
    return { ...point, logicalId: Stack.of(construct).resolve(construct.logicalId) };
  };
  const named = points.map(asTyped);
  const idle = idleException(except, named);
  if (idle) throw new Error(`rolegate: except: ${idle}`);
  gate.entryPoints.push(...named);

  const entries = [...except, ...gate.options.except];
  const open = points.filter((point) => entries.some((entry) => excepts(entry, asTyped(point))));
  for (const [id, value] of exceptionNotes(open)) constructOf(id).addMetadata(METADATA.excepted, value);
  return points
    .filter(({ gateway }) => gateway)
    .map((point) => {
      if (open.includes(point)) return excepted(point);
      return point.guard === 'none' && !isPreflight(point) ? { ...point, guard: 'rolegate' } : point;
    });
}

function addOwnRoutes({ options, env, parts }: Gate, editor: ApiEditor, theirs: readonly EntryPoint[]): EntryPoint[] {
  const all = [...OWN_ROUTES, ...(readSetting('SESSION_COOKIE', env) ? SESSION_PAGES : [])];
  return parts.flatMap((part) => {
    const points = all
      .filter((own) => own.part === part)
      .map(({ method, path }) => routeOf(editor.gateway.api, method, prefixOf(options, part) + path));
    for (const { route } of points) {
      const rival = theirs.find((point) => clashes(point, route));
      if (rival) throw new Error(`rolegate: ${rival.subject} ${describeClash(part, route, 'props.')}`);
      editor.serve(route, part);
    }
    if (options[part] === undefined)
      describeTakenPaths(
        part,
        points.map(({ route }) => route),
        theirs,
        'props.',
      ).forEach(warn);
    return points.map((point): EntryPoint => ({ ...point, guard: 'own' }));
  });
}

function addRefusalPages({ options, env, parts }: Gate, editor: ApiEditor, hasSignIn: boolean): object {
  const route = { api: 'rest' as const, path: `${prefixOf(options, 'login')}/login` };
  const basePaths =
    options.basePath === undefined ? [] : [{ host: undefined, path: options.basePath.replace(/\/$/, '') }];
  const signIn =
    hasSignIn && parts.includes('login') && readSetting('SESSION_COOKIE', env)
      ? gatewayAddress(route, basePaths)
      : undefined;
  const given = editor.partsOf('AWS::ApiGateway::GatewayResponse').map(({ properties }) => properties.ResponseType);
  const cors = refusalCors(env, warn);
  for (const [id, response] of Object.entries(gatewayResponses(editor.gateway.id, cors, signIn)))
    if (!given.includes(response.Properties.ResponseType)) editor.add(id, response);
  return { cors, signIn };
}

/** The headers that a page may send. These are the ones that the Serverless Framework allows. */
const CORS_HEADERS = [
  'Content-Type',
  'X-Amz-Date',
  'Authorization',
  'X-Api-Key',
  'X-Amz-Security-Token',
  'X-Amz-User-Agent',
  'X-Amzn-Trace-Id',
];

function configureCors({ env }: Gate, { construct, properties: { CorsConfiguration: own } }: DraftResource): void {
  const allowsCredentials = !!fieldsOf(own).AllowCredentials;
  const { cors, warnings } = httpApiCors(env, own ? { name: 'corsPreflight', allowsCredentials } : undefined);
  warnings.forEach(warn);
  if (!cors) return;
  construct.addPropertyOverride('CorsConfiguration', {
    AllowOrigins: cors.allowedOrigins,
    AllowMethods: ['*'],
    AllowHeaders: CORS_HEADERS,
    ExposeHeaders: cors.exposedResponseHeaders,
    ...(cors.allowCredentials && { AllowCredentials: true }),
  });
}

/** An HTTP API with a CORS configuration answers a preflight itself, unless a route for every method takes it. */
function preflightsFor({ env }: Gate, { resource }: ApiEditor, points: readonly EntryPoint[]): Route[] {
  if (readSetting('CORS_ORIGINS', env)) return missingPreflights(points);
  if (!resource?.properties.CorsConfiguration) return [];
  return missingPreflights(points.filter(({ route }) => route?.method === 'ANY' || route?.method === 'OPTIONS'));
}

export function guardApi(
  gate: Gate,
  api: GuardedApi,
  { except, withOwnRoutes }: { except: readonly string[]; withOwnRoutes: boolean },
): void {
  const editor = editApi(gate, api);
  const { gateway, template, resource } = editor;
  const theirs = chooseGuards(gate, editor, except);
  const name = `rolegate-${api.node.addr.slice(-8)}`;
  const authorizer = editor.add('Authorizer', authorizerFor(gateway, name, editor.invoke('authorizer')));
  for (const { logicalId, guard } of theirs) {
    const { construct } = template.resourceOf(logicalId) as DraftResource;
    editor.changed.push(construct);
    if (guard !== 'rolegate') continue;
    // Tools such as cdk-nag read the construct's own property.
    Object.assign(construct, { authorizationType: 'CUSTOM' });
    // An override wins over the construct's own properties, and over its earlier overrides.
    construct.addPropertyOverride('AuthorizationType', 'CUSTOM');
    construct.addPropertyOverride('AuthorizerId', authorizer.ref);
  }
  const points = [...theirs, ...(withOwnRoutes ? addOwnRoutes(gate, editor, theirs) : [])];
  const preflights = preflightsFor(gate, editor, points);
  for (const route of preflights) {
    const beside = theirs.find((point) => point.route?.path === route.path);
    editor.serve(route, 'preflight', template.resourceOf(beside?.logicalId));
  }
  if (!resource)
    warn(
      `${api.node.path} is defined elsewhere, so its 401 and 403 responses and its CORS configuration are left as they are.`,
    );
  else if (gateway.api === 'httpApi') configureCors(gate, resource);
  const pages = resource && gateway.api === 'rest' && addRefusalPages(gate, editor, withOwnRoutes);
  const routes = points.map(({ subject, guard }) => `${subject} ${guard}`).sort();
  redeploy(editor, api, { routes, preflights, pages, gate: gate.functionOf('authorizer').node.path });
}
