// A stage serves a snapshot of its API. Without a new deployment, the template says that a route is guarded while the
// stage stays open. CloudFormation makes a new deployment only for a new logical id.

import { createHash } from 'node:crypto';
import { type CfnResource, RemovalPolicy, Stack } from 'aws-cdk-lib';
import type { IConstruct } from 'constructs';
import { referred } from '../route-files/cloudformation';
import type { ApiEditor } from './api-editor';
import { warn } from './audit';

function topStackOf(construct: IConstruct): Stack {
  const stack = Stack.of(construct);
  return stack.nestedStackParent ? topStackOf(stack.nestedStackParent) : stack;
}

function renew(deployment: CfnResource, hash: string): void {
  // CDK's `Deployment` works the logical id out by itself.
  const owner = deployment.node.scope as { addToLogicalId?(data: unknown): void };
  if (owner.addToLogicalId) owner.addToLogicalId(hash);
  else deployment.overrideLogicalId(Stack.of(deployment).resolve(deployment.logicalId) + hash);
}

/** `state` is all that a stage has to pick up. */
export function redeploy(
  { gateway, template, changed, partsOf, add }: ApiEditor,
  api: IConstruct,
  state: object,
): void {
  const [service, apiKey] = gateway.api === 'rest' ? ['AWS::ApiGateway', 'RestApiId'] : ['AWS::ApiGatewayV2', 'ApiId'];
  const hash = createHash('sha256').update(JSON.stringify(state)).digest('hex').slice(0, 12);
  const stages = partsOf(`${service}::Stage`);
  const deployments = partsOf(`${service}::Deployment`);
  const resources = [...new Set(changed)];
  if (deployments.length === 0 && !stages.some(({ properties }) => properties.AutoDeploy))
    warn(
      `This application has no deployment of ${api.node.path}. Its stages stay open until you deploy the API again.`,
    );

  for (const { id, construct: deployment, properties } of deployments) {
    renew(deployment, hash);
    // A sibling stack imports the API, and so is deployed after the API's own stack, and after a deployment in that.
    const comesLater = (resource: CfnResource): boolean =>
      topStackOf(deployment) === topStackOf(api) && topStackOf(resource) !== topStackOf(api);
    deployment.node.addDependency(...resources.filter((resource) => !comesLater(resource)));

    const served = stages.filter((stage) => referred(stage.properties.DeploymentId) === id);
    const names = [
      properties.StageName ?? [],
      ...served.map((stage) => stage.properties.StageName ?? { Ref: stage.id }),
    ].flat();
    for (const stack of new Set(resources.filter(comesLater).map(topStackOf))) {
      for (const [index, name] of names.entries()) {
        const Properties = { [apiKey]: gateway.id, StageName: template.toToken(name) };
        const again = add(
          `RolegateDeployment${id.slice(-8)}${index}${hash}`,
          { Type: `${service}::Deployment`, Properties },
          stack,
        );
        again.node.addDependency(...resources.filter((resource) => topStackOf(resource) === stack));
        // The gateway refuses to delete a deployment that a stage serves.
        again.applyRemovalPolicy(RemovalPolicy.RETAIN);
      }
    }
  }
}
