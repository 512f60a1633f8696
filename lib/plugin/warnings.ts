// What rolegate's presence does to a service that its author may not expect.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fieldsOf } from '../base/fields';
import { segmentsOf } from '../paths/decode';
import { type Declared, otherPlugins } from '../route-files/serverless';
import { functionsImporting, SERVING, usualName } from './add-functions';
import { entryPointsOf } from './service';
import type { ServiceFunctions } from './state';

type Route = NonNullable<Declared['route']>;

/** Whether the gateway would send to `theirs` some of what it now sends to the more specific `ours`. */
function loses(theirs: Route, ours: Route): boolean {
  // REST picks the resource first, and looks at the method only then.
  const sharesMethod =
    ours.api === 'rest' || theirs.method === ours.method || [theirs.method, ours.method].includes('ANY');
  if (theirs.api !== ours.api || !sharesMethod) return false;
  if (theirs.path === '$default') return true;
  const wide = segmentsOf(theirs.path);
  const narrow = segmentsOf(ours.path);
  for (const [index, segment] of wide.entries()) {
    const own = narrow[index];
    if (own === undefined || (!segment.startsWith('{') && segment !== own)) return false;
    if ([segment, own].some((one) => one.endsWith('+}'))) return true;
  }
  return wide.length === narrow.length;
}

/** On the routes that were added without being asked for. */
function* aboutRoutes(
  { service, options, parts, prebuilt }: ServiceFunctions,
  entryPoints: readonly Declared[],
): Generator<string> {
  const theirs = entryPoints.filter(({ functionName }) => ![...parts.values()].some((name) => name === functionName));
  const unasked = SERVING.filter((part) => options[part] === undefined && prebuilt.get(part) === usualName(part));
  for (const part of unasked) {
    const taken = entryPoints.flatMap(({ functionName, route }) => {
      const losers = theirs.filter(
        (point) => functionName === parts.get(part) && route && point.route && loses(point.route, route),
      );
      return losers.map((loser) => ({ path: route?.path, loser: `${loser.subject} (${loser.functionName})` }));
    });
    const list = (key: 'path' | 'loser'): string => [...new Set(taken.map((one) => one[key]))].join(', ');
    if (taken.length > 0)
      yield `its ${part} function takes ${list('path')} from your ${list('loser')}. Set custom.rolegate.${part} to a path such as /rolegate to move that function, to false to leave it out, or to true to keep it there.`;
  }
  if (service.provider.apiGateway?.restApiId && unasked.length > 0)
    yield `only one service on a shared REST API can have the routes of ${unasked.join(', ')}. Under custom.rolegate, set each to true there, and to false in the others.`;
}

function* aboutWrappers({ service, folder, parts, prebuilt }: ServiceFunctions): Generator<string> {
  for (const [part, name] of parts) {
    const importers = name === usualName(part) ? functionsImporting(service, folder, part, 'imported') : [];
    if (!prebuilt.has(part))
      yield `${name} may change rolegate's ${part} handler, so it keeps your code. The function gets rolegate's settings, and rolegate's IAM role unless it has its own. The rules apply to its routes, unless custom.rolegate.except lists them.`;
    else if (importers.length > 0)
      yield `${importers.join(', ')} imports rolegate/${part}, and the plain one is added beside it. To deploy your function instead of rolegate's, name your function ${name}.`;
  }
}

function* aboutApiKeys({ service }: ServiceFunctions, entryPoints: readonly Declared[]): Generator<string> {
  if (String(service.provider.apiGateway?.apiKeySourceType).toUpperCase() !== 'AUTHORIZER') return;
  const refused = entryPoints.filter(({ guard, event }) => guard === 'rolegate' && fieldsOf(event?.http).private);
  if (refused.length > 0)
    yield `its authorizer names no usage plan's key, so with apiKeySourceType: AUTHORIZER the gateway refuses every call to ${refused.map(({ subject }) => subject).join(', ')}. Use HEADER.`;
}

/** These bundlers run `npm ls`, which fails on a package that Yarn 1 has installed from a file or from git. */
function* aboutYarn({ service, folder }: ServiceFunctions): Generator<string> {
  if (!existsSync(join(folder, 'yarn.lock'))) return;
  for (const key of ['bundle', 'webpack'].filter((one) =>
    otherPlugins(service.plugins).includes(`serverless-${one}`),
  )) {
    const { packager, includeModules } = fieldsOf(service.custom?.[key]);
    if (!packager && (key === 'bundle' || includeModules))
      yield `this project has a yarn.lock, but serverless-${key} runs "npm ls", which calls rolegate invalid. Set "custom.${key}.packager: yarn".`;
  }
}

export function cautions(wiring: ServiceFunctions): string[] {
  const entryPoints = entryPointsOf(wiring.service, wiring.folder, wiring.parts);
  return [
    ...aboutRoutes(wiring, entryPoints),
    ...aboutWrappers(wiring),
    ...aboutApiKeys(wiring, entryPoints),
    ...aboutYarn(wiring),
  ];
}
