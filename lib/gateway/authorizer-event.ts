import { fieldsOf, textOf } from '../base/fields';
import type { Request } from '../rules/decide';
import { interpretPath, STAND_IN } from '../rules/path-interpretations';
import type { Encodable } from '../rules/policy-settings';
import { bearerToken, headerValues } from './headers';
import { isGreedy, routedPath, withoutPrefix, withPrefix } from './routed-path';

/** An event that cannot be judged, which means that the authorizer is wired up wrongly. */
export class EventError extends Error {}

/** Every way in which a request can be understood. All of them have to be allowed. */
export type Readings = [Request, ...Request[]];

export interface AuthorizerRequest {
  requestId: string | undefined;
  /** What the policy has to name. It is no source for the path: serverless-offline puts the route's template in it. */
  arn: string;
  /** The path as the event has it, for the log. */
  eventPath: string;
  readings(allowEncoded: readonly Encodable[], pathPrefix?: string): Readings;
  token: string | undefined;
  /** REST and serverless-offline want a 401 thrown. An HTTP API wants it returned. */
  throwsUnauthorized: boolean;
}

/** serverless-plugin-warmup calls every function of a service. That is no request, and no cause for an alarm. */
export const isWarmUp = (event: unknown): boolean => fieldsOf(event).source === 'serverless-plugin-warmup';

const ADVICE = 'Configure it with "type: request", "resultTtlInSeconds: 0" and no identitySource';

/** `offlineRoot` is what serverless-offline puts before a REST route, where the plugin has told. */
export function readAuthorizerEvent(input: unknown, functionName = '', offlineRoot?: string): AuthorizerRequest {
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
  if (offline && !v2 && offlineRoot === undefined) checkOfflineStage(eventPath, stage, functionName);
  const routeKey = textOf(event.routeKey) ?? '';
  const template = v2 ? routeKey.slice(routeKey.indexOf(' ') + 1) : (textOf(event.resource) ?? '');

  /** The path without stage or base path. */
  const routed = (allowsSlash: boolean): string | undefined => {
    if (offline && v2) return eventPath;
    if (offline && offlineRoot !== undefined) return withoutPrefix(eventPath, offlineRoot);
    // This route has no template, but the stage is its only prefix.
    if (template === '$default') return withoutPrefix(eventPath, stage === '$default' ? '' : `/${stage}`);
    // serverless-offline cuts the stage's name off the template as text: on stage dev, /devices becomes "ices".
    const mended = offline && !template.startsWith('/') ? (template ? `/${stage}${template}` : '/') : template;
    return routedPath(eventPath, mended, fieldsOf(event.pathParameters), allowsSlash);
  };

  const readings = (allowed: readonly Encodable[], pathPrefix = ''): Readings => {
    const decodedBy = offline ? asBeforeOffline : event.version !== undefined ? asBeforeDecoding : undefined;
    const spellings = decodedBy?.(allowed) ?? ((path: string) => [path]);
    // Segments cannot be counted in an ambiguous path. Whole, it is refused for its real fault.
    const ambiguous = typeof interpretPath(spellings(eventPath)[0] as string, allowed) === 'string';
    const path = ambiguous ? eventPath : routed(allowed.includes('/'));
    const paths = path === undefined ? [path] : spellings(withPrefix(path, pathPrefix));
    const selfRouted = isGreedy(template);
    const all = paths.map((path) => ({ method, path, selfRouted }));
    // AWS does not say whether the authorizer is told the real method or the override.
    for (const override of headerValues(event, 'x-http-method-override')) {
      for (const path of paths) all.push({ method: override.trim(), path, selfRouted });
    }
    return all as Readings;
  };

  return {
    requestId: textOf(context.requestId),
    arn,
    eventPath,
    readings,
    token: bearerToken(event),
    throwsUnauthorized: event.version === undefined || offline,
  };
}

/** serverless-offline decodes a semicolon, and none of the others. */
const asBeforeOffline =
  (allowed: readonly Encodable[]) =>
  (path: string): string[] => [allowed.includes(';') ? path.replaceAll(';', '%3B') : path];

/**
 * An HTTP API is seen to decode the path already. So a character that may be encoded is put back as it was sent, and
 * an escape that is left may be plain text to the back end. No pattern can hold a percent sign, so a stand-in will do.
 */
const asBeforeDecoding =
  (allowed: readonly Encodable[]) =>
  (path: string): string[] => {
    const sent = path.replace(/[%;\\]/g, (character) =>
      allowed.includes(character as Encodable) ? encodeURIComponent(character) : character,
    );
    return sent.includes('%') && !allowed.includes('%') ? [sent, sent.replaceAll('%', STAND_IN)] : [sent];
  };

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
