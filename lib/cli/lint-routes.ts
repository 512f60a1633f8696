import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import type { Finding } from '../analysis/finding';
import type { RouteToCover } from '../analysis/lint';
import { findingOn } from '../route-files/entry-points';
import { type RoutesFile, readRoutesFile, toCover } from '../route-files/read';
import type { Policy } from '../rules/policy';
import { readEnvFile, valuesOf } from '../settings/env-file';
import { commandEnvironment } from './command';

export interface RouteOptions {
  routes?: string;
  basePath?: string;
}

export const withRouteOptions = (command: Command): Command =>
  command
    .option('--routes <file>', 'a serverless.yml, a CloudFormation or SAM template, or an OpenAPI document')
    .option('--base-path <path>', "what goes before an OpenAPI document's paths; / for nothing");

export function declaredRoutes({ routes, basePath }: RouteOptions): RoutesFile {
  if (routes === undefined) return { entryPoints: [], pathPrefix: '', notes: [] };
  // Where services share a policy, the command's own .env is another's.
  const own = valuesOf(readEnvFile(join(dirname(routes), '.env')).filter(({ name }) => name === 'PATH_PREFIX'));
  const env = { ...commandEnvironment(), PATH_PREFIX: process.env.PATH_PREFIX || own.PATH_PREFIX };
  return readRoutesFile(routes, { basePath, env });
}

/** What can be said of the routes without the rules, and those that the rules have to cover. */
export function lintRoutes(options: RouteOptions): {
  findings: Finding[];
  notes: string[];
  routesFor(policy: Policy): RouteToCover[];
} {
  const file = declaredRoutes(options);
  const { entryPoints, notes } = file;
  const guarded = entryPoints.filter(({ guard, route }) => route && (guard === 'rolegate' || guard === 'unknown'));
  return {
    findings: entryPoints.flatMap(findingOn),
    notes,
    routesFor: ({ rules }) => guarded.map((point) => toCover(point, file, rules.ignoreCase)),
  };
}
