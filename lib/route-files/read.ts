import { dirname } from 'node:path';
import type { RouteToCover } from '../analysis/lint/lint';
import { ClientError } from '../base/client-error';
import { fieldsOf } from '../base/fields';
import { readText } from '../base/read-text';
import { parseYaml } from '../base/yaml-file';
import { withPrefix } from '../paths/prefix';
import { METHODS } from '../rules/methods';
import { patternParser } from '../rules/pattern';
import type { Environment } from '../settings/settings';
import type { EntryPoint } from './entry-points';
import { namesAuthorizers, openApiEntryPoints } from './openapi';
import { pathPrefixOf } from './path-prefix';
import { samEntryPoints } from './sam';
import { LINT_TEMPLATE, otherPlugins, serverlessEntryPoints } from './serverless';

export interface RoutesFile {
  entryPoints: EntryPoint[];
  /** What goes before each route's path when it is judged. */
  pathPrefix: string;
  /** What was assumed. */
  notes: string[];
}

/** A route's path as a pattern. A greedy variable takes at least one segment. */
const patternOf = (path: string): string =>
  path === '$default' ? '/**' : path.replace(/\{[^/]*\+\}$/, '{first}/**').replace(/[:,]/g, encodeURIComponent);

export function toCover(
  { subject, route, answersPreflight }: EntryPoint,
  { entryPoints: all, pathPrefix }: RoutesFile,
  ignoreCase: boolean,
): RouteToCover {
  const { api, method, path } = route as NonNullable<EntryPoint['route']>;
  const isAnswered = all.some(
    (other) =>
      other.route?.api === api &&
      other.route.method === 'OPTIONS' &&
      other.route.path === (path === '$default' ? '/{proxy+}' : path),
  );
  return {
    title: subject,
    methods: METHODS.filter((known) => method === 'ANY' || method === known),
    segments: patternParser(ignoreCase)(withPrefix(patternOf(path), pathPrefix)).segments,
    getsPreflights: method === 'ANY' && !answersPreflight && !isAnswered,
  };
}

/** A route whose path or method makes no sense is not checked. */
function checked(point: EntryPoint): EntryPoint {
  if (!point.route) return point;
  const { method, path } = point.route;
  const problem =
    patternParser(false)(patternOf(path)).problem ??
    (['ANY', ...METHODS].includes(method) ? undefined : 'the method is unknown');
  return problem ? { subject: point.subject, guard: 'unknown', detail: problem } : point;
}

/** Reads a serverless.yml, a CloudFormation or SAM template, or an OpenAPI document. */
export function readRoutesFile(
  name: string,
  { basePath, env }: { basePath?: string | undefined; env: Environment },
): RoutesFile {
  if (/\.[cm]?[jt]s$/.test(name)) {
    throw new ClientError(
      'invalid-input',
      `${name} is a program, which is not run. In its folder, run "npx serverless print > routes.yml", and pass that file.`,
    );
  }
  const document = fieldsOf(parseYaml(readText(name), name).value);
  const folder = dirname(name);
  const { modules = document.plugins } = fieldsOf(document.plugins);
  const withPlugin = [modules].flat().includes('rolegate/serverless');
  let entryPoints: Iterable<EntryPoint>;
  if (document.functions ?? document.stepFunctions)
    entryPoints = serverlessEntryPoints(document, { folder, withPlugin, withCors: withPlugin && !!env.CORS_ORIGINS });
  else if (document.paths) entryPoints = openApiEntryPoints(document, basePath);
  else if (document.Resources) entryPoints = samEntryPoints(document, folder, basePath);
  else
    throw new ClientError(
      'invalid-input',
      `${name} has no "functions", as a serverless.yml does, no "Resources", as a template does, and no "paths", as OpenAPI does`,
    );

  const all = [...entryPoints].map(checked);
  const notes = all
    .filter(({ guard }) => guard === 'excepted')
    .map(({ subject }) => `${subject} is listed in custom.rolegate.except, so no rule applies to it.`);
  if (document.paths && !namesAuthorizers(document))
    notes.push(`${name} names no authorizer. Each route was taken to be behind rolegate's, and that was not checked.`);
  const others = otherPlugins(document.plugins);
  if (others.length > 0)
    notes.push(`Routes that other plugins add (${others.join(', ')}) are not in ${name}. ${LINT_TEMPLATE}.`);
  if (all.length === 0) all.push({ subject: name, guard: 'unknown', detail: 'no route was found in it' });
  const pathPrefix = pathPrefixOf(name, document, env);
  if (pathPrefix) notes.push(`Each route was judged under the PATH_PREFIX ${pathPrefix}.`);
  return { entryPoints: all, pathPrefix, notes };
}
