// Other plugins, `resources` and `resources.extensions` all write to the CloudFormation template, and that is what is
// deployed. So the plugin's last word on which routes are open comes from the template, and not from serverless.yml.

import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { fieldsOf } from '../../base/fields';
import { auditTemplate, describeCache } from '../../route-files/audit';
import { exceptionNotes, METADATA, readTemplate } from '../../route-files/cloudformation';
import { excepts } from '../../route-files/entry-points';
import { withSplitStacks } from '../../route-files/split-stacks';
import { entryPointsToGuard, refuseIdleException } from '../attach-authorizer';
import { compiledResources, lambdaIdOf } from '../service';
import type { PluginState } from '../state';

/** Notes in the template what only the plugin knows: its functions, the paths of a shared API, and the exceptions. */
export function annotateTemplate(state: PluginState): void {
  const { service, options, parts, prebuilt } = state;
  const resources = compiledResources(service);
  function note(id: string | undefined, key: string, value: unknown): void {
    const resource = resources[id ?? ''];
    if (resource) resource.Metadata = { ...resource.Metadata, [key]: value };
  }
  for (const [part, name] of parts) {
    // A wrapper may serve anything, unless it is the authorizer, which serves nothing.
    if (prebuilt.has(part) || part === 'authorizer') note(lambdaIdOf(service, name), METADATA.handler, part);
  }

  const { restApiRootResourceId, restApiResources = {} } = service.provider.apiGateway ?? {};
  const shared = Array.isArray(restApiResources)
    ? restApiResources.map(({ path, resourceId }) => [path, resourceId])
    : Object.entries(restApiResources);
  for (const [id, { Properties = {} }] of Object.entries(resources)) {
    const parent = Properties.ParentId ?? Properties.ResourceId;
    const [path] =
      [['', restApiRootResourceId], ...shared].find(([, value]) => value && isDeepStrictEqual(value, parent)) ?? [];
    if (typeof path === 'string') note(id, METADATA.path, path.replace(/^\/*(?=[^/])/, '/').replace(/\/$/, ''));
  }

  const excepted = entryPointsToGuard(state).filter(({ guard }) => guard === 'excepted');
  const open = readTemplate({ Resources: resources }).entryPoints.filter(
    (point) =>
      excepted.some(({ route }) => isDeepStrictEqual(route, point.route)) ||
      options.except.some((entry) => excepts(entry, point)),
  );
  for (const [id, value] of exceptionNotes(open)) note(id, METADATA.excepted, value);
}

/**
 * Gives the warnings on the final template. It throws if an exception names nothing, or if the authorizer is set up
 * wrongly. `packagePath` is where `--package` has moved the files.
 */
export function auditService(state: PluginState, packagePath: unknown): string[] {
  const { service, folder } = state;
  const root = compiledResources(service);
  const folders = [packagePath ?? service.package.path ?? [], '.serverless'].flat();
  const whole = withSplitStacks(
    { Resources: root },
    folders.map((one) => resolve(folder, String(one))),
  );
  const warnings = auditTemplate(root, fieldsOf(whole.Resources));
  refuseIdleException(state, [...entryPointsToGuard(state), ...readTemplate(whole).entryPoints]);
  // That plugin changes the stage after the deployment, so the template does not show it.
  const caches = fieldsOf(service.custom?.apiGatewayCaching).enabled;
  return [...warnings, ...(caches ? [describeCache('custom.apiGatewayCaching')] : [])];
}
