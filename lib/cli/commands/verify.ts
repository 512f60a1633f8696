import type { Command } from 'commander';
import { anonymousExamples } from '../../analysis/engine/anonymous';
import { WORK_LIMIT, withinBudget } from '../../analysis/engine/budget';
import { ClientError } from '../../base/client-error';
import { send } from '../../base/http';
import { messageOf } from '../../base/log';
import { type EntryPoint, findingOn, whyOpen } from '../../route-files/entry-points';
import { type RoutesFile, toCover } from '../../route-files/read';
import type { Policy } from '../../rules/policy';
import { type Result, withOutput } from '../command';
import { asking, type FileOption, withFile } from './inspect';
import { declaredRoutes, type RouteOptions, withRouteOptions } from './lint-routes';

interface Probe {
  point: EntryPoint;
  base: string;
  path: string;
  allowed: boolean;
}

interface Checked {
  route: string;
  path: string;
  expected: 'allowed' | 'refused';
  status: number;
  /** Null if the status is what the rules say. */
  cause: string | null;
}

/** The only thing that is ever sent: a GET with no valid token. */
async function get(base: string, path: string, headers?: Record<string, string>): ReturnType<typeof send> {
  return send(new URL(base.replace(/\/$/, '') + path), { headers, timeoutMs: 30_000 }).catch((error: unknown) => {
    throw new Error(`Cannot reach ${base}: ${messageOf(error)}`);
  });
}

const ELSEWHERE = 'The authorizer reads another database, or has other settings than this CLI.';

/** Why a route has answered otherwise than the rules say, or null if it has not. */
async function causeOf(
  { point, base, path, allowed }: Probe,
  { status, text }: { status: number; text: string },
): Promise<string | null> {
  if (
    /"(Missing Authentication Token|Serverless-offline: route not found\.?)"|^\{"message":"Not Found"\}$/.test(text) ||
    text === '{"message":"Forbidden"}'
  ) {
    return 'The gateway has no such route. Check the URL and its stage, and that this file is what was deployed.';
  }
  if (status === 401) {
    if (!allowed)
      return point.guard === 'rolegate'
        ? null
        : 'The file gives this route no authorizer, so the 401 is not from the rules.';
    // To rolegate a bad token is no token, so only the gateway can treat the two differently.
    if ((await get(base, path, { Authorization: 'Bearer none' })).status !== 401 || point.detail) {
      return 'The gateway answers 401 without calling the authorizer. It does that when the authorizer has a cache or an identity source.';
    }
    return `${ELSEWHERE} Or the authorizer fails, which serverless-offline shows as 401.`;
  }
  if (/^\{"message":\s*(null|"Internal Server Error")\}$/.test(text))
    return 'The authorizer or the function fails. Its log has the cause.';
  if (allowed) return status === 403 ? `${ELSEWHERE} Or the function itself refuses.` : null;
  if (point.guard !== 'rolegate') return 'The route has no authorizer.';
  if (point.detail) return `The authorizer is set up wrongly. ${point.detail}`;
  // Whatever the rules, the authorizer refuses a path with an empty segment or a semicolon.
  if (!/\}$|^\$default$/.test(point.route?.path ?? ''))
    return `The deployed route has no authorizer. Less likely: ${ELSEWHERE}`;
  return (await get(base, `${path}x;x`)).status === 403
    ? `${ELSEWHERE} Or the gateway has a cache.`
    : 'The deployed route has no authorizer.';
}

function plan(
  policy: Policy,
  files: readonly RoutesFile[],
  urls: Record<'rest' | 'httpApi', string | undefined>,
): { probes: Probe[]; unchecked: string[] } {
  const probes: Probe[] = [];
  const unchecked: string[] = [];
  const complete = withinBudget(WORK_LIMIT, (spend) => {
    const examplesOf = anonymousExamples(policy, spend);
    for (const { file, point } of files.flatMap((file) => file.entryPoints.map((point) => ({ file, point })))) {
      const { subject, route, guard } = point;
      if (guard === 'own') continue;
      const base = route && urls[route.api];
      const skip = (why: string): unknown => unchecked.push(`${subject}: ${why}`);
      if (!route || (guard !== 'rolegate' && guard !== 'none'))
        skip(findingOn(point)[0]?.message ?? `The route ${whyOpen(point)}.`);
      else if (!['GET', 'ANY'].includes(route.method)) skip('Only GET is ever sent.');
      else if (!base) skip("The route is on the HTTP API. Give that API's URL with --http-api.");
      else {
        const { allowed, refused } = examplesOf(toCover(point, file, policy.rules.ignoreCase).segments, 'GET');
        for (const example of [refused, allowed])
          if (example)
            probes.push({
              point,
              base,
              path: example.path.slice(file.pathPrefix.length) || '/',
              allowed: example === allowed,
            });
        if (!refused) skip('The rules refuse no anonymous caller there, so a missing authorizer would not show.');
      }
    }
  });
  if (!complete) unchecked.push('Further routes: the work limit was reached.');
  return { probes, unchecked };
}

function runVerify(url: string, options: FileOption & RouteOptions & { httpApi?: string }): Promise<Result> {
  for (const given of [url, options.httpApi ?? url]) {
    if (!/^https?:\/\/[^?#@]+$/.test(given) || !URL.canParse(given))
      throw new ClientError('invalid-input', 'Give the URL of a stage, such as https://….amazonaws.com/prod');
  }
  if (options.routes === undefined)
    throw new ClientError(
      'invalid-input',
      '--routes is missing. Name the file that declares the routes, as in --routes serverless.yml',
    );
  const files = declaredRoutes(options);
  const hasRest = files.some(({ entryPoints }) => entryPoints.some(({ route }) => route?.api === 'rest'));

  return asking({ file: options.file }, async ({ policy }) => {
    const { probes, unchecked } = plan(policy, files, {
      rest: url,
      httpApi: options.httpApi ?? (hasRest ? undefined : url),
    });
    const checked: Checked[] = [];
    for (const probe of probes) {
      const answer = await get(probe.base, probe.path);
      const expected = probe.allowed ? 'allowed' : 'refused';
      checked.push({
        route: probe.point.subject,
        path: probe.path,
        expected,
        status: answer.status,
        cause: await causeOf(probe, answer),
      });
    }
    const wrong = checked.filter(({ cause }) => cause !== null).length;
    const lines = [
      ...checked.flatMap(({ path, expected, status, cause }) =>
        cause === null
          ? `ok     GET ${path}: ${status}`
          : [
              `WRONG  GET ${path}: ${status}, where the rules say ${expected === 'refused' ? '401' : 'allowed'}`,
              `       ${cause}`,
            ],
      ),
      ...(unchecked.length > 0 ? ['', 'Not checked:', ...unchecked.map((line) => `  ${line}`)] : []),
      '',
      checked.length === 0
        ? 'Nothing could be checked.'
        : `${checked.length - wrong} of ${checked.length} answers are as the rules say.`,
    ];
    return { data: { checked, unchecked }, lines, negative: wrong > 0 || checked.length === 0 };
  });
}

export function addVerifyCommand(program: Command): void {
  const command = program
    .command('verify <url>')
    .description('send anonymous GETs to a stage, and compare its answers with the rules');
  withOutput(
    withRouteOptions(withFile(command)).option(
      '--http-api <url>',
      'the URL of the HTTP API, if the service has a REST API too',
    ),
    async (url: string, options: FileOption) => runVerify(url, options),
  );
}
