import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { RouteToCover } from '../analysis/lint/lint';
import { ClientError } from '../base/client-error';
import { type Fields, fieldsOf } from '../base/fields';
import { readText } from '../base/read-text';
import { parseYaml } from '../base/yaml-file';
import { withPrefix } from '../paths/prefix';
import { METHODS } from '../rules/methods';
import { patternParser } from '../rules/pattern';
import type { Environment } from '../settings/settings';
import { templatesIn } from './cloud-assembly';
import { type EntryPoint, excepted, excepts, whyOpen } from './entry-points';
import { namesAuthorizers, openApiEntryPoints } from './openapi';
import { pathPrefixOf } from './path-prefix';
import { samEntryPoints } from './sam';
import { LINT_TEMPLATE, otherPlugins, serverlessEntryPoints } from './serverless';
import { withSplitStacks } from './split-stacks';
import { terraformEntryPoints } from './terraform';
import { plannedIn } from './terraform-resources';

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

interface ReadOptions {
  basePath?: string | undefined;
  env: Environment;
  /** The entries of `--except`. */
  except?: readonly string[];
}

function entryPointsIn(document: Fields, name: string, { basePath, env }: ReadOptions): EntryPoint[] {
  const folder = dirname(name);
  if (document.format_version) return terraformEntryPoints(document, name);
  if (document.functions ?? document.stepFunctions) {
    const { modules = document.plugins } = fieldsOf(document.plugins);
    const withPlugin = [modules].flat().includes('rolegate/serverless');
    const points = serverlessEntryPoints(document, { folder, withPlugin, withCors: withPlugin && !!env.CORS_ORIGINS });
    const { except = [] } = fieldsOf(fieldsOf(document.custom).rolegate);
    return withExceptions(points, withPlugin ? [except].flat().map(String) : []);
  }
  if (document.paths) return [...openApiEntryPoints(document, { prefix: basePath })];
  if (document.Resources) return [...samEntryPoints(document, folder, basePath)];
  throw new ClientError(
    'invalid-input',
    `${name} has no "functions", as a serverless.yml does, no "Resources", as a template does, and no "paths", as OpenAPI does. For Terraform, pass the output of "terraform show -json"`,
  );
}

const withExceptions = (points: readonly EntryPoint[], entries: readonly string[]): EntryPoint[] =>
  points.map((point) => (entries.some((entry) => excepts(entry, point)) ? excepted(point) : point));

function documentsIn(name: string): Fields[] {
  if (/\.[cm]?[jt]s$/.test(name))
    throw new ClientError(
      'invalid-input',
      `${name} is a program, which is not run. In its folder, run "npx serverless print > routes.yml", and pass that file. For CDK, pass the folder cdk.out.`,
    );
  if (/\.tf(plan)?$|(^|[/\\])tfplan$/.test(name))
    throw new ClientError(
      'invalid-input',
      `${name} cannot be read as it is. Pass the output of "terraform show -json", for a saved plan or for the state.`,
    );
  if (statSync(name, { throwIfNoEntry: false })?.isDirectory()) return templatesIn(name);
  const document = fieldsOf(parseYaml(readText(name), name).value);
  return [document.Resources ? withSplitStacks(document, [dirname(name)]) : document];
}

/** Reads a serverless.yml, a CloudFormation or SAM template, a cdk.out folder, a Terraform plan or an OpenAPI document. */
export function readRoutesFile(name: string, options: ReadOptions): RoutesFile {
  const documents = documentsIn(name);
  const [document = {}] = documents;
  const declared = documents.flatMap((one) => entryPointsIn(one, name, options)).map(checked);
  const all = withExceptions(declared, options.except ?? []);
  const notes = all.flatMap((point) =>
    whyOpen(point) ? `${point.subject} ${whyOpen(point)}, so no rule applies to it.` : [],
  );
  if (document.paths)
    notes.push(
      namesAuthorizers(document)
        ? `Each Lambda authorizer in ${name} was taken to be rolegate's, and that was not checked.`
        : `${name} names no authorizer. Each route was taken to be behind rolegate's, and that was not checked.`,
    );
  if (JSON.stringify(plannedIn(document) ?? '').includes('"environment":[{}]'))
    notes.push(`${name} does not know each function's settings yet. If they have a PATH_PREFIX, set it for lint too.`);
  const others = otherPlugins(document.plugins);
  if (others.length > 0)
    notes.push(`Routes that other plugins add (${others.join(', ')}) are not in ${name}. ${LINT_TEMPLATE}.`);
  if (all.length === 0) all.push({ subject: name, guard: 'unknown', detail: 'no route was found in it' });
  const pathPrefix = pathPrefixOf(
    name,
    documents.length > 1 ? { documents } : (plannedIn(document) ?? document),
    options.env,
  );
  if (pathPrefix) notes.push(`Each route was judged under the PATH_PREFIX ${pathPrefix}.`);
  return { entryPoints: all, pathPrefix, notes };
}
