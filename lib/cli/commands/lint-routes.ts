import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import type { Finding } from '../../analysis/lint/finding';
import type { RouteToCover } from '../../analysis/lint/lint';
import { ClientError } from '../../base/client-error';
import { findingOn, idleException } from '../../route-files/entry-points';
import { type RoutesFile, readRoutesFile, toCover } from '../../route-files/read';
import type { Policy } from '../../rules/policy';
import { readEnvFile, valuesOf } from '../../settings/env-file';
import { commandEnvironment } from '../command';
import { listOf } from '../options';

export interface RouteOptions {
  routes?: string[];
  basePath?: string;
  except?: string[];
}

export const withRouteOptions = (command: Command): Command =>
  command
    .option(
      '--routes <file>',
      'a serverless.yml, a CloudFormation or SAM template, a cdk.out folder, the JSON of a Terraform plan or state, or an OpenAPI document; may be repeated',
      listOf(),
    )
    .option('--except <route>', 'a route that is open on purpose, such as "GET /health"; may be repeated', listOf())
    .option('--base-path <path>', "what goes before an OpenAPI document's paths; / for nothing");

export function declaredRoutes({ routes = [], basePath, except = [] }: RouteOptions): RoutesFile[] {
  const files = routes.map((name) => {
    // Where services share a policy, the CLI's own .env may be another service's.
    const own = valuesOf(readEnvFile(join(dirname(name), '.env')).filter((line) => line.name === 'PATH_PREFIX'));
    const env = { ...commandEnvironment(), PATH_PREFIX: process.env.PATH_PREFIX || own.PATH_PREFIX };
    return { name, ...readRoutesFile(name, { basePath, env, except }) };
  });
  const idle = idleException(
    except,
    files.flatMap(({ entryPoints }) => entryPoints),
  );
  if (idle) throw new ClientError('invalid-input', `--except: ${idle}`);
  if (routes.length > 1)
    for (const { name, entryPoints } of files) for (const point of entryPoints) point.subject += ` in ${name}`;
  return files;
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
