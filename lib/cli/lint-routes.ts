import type { Command } from 'commander';
import type { Finding } from '../analysis/finding';
import type { RouteToCover } from '../analysis/lint';
import { type RoutesFile, readRoutesFile, toCover } from '../gateway/declared/routes-file';
import { findingOn } from '../gateway/declared/ways-in';
import type { Policy } from '../rules/policy';
import { commandEnvironment } from './command';

export interface RouteOptions {
  routes?: string;
  basePath?: string;
}

export const withRouteOptions = (command: Command): Command =>
  command
    .option('--routes <file>', 'a serverless.yml, a SAM template or an OpenAPI document')
    .option('--base-path <path>', "what goes before an OpenAPI document's paths; / for nothing");

export function declaredRoutes({ routes, basePath }: RouteOptions): RoutesFile {
  return routes === undefined
    ? { ways: [], notes: [] }
    : readRoutesFile(routes, { basePath, withCors: !!commandEnvironment().CORS_ORIGINS });
}

/** What can be said of the routes without the rules, and those that the rules have to cover. */
export function lintRoutes(options: RouteOptions): {
  findings: Finding[];
  notes: string[];
  routesFor(policy: Policy): RouteToCover[];
} {
  const { ways, notes } = declaredRoutes(options);
  const guarded = ways.filter(({ guard, route }) => route && (guard === 'rolegate' || guard === 'unknown'));
  return {
    findings: ways.flatMap(findingOn),
    notes,
    routesFor: ({ rules }) => guarded.map((way) => toCover(way, ways, rules.ignoreCase)),
  };
}
