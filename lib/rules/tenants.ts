// A path's tenant comes from a prefix in the setting `tenantPaths`, and never from the rule that matches.

import { foldCase, segmentsOf } from '../paths/decode';
import type { Segments } from '../paths/interpretations';

const TENANT = '{tenant}';
const MAX_PREFIX_LENGTH = 400;

/** Every back end reads such a segment alike, and nobody can take it for a wildcard. */
const PLAIN_SEGMENT = /^(?!\s|\.\.?$)[^/%;\\#?*{}\p{Cc}\p{Cs}\u2028\u2029\ufffd]{1,128}(?<!\s)$/u;

export const isTenantName = (name: string): boolean => PLAIN_SEGMENT.test(name);

export const TENANT_NAME_RULE =
  'must be one segment of a path: 1 to 128 characters, with none of / % ; \\ # ? * { } and no white space at either end';

/** The segments before the tenant's. */
export type TenantPrefix = Segments;

export const parseTenantPath = (path: string): TenantPrefix => segmentsOf(path).slice(0, -1);

/** The pattern of all the paths that a prefix gives to this tenant, or to any. */
export const patternUnder = (path: string, tenant = '*'): string => `${path.slice(0, -TENANT.length)}${tenant}/**`;

const isWellFormed = (path: string): boolean =>
  path.length <= MAX_PREFIX_LENGTH &&
  path === `/${[...parseTenantPath(path), TENANT].join('/')}` &&
  parseTenantPath(path).every((segment) => segment === '*' || isTenantName(segment));

/** Whether one path could match both, with the tenant in different places. */
function disagree(one: TenantPrefix, other: TenantPrefix): boolean {
  const overlap = (a: string, b = '*'): boolean => a === '*' || b === '*' || foldCase(a) === foldCase(b);
  return one.length !== other.length && one.every((segment, index) => overlap(segment, other[index]));
}

/** What is wrong with one of the prefixes in `all`, if anything is. */
export function tenantPathProblem(path: string, all: readonly string[]): string | undefined {
  if (!isWellFormed(path))
    return `has to start with a slash, have only literal or * segments, and end in /${TENANT}, as /orgs/${TENANT} does`;
  const rival = all.find((other) => isWellFormed(other) && disagree(parseTenantPath(path), parseTenantPath(other)));
  return rival && `could give a path another tenant than ${rival} does`;
}

/** Case may be ignored in the prefix. The tenant is always as it is spelled. */
export function tenantOf(
  prefixes: readonly TenantPrefix[],
  segments: Segments,
  ignoreCase: boolean,
): string | undefined {
  const fits = (wanted: string, index: number): boolean => {
    const segment = segments[index] as string;
    return wanted === '*' || wanted === segment || (ignoreCase && foldCase(wanted) === foldCase(segment));
  };
  const prefix = prefixes.find((one) => one.length < segments.length && one.every(fits));
  const name = prefix && segments[prefix.length];
  return name !== undefined && isTenantName(name) ? name : undefined;
}
