// The audit of a finished CloudFormation template. It needs nothing but the template, in which rolegate's functions and
// the exceptions are noted as Metadata.

import { isDeepStrictEqual } from 'node:util';
import { type Fields, fieldsOf } from '../base/fields';
import { METADATA, readTemplate, referred, type Template, type TemplateEntryPoint } from './cloudformation';
import { type EntryPoint, findingOn, isPreflight, whyOpen } from './entry-points';
import { authorizerFor, permissionFor } from './gateway-resources';

const MAX_RESOURCES = 500;
const NEAR_MAX_RESOURCES = 450;

/** A warning, unless the entry point is guarded. */
export function describeOpen(point: EntryPoint): string[] {
  const why = whyOpen(point);
  const reasons = why ? [`The route ${why}.`] : findingOn(point).map(({ message }) => message);
  return reasons.map((reason) => `left open: ${point.subject}: ${reason}`);
}

/** The route may be a live webhook, so the plugin only says how to guard it. */
function howToGuard(point: TemplateEntryPoint, { authorizers }: Template, lambda: string): string {
  const { gateway, logicalId, route, subject, guard } = point;
  if (!gateway || guard !== 'none' || isPreflight(point)) return '';
  const existing = authorizers.find(({ apiId }) => isDeepStrictEqual(apiId, gateway.id))?.logicalId;
  const name = existing ?? `${referred(gateway.id)?.replace(/\W/g, '') ?? 'Shared'}RolegateAuthorizer`;
  const arn = { 'Fn::GetAtt': [lambda, 'Arn'] };
  const added = Object.entries({
    [name]: authorizerFor(gateway, name, arn),
    [`${name}Permission`]: permissionFor(gateway, arn),
  });
  return [
    ` If it is meant to be open, add "${route ? subject : logicalId}" to custom.rolegate.except. To guard it, add:`,
    '  resources:',
    ...(existing
      ? []
      : ['    Resources:', ...added.map(([id, resource]) => `      ${id}: ${JSON.stringify(resource)}`)]),
    '    extensions:',
    `      ${logicalId}: { Properties: { AuthorizationType: CUSTOM, AuthorizerId: { Ref: ${name} } } }`,
  ].join('\n');
}

const handlerOf = (resource: unknown): unknown => fieldsOf(fieldsOf(resource).Metadata)[METADATA.handler];

/** The resources that are named after one of rolegate's functions, its own routes, and the paths that only those use. */
function ownResources(resources: Fields, { entryPoints }: Template): Set<string> {
  const ids = Object.keys(resources);
  const names = ids.filter((id) => handlerOf(resources[id])).map((id) => id.replace(/LambdaFunction$/, ''));
  const isNamed = new RegExp([...names, 'Rolegate', '^(Unauthorized|Forbidden)Response$'].join('|'));
  const routes = entryPoints.filter(({ guard }) => guard === 'own').map(({ logicalId }) => logicalId);
  const own = new Set([...ids.filter((id) => isNamed.test(id)), ...routes]);
  const isUsedByOthers = (id: string): boolean =>
    ids.some((other) => !own.has(other) && JSON.stringify(resources[other]).includes(`{"Ref":"${id}"}`));
  // Serverless writes a path's parents before it.
  for (const id of ids.toReversed()) if (id.startsWith('ApiGatewayResource') && !isUsedByOthers(id)) own.add(id);
  return own;
}

export const describeCache = (subject: string): string =>
  `${subject} turns on API Gateway's response cache, which can give one caller's response to another. That includes rolegate's /me and /manage, for which the gateway asks no authorizer. Cache only the routes whose response is the same for every caller.`;

/** A warning for each stage of a REST API that has a response cache. */
export const describeCaches = (resources: Fields): string[] =>
  Object.entries(resources).flatMap(([id, resource]) => {
    const { StageDescription: stage = fieldsOf(resource).Properties } = fieldsOf(fieldsOf(resource).Properties);
    return String(fieldsOf(stage).CacheClusterEnabled ?? false) === 'false' ? [] : describeCache(id);
  });

/**
 * Gives a warning for each way in that is open. It throws if rolegate's own authorizer has been set up wrongly.
 * `resources` are those of the `root` stack and of its nested stacks.
 */
export function auditTemplate(root: Fields, resources = root): string[] {
  const template = readTemplate({ Resources: resources });
  const wrong = template.authorizers.find(({ faults }) => faults);
  if (wrong) {
    throw new Error(
      `Another plugin, or "resources", has set up rolegate's authorizer ${wrong.logicalId} wrongly. ${wrong.faults} If another plugin's route names the authorizer, give that route this in its place: authorizer: { type: CUSTOM, authorizerId: { Ref: ${wrong.logicalId} } }`,
    );
  }
  const lambda = String(Object.keys(resources).find((id) => handlerOf(resources[id]) === 'authorizer'));
  const warnings = template.entryPoints.flatMap((point) =>
    describeOpen(point).map((line) => line + howToGuard(point, template, lambda)),
  );
  const { length } = Object.keys(root);
  if (length >= NEAR_MAX_RESOURCES) {
    const own = [...ownResources(resources, template)].filter((id) => id in root);
    warnings.push(
      `The stack has ${length} resources, and CloudFormation allows ${MAX_RESOURCES}. ${own.length} are rolegate's. To have fewer, host login, manage and console in a service of their own, and set each to false under custom.rolegate here.`,
    );
  }
  return [...warnings, ...describeCaches(resources)];
}
