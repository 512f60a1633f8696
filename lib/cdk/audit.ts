// The last word on which routes are open comes from the finished templates, since another Aspect can change any route.

import { isDeepStrictEqual } from 'node:util';
import { type IPolicyValidationPlugin, type Stage, Validations } from 'aws-cdk-lib';
import { fieldsOf } from '../base/fields';
import { describeCaches, describeOpen } from '../route-files/audit';
import { readAssembly } from '../route-files/cloud-assembly';
import { readTemplate, referred } from '../route-files/cloudformation';
import { isPreflight } from '../route-files/entry-points';

/** An annotation cannot be added once the templates are written, so all warnings go to standard error. */
export const warn = (message: string): void => console.warn(`Warning: rolegate: ${message}`);

/** Warns of each way in that is open. Returns what has to fail the synthesis. */
function audit(folder: string): string[] {
  const { template } = readAssembly(folder);
  const { entryPoints, authorizers } = readTemplate(template);
  const isGuardedApi = (id: unknown): boolean =>
    authorizers.some(({ apiId }) => isDeepStrictEqual(referred(apiId) ?? apiId, referred(id) ?? id));
  const slipped = entryPoints.filter(
    (point) => point.guard === 'none' && !isPreflight(point) && point.gateway && isGuardedApi(point.gateway.id),
  );
  entryPoints
    .filter((point) => !slipped.includes(point))
    .flatMap(describeOpen)
    .forEach(warn);
  describeCaches(fieldsOf(template.Resources)).forEach(warn);
  return [
    ...authorizers.flatMap(({ logicalId, faults }) =>
      faults ? `rolegate's authorizer ${logicalId} is set up wrongly. ${faults}` : [],
    ),
    ...slipped.map(
      ({ subject }) =>
        `${subject} is on a guarded API, but has no authorizer. Another Aspect may have added or changed it, or it names the API by an export. Pass the API itself to its stack.`,
    ),
  ];
}

const audited = new WeakSet<Stage>();

export function auditAtSynthesis(stage: Stage): void {
  if (audited.has(stage)) return;
  audited.add(stage);
  const plugin: IPolicyValidationPlugin = {
    name: 'rolegate',
    validate() {
      const violations = audit(stage.outdir).map((description) => ({
        ruleName: 'open-route',
        description,
        severity: 'error',
        violatingResources: [{ constructPath: stage.node.path, locations: [] }],
      }));
      return { success: violations.length === 0, violations };
    },
  };
  // Older releases of CDK have only the list.
  if (Validations) Validations.of(stage).addPlugins(plugin);
  else (stage.policyValidationBeta1 as unknown[]).push(plugin);
}
