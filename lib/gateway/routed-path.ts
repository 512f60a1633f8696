import { decode, readPath, segmentsOf } from '../rules/path';
import { type Fields, textOf } from './event-fields';

/** serverless-offline writes `{proxy*}` for `{proxy+}`. */
const GREEDY = /^\{(.+)([+*])\}$/;

/**
 * Cuts the stage or base path off an event's path. The matched route tells how many segments, counted from the end,
 * are the API's own. Gives undefined if the path and the route do not fit together.
 */
export function routedPath(path: string, template: string, parameters: Fields): string | undefined {
  if (path === template && !path.includes('{')) return path;
  // Segments cannot be counted in an ambiguous path. Whole, it is refused for its real fault.
  if (readPath(path).fault) return path;
  if (!template.startsWith('/')) return undefined;

  const route = segmentsOf(template);
  const [, greedyName, greedyMark] = GREEDY.exec(route.at(-1) ?? '') ?? [];
  let rest: string[] = [];
  if (greedyName !== undefined) {
    route.pop();
    const value = textOf(parameters[greedyName]) ?? (greedyMark === '*' ? '' : undefined);
    if (value === undefined) return undefined;
    rest = segmentsOf(value);
  }
  // Where the gateway has decoded a %2F, one segment has become several, and counting would drop the first ones.
  if (Object.keys(parameters).some((name) => name !== greedyName && textOf(parameters[name])?.includes('/')))
    return undefined;

  const segments = segmentsOf(path);
  const prefixLength = segments.length - route.length - rest.length;
  if (prefixLength < 0) return undefined;
  const own = segments.slice(prefixLength);
  const fits = own.every((segment, index) => {
    const expected = route[index] ?? (rest[index - route.length] as string);
    // Parameters come as sent from AWS, and decoded from serverless-offline.
    return segment === expected || route[index]?.includes('{') || decode(segment) === (decode(expected) ?? expected);
  });
  return fits ? `/${own.join('/')}` : undefined;
}

/** An HTTP API's `$default` route has no template, but there the stage is the only prefix. */
export function withoutStage(path: string, stage: string | undefined): string | undefined {
  if (stage === '$default') return path;
  if (stage === undefined || !`${path}/`.startsWith(`/${stage}/`)) return undefined;
  return path.slice(stage.length + 1) || '/';
}
