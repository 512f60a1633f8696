import type { Request } from '../rules/decide';
import { readPath } from '../rules/path';
import { bearerToken, type Fields, fieldsOf, headerValues, textOf } from './event-fields';
import { routedPath, withoutStage } from './routed-path';

/** An event that cannot be judged, which means that the authorizer is wired up wrongly. */
export class EventError extends Error {}

export interface AuthorizerRequest {
  requestId: string | undefined;
  /** What the policy has to name. It is no source for the path: serverless-offline puts the route's template in it. */
  arn: string;
  /** The path as the event has it, for the log. */
  eventPath: string;
  /** Every way in which the request can be understood. All of them have to be allowed. */
  readings: [Request, ...Request[]];
  token: string | undefined;
  /** REST and serverless-offline want a 401 thrown. An HTTP API wants it returned. */
  throwsUnauthorized: boolean;
}

const ADVICE = 'Configure it with "type: request", "resultTtlInSeconds: 0" and no identitySource';

export function readAuthorizerEvent(input: unknown, functionName = ''): AuthorizerRequest {
  const event = fieldsOf(input);
  if (event.type === 'TOKEN') throw new EventError(`A TOKEN authorizer is not told the request's path. ${ADVICE}`);
  const context = fieldsOf(event.requestContext);
  const v2 = event.version === '2.0';
  const arn = textOf(v2 ? event.routeArn : event.methodArn);
  const method = textOf(v2 ? fieldsOf(context.http).method : event.httpMethod);
  const eventPath = textOf(v2 ? event.rawPath : event.path);
  if (event.type !== 'REQUEST' || !arn?.startsWith('arn:') || !method || eventPath === undefined) {
    throw new EventError(`This is not an authorizer event of a REST API or an HTTP API (payload 2.0). ${ADVICE}`);
  }

  const offline = context.apiId === 'random-api-id';
  const stage = textOf(context.stage);
  if (offline && !v2) checkOfflineStage(eventPath, stage, functionName);
  const path = pathOf(event, eventPath, stage, offline);
  const paths = [path];
  // An HTTP API is seen to decode the path already. An escape that is left may then be plain text to the back end.
  if (event.version !== undefined && !offline && path?.includes('%') && !readPath(path).fault) {
    paths.push(path.replaceAll('%', PERCENT_STAND_IN));
  }
  const readings = paths.map((path) => ({ method, path }));
  // AWS does not say whether the authorizer is told the real method or the override.
  for (const override of headerValues(event, 'x-http-method-override')) {
    for (const path of paths) readings.push({ method: override.trim(), path });
  }

  return {
    requestId: textOf(context.requestId),
    arn,
    eventPath,
    readings: readings as AuthorizerRequest['readings'],
    token: bearerToken(event),
    throwsUnauthorized: event.version === undefined || offline,
  };
}

/** No pattern can contain a percent sign, so this matches the same wildcards, without being decoded. */
const PERCENT_STAND_IN = '\uFFFD';

/**
 * serverless-offline puts `--stage` in the URL, but tells of `provider.stage`. Where they differ, the stage passes for
 * part of the route, and no rule matches. Only the function's name, SERVICE-STAGE-NAME, gives that away.
 */
function checkOfflineStage(path: string, stage: string | undefined, functionName: string): void {
  const first = path.split('/')[1];
  if (functionName.lastIndexOf(`-${first}-`) > functionName.lastIndexOf(`-${stage}-`)) {
    throw new EventError(`serverless-offline takes the stage for ${stage}. Set provider.stage to \${opt:stage, 'dev'}`);
  }
}

function pathOf(event: Fields, path: string, stage: string | undefined, offline: boolean): string | undefined {
  const parameters = fieldsOf(event.pathParameters);
  if (event.version === '2.0') {
    if (offline) return path;
    const routeKey = textOf(event.routeKey) ?? '';
    if (routeKey === '$default') return withoutStage(path, stage);
    return routedPath(path, routeKey.slice(routeKey.indexOf(' ') + 1), parameters);
  }
  const template = textOf(event.resource) ?? '';
  // serverless-offline cuts the stage's name off the template as text: on stage dev, /devices becomes "ices".
  if (offline && !template.startsWith('/'))
    return routedPath(path, template ? `/${stage}${template}` : '/', parameters);
  return routedPath(path, template, parameters);
}
