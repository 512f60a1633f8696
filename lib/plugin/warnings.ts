// What rolegate's presence does to a service that its author may not expect.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fieldsOf } from '../base/fields';
import { SERVING } from '../deploy/functions';
import { describeTakenPaths } from '../deploy/routes';
import { type Declared, otherPlugins } from '../route-files/serverless';
import { functionsImporting, usualName } from './add-functions';
import { entryPointsOf } from './service';
import type { ServiceFunctions } from './state';

/** On the routes that were added without being asked for. */
function* aboutRoutes(
  { service, options, parts, prebuilt }: ServiceFunctions,
  entryPoints: readonly Declared[],
): Generator<string> {
  const theirs = entryPoints.filter(({ functionName }) => ![...parts.values()].some((name) => name === functionName));
  const unasked = SERVING.filter((part) => options[part] === undefined && prebuilt.get(part) === usualName(part));
  for (const part of unasked) {
    const ours = entryPoints.flatMap(({ functionName, route }) =>
      functionName === parts.get(part) && route ? route : [],
    );
    const named = theirs.map((point) => ({ ...point, subject: `${point.subject} (${point.functionName})` }));
    yield* describeTakenPaths(part, ours, named, 'custom.rolegate.');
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
