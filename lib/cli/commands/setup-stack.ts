// The steps of `rolegate setup` that create, restore or update the CloudFormation stack.

import { ClientError } from '../../base/client-error';
import { messageOf } from '../../base/log';
import { describeChange, isDestructive } from '../../stack/change-set';
import type { DatabaseStack } from '../../stack/cloudformation';
import { type Parameters, withDefaults } from '../../stack/template';
import { switchToStack, withDatabase } from '../command';
import { confirm, note, progress } from '../output/terminal';

/** List prices in us-east-1, in US dollars. */
const ACU_MONTH = 0.12 * 730;
const THREE_SECRETS_MONTH = 3 * 0.4;

/** As AWS's documentation has them in December 2026. The list changes, so it is only a warning. */
const WITHOUT_DATA_API =
  /^(eu-central-2|il-central-1|ca-west-1|ap-south-2|ap-southeast-[46]|ap-east-2|mx-central-1|cn-.*|us-gov-.*)$/;

export function describeNewStack({ region }: DatabaseStack, given: Parameters): string[] {
  const { MinCapacity, Readers } = withDefaults(given);
  const instance = Number(MinCapacity) * ACU_MONTH;
  const dollars = Math.round(instance * (1 + Number(Readers)) + THREE_SECRETS_MONTH);
  return [
    `It has an Aurora Serverless v2 cluster, its network and three secrets. When idle, it costs about $${dollars} a month at the list prices of us-east-1, plus storage. Load and Data API calls add to that.`,
    ...(Readers === '0'
      ? [
          `With one instance, every request fails for up to about 10 minutes after a fault. With --parameter Readers=1, a reader takes over within about a minute, and costs about $${Math.round(instance)} a month more.`,
        ]
      : []),
    ...(WITHOUT_DATA_API.test(region)
      ? [
          `Warning: AWS lists no Data API in ${region}, and the stack is of no use without it. See "With mysql2 in a VPC" in docs/deploying.md.`,
        ]
      : []),
  ];
}

export async function waitFor(stack: DatabaseStack): Promise<void> {
  const began = Date.now();
  let told = '';
  await stack.settle((resources) => {
    if (resources.length > 0 && resources.join(', ') !== told) {
      told = resources.join(', ');
      note(told);
    }
    progress(`Waiting for CloudFormation: ${Math.round((Date.now() - began) / 1000)} s so far…`);
  });
}

/** This comes after the creation, so that a stack that has failed can be deleted. */
export const protect = (stack: DatabaseStack): Promise<void> =>
  stack
    .protect()
    .catch((error) =>
      note(
        `Warning: the stack may lack its stack policy or termination protection. Run setup again once this is fixed: ${messageOf(error)}`,
      ),
    );

const majorOf = (version: string): string => version.split('.', 2).join('.');

/** CloudFormation would allow a major upgrade, which cannot be undone. */
async function refuseMajorUpgrade(stack: DatabaseStack, recorded: string | undefined, wanted: string): Promise<void> {
  // A restored stack may have no EngineVersion.
  if (!recorded) switchToStack(stack.name, await stack.outputs(), false);
  const [current] = recorded
    ? [{ version: recorded }]
    : await withDatabase(({ db }) => db.query<{ version: string }>('SELECT VERSION() AS version'));
  if (majorOf(String(current?.version)) !== majorOf(wanted))
    throw new ClientError(
      'invalid-input',
      `The cluster has the version ${current?.version}, so EngineVersion=${wanted} would be a major upgrade. setup never starts one. Nothing was changed.`,
    );
}

/** Resolves to false if the user declines. */
export async function updateStack(stack: DatabaseStack, given: Parameters, yes: boolean | undefined): Promise<boolean> {
  await stack.outputs();
  const { parameters: previous = {} } = (await stack.state()) ?? {};
  withDefaults({ ...previous, ...given });
  if (given.EngineVersion) await refuseMajorUpgrade(stack, previous.EngineVersion, given.EngineVersion);
  const { changes, discard, execute } = await stack.planUpdate(previous, given);
  for (const change of changes) note(describeChange(change));
  if (changes.length === 0) note("The stack has this release's template already.");
  const destructive = changes.filter(isDestructive).map(({ LogicalResourceId }) => LogicalResourceId);
  const isWanted = changes.length > 0 && destructive.length === 0 && (yes || (await confirm('Update the stack?')));
  if (!isWanted) await discard();
  if (destructive.length > 0)
    throw new ClientError(
      'needs-attention',
      `This update could replace the cluster or change a secret (${destructive.join(', ')}), so it is refused. Nothing was changed. To move to this release's template, restore into a new stack with --from-stack ${stack.name}.`,
    );
  if (changes.length > 0 && !isWanted) return false;
  await protect(stack);
  if (!isWanted) return true;
  await execute();
  await waitFor(stack);
  const { status } = (await stack.state()) ?? {};
  if (status !== 'UPDATE_COMPLETE')
    throw new ClientError(
      'needs-attention',
      `The update has failed, and the stack is ${status}. ${await stack.failure()}`,
    );
  return true;
}
