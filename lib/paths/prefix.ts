import { type Fields, textOf } from '../base/fields';
import { decode, segmentsOf } from './decode';

/** serverless-offline writes `{proxy*}` for `{proxy+}`. */
const VARIABLE = /^\{([^{}]+?)([+*]?)\}$/;

export const isGreedy = (template: string): boolean => /[+*]\}$|^\$default$/.test(template);

/** A REST API passes path parameters on as they were sent. An HTTP API and serverless-offline decode them. */
function isSame(sent: string, value: string): boolean {
  if (sent === value) return true;
  const plain = decode(sent) ?? sent;
  const given = decode(value) ?? value;
  const normalized = (text: string): string => segmentsOf(text).join('/');
  return [sent, plain].some((one) => [value, given].some((other) => normalized(one) === normalized(other)));
}

/** How many of the last `segments` make up a parameter's value. */
function spanOf(segments: readonly string[], value: string): number | undefined {
  for (let span = Math.min(segmentsOf(value).length, segments.length); span >= 0; span--) {
    if (isSame(segments.slice(segments.length - span).join('/'), value)) return span;
  }
  return undefined;
}

/** How many of the path's last `segments` belong to one segment of a route's template. Undefined if they do not fit it. */
function segmentCount(
  segments: readonly string[],
  expected: string,
  parameters: Fields,
  { allowsSlash, endsInSlash }: { allowsSlash: boolean; endsInSlash: boolean },
): number | undefined {
  const [, name, greedy] = VARIABLE.exec(expected) ?? [];
  if (name === undefined) return expected.includes('{') || isSame(segments.at(-1) ?? '', expected) ? 1 : undefined;
  const value = textOf(parameters[name]);
  if (greedy) return value === undefined && greedy === '+' ? undefined : spanOf(segments, value ?? '');
  // An empty parameter has no segment, and counting a segment for it would pull the stage into the path.
  if (value === '' || (value === undefined && endsInSlash)) return undefined;
  if (!value?.includes('/')) return 1;
  // Where the gateway has decoded a %2F, one segment has become several.
  return (allowsSlash && spanOf(segments, value)) || undefined;
}

/**
 * Cuts the stage or base path off an event's path, by taking the matched route's segments from its end. Gives undefined
 * if the path and the route do not fit together. The path must have no empty segment.
 */
export function stripBasePath(
  path: string,
  template: string,
  parameters: Fields,
  allowsSlash: boolean,
): string | undefined {
  if (!template.startsWith('/')) return undefined;
  const segments = segmentsOf(path);
  const own: string[] = [];
  for (const expected of segmentsOf(template).reverse()) {
    const count = segmentCount(segments, expected, parameters, { allowsSlash, endsInSlash: path.endsWith('/') });
    if (count === undefined || count > segments.length) return undefined;
    if (count > 0) own.unshift(segments.splice(-count).join(isGreedy(expected) ? '/' : '%2F'));
  }
  return `/${own.join('/')}`;
}

/** Gives undefined if the path does not start with `prefix`. */
export function withoutPrefix(path: string, prefix: string): string | undefined {
  return `${path}/`.startsWith(`${prefix}/`) ? path.slice(prefix.length) || '/' : undefined;
}

/** A path with no first slash stays as it is, to be refused. */
export const withPrefix = (path: string, prefix: string): string =>
  prefix && path.startsWith('/') ? prefix + (path === '/' ? '' : path) : path;
