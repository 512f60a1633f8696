import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import type { Finding } from '../../analysis/lint/finding';
import type { RouteToCover } from '../../analysis/lint/lint';
import { findingOn } from '../../route-files/entry-points';
import { type RoutesFile, readRoutesFile, toCover } from '../../route-files/read';
import type { Policy } from '../../rules/policy';
import { readEnvFile, valuesOf } from '../../settings/env-file';
import { commandEnvironment } from '../command';
import { listOf } from '../options';

export interface RouteOptions {
  routes?: string[];
  basePath?: string;
}

export const withRouteOptions = (command: Command): Command =>
  command
    .option(
      '--routes <file>',
      'a serverless.yml, a CloudFormation or SAM template, or an OpenAPI document; may be repeated',
      listOf(),
    )
    .option('--base-path <path>', "what goes before an OpenAPI document's paths; / for nothing");

export function declaredRoutes({ routes = [], basePath }: RouteOptions): RoutesFile[] {
  return routes.map((name) => {
    // Where services share a policy, the command's own .env is another's.
    const own = valuesOf(readEnvFile(join(dirname(name), '.env')).filter((line) => line.name === 'PATH_PREFIX'));
    const env = { ...commandEnvironment(), PATH_PREFIX: process.env.PATH_PREFIX || own.PATH_PREFIX };
    const file = readRoutesFile(name, { basePath, env });
    if (routes.length > 1) for (const point of file.entryPoints) point.subject += ` in ${name}`;
    return file;
  });
}

/** What can be said of the routes without the rules, and those that the rules have to cover. */
export function lintRoutes(options: RouteOptions): {
  findings: Finding[];
  notes: string[];
  routesFor(policy: Policy): RouteToCover[];
} {
  const files = declaredRoutes(options);
  const guarded = ({ entryPoints }: RoutesFile) =>
    entryPoints.filter(({ guard, route }) => route && (guard === 'rolegate' || guard === 'unknown'));
  return {
    findings: files.flatMap(({ entryPoints }) => entryPoints.flatMap(findingOn)),
    notes: files.flatMap(({ notes }) => notes),
    routesFor: ({ rules }) =>
      files.flatMap((file) => guarded(file).map((point) => toCover(point, file, rules.ignoreCase))),
  };
}
