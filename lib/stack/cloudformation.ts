import {
  CloudFormationClient,
  CreateStackCommand,
  DescribeStacksCommand,
  GetStackPolicyCommand,
  paginateDescribeStackEvents,
  SetStackPolicyCommand,
  type Stack,
  type StackEvent,
  UpdateTerminationProtectionCommand,
} from '@aws-sdk/client-cloudformation';
import { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
import { ClientError } from '../base/client-error';
import { messageOf } from '../base/log';
import { aws } from '../settings/aws';
import { STACK_OUTPUTS, type StackOutputs } from '../settings/stack';
import { withAdvice } from './advice';
import { type ChangeSet, createChangeSet } from './change-set';
import { poll } from './poll';
import { type Parameters, STACK_POLICY, templateFor } from './template';

/** How the template's Description starts. A stack has no outputs until it is complete. */
const DESCRIPTION = 'rolegate database';

export interface StackState {
  status: string;
  parameters: Parameters;
}

export interface DatabaseStack {
  name: string;
  region: string;
  account(): Promise<string>;
  /** Undefined if there is no such stack. It throws if a stack of this name is not rolegate's. */
  state(): Promise<StackState | undefined>;
  create(parameters: Parameters): Promise<void>;
  planUpdate(previous: Parameters, given: Parameters): Promise<ChangeSet>;
  /** Gives the stack a stack policy and termination protection. */
  protect(): Promise<void>;
  /** Why the latest creation, update or deletion failed, with the next step. */
  failure(): Promise<string>;
  /** Waits while CloudFormation works on the stack. `onProgress` gets the resources that it is working on. */
  settle(onProgress: (resources: string[]) => void): Promise<void>;
  /** It throws, with the cause and the next step, if the stack cannot be used. */
  outputs(): Promise<StackOutputs>;
}

function outputsOf({ Outputs = [] }: Stack): StackOutputs | undefined {
  const outputs = Object.fromEntries(Outputs.map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]));
  return STACK_OUTPUTS.every((name) => outputs[name]) ? outputs : undefined;
}

/** A stack in review waits for a person, and not for CloudFormation. */
const isBusy = (status = ''): boolean => status.endsWith('_IN_PROGRESS') && status !== 'REVIEW_IN_PROGRESS';

const ifMissing = (error: unknown): Promise<never[]> =>
  /does not exist/.test(messageOf(error)) ? Promise.resolve([]) : Promise.reject(error);

function busyResources(events: readonly StackEvent[]): string[] {
  const latest = new Map(events.map((event) => [String(event.LogicalResourceId), event]));
  return [...latest]
    .filter(
      ([, { ResourceType, ResourceStatus }]) => ResourceType !== 'AWS::CloudFormation::Stack' && isBusy(ResourceStatus),
    )
    .map(([id, { ResourceStatus }]) => `${id} ${ResourceStatus}`);
}

/** One failure cancels the other resources, whose events only say that. */
function firstFailure(events: readonly StackEvent[]): string | undefined {
  const start = events.findLastIndex(({ ResourceStatusReason }) => ResourceStatusReason === 'User Initiated');
  const failed = events
    .slice(start + 1)
    .find(
      ({ ResourceStatus, ResourceStatusReason = '' }) =>
        ResourceStatus?.endsWith('_FAILED') && !/(creation|update) cancelled/i.test(ResourceStatusReason),
    );
  return failed && `${failed.LogicalResourceId}: ${failed.ResourceStatusReason}`;
}

export async function openStack(StackName: string): Promise<DatabaseStack> {
  // Unlike the AWS CLI, the SDK does not read AWS_DEFAULT_REGION.
  const options = {
    region: process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION || undefined,
    ...(await aws.connect?.()),
  };
  options.requestHandler?.updateHttpClientConfig('socketTimeout', 30_000);
  const client = new CloudFormationClient(options);
  const region = await client.config.region();
  const named = `The stack ${StackName} in ${region}`;

  async function describe(): Promise<Stack | undefined> {
    const [stack] = await client
      .send(new DescribeStacksCommand({ StackName }))
      .then(({ Stacks = [] }) => Stacks, ifMissing);
    if (!stack || stack.Description?.startsWith(DESCRIPTION) || outputsOf(stack)) return stack;
    throw new Error(`${named} is not a rolegate database stack, and was left as it is. Choose another name.`);
  }

  /** Oldest first. */
  async function events(): Promise<StackEvent[]> {
    const all: StackEvent[] = [];
    for await (const { StackEvents = [] } of paginateDescribeStackEvents({ client }, { StackName }))
      all.push(...StackEvents);
    return all.reverse();
  }

  const failure = async (fallback = 'CloudFormation gives no reason'): Promise<string> =>
    withAdvice(firstFailure(await events()) ?? fallback);

  return {
    name: StackName,
    region,
    account: async () => String((await new STSClient(options).send(new GetCallerIdentityCommand())).Account),
    async state() {
      const stack = await describe();
      const parameters = Object.fromEntries(
        stack?.Parameters?.map((one) => [one.ParameterKey, one.ParameterValue]) ?? [],
      );
      return stack && { status: String(stack.StackStatus), parameters };
    },
    planUpdate: (previous, given) => createChangeSet(client, StackName, previous, given),
    failure,
    async protect() {
      // A policy of the user's own stays.
      const { StackPolicyBody } = await client.send(new GetStackPolicyCommand({ StackName }));
      if (!StackPolicyBody) await client.send(new SetStackPolicyCommand({ StackName, StackPolicyBody: STACK_POLICY }));
      if (!(await describe())?.EnableTerminationProtection)
        await client.send(new UpdateTerminationProtectionCommand({ StackName, EnableTerminationProtection: true }));
    },
    async create(parameters) {
      const Parameters = Object.entries(parameters).map(([ParameterKey, ParameterValue]) => ({
        ParameterKey,
        ParameterValue,
      }));
      await client.send(new CreateStackCommand({ StackName, TemplateBody: templateFor(parameters).body, Parameters }));
    },
    settle: (onProgress) =>
      poll(async () => {
        if (!isBusy((await describe())?.StackStatus)) return true;
        // A stack that is being deleted can vanish between the two calls.
        onProgress(busyResources(await events().catch(ifMissing)));
        return false;
      }),
    async outputs() {
      const stack = await describe();
      const setup = `npx rolegate setup ${StackName}`;
      if (!stack)
        throw new Error(`${named} does not exist. Check its name and AWS_REGION, or create it with: ${setup}`);
      const { StackStatus = '', StackStatusReason } = stack;
      const outputs = outputsOf(stack);
      if (outputs && /^(CREATE_COMPLETE|UPDATE_|IMPORT_)/.test(StackStatus)) return outputs;
      const remove = `aws cloudformation delete-stack --stack-name ${StackName} --region ${region}`;
      if (StackStatus === 'DELETE_FAILED')
        throw new ClientError(
          'needs-attention',
          `${named} could not be deleted. ${await failure(StackStatusReason)}\nFix that, and delete the stack again: ${remove}. To leave a resource behind, add --retain-resources NAME.`,
        );
      if (StackStatus === 'DELETE_IN_PROGRESS')
        throw new Error(`${named} is being deleted. To create it anew, run: ${setup}`);
      if (isBusy(StackStatus)) throw new Error(`${named} is ${StackStatus}. To wait for it, run: ${setup}`);
      if (!/^(CREATE_FAILED|ROLLBACK_)/.test(StackStatus))
        throw new Error(
          `${named} is ${StackStatus}, and has to be complete, with the outputs ${STACK_OUTPUTS.join(', ')}.`,
        );
      const reason = await failure(StackStatusReason);
      throw new ClientError(
        'needs-attention',
        `${named} could not be created, and is ${StackStatus}. ${reason}\nDelete the failed stack, and run setup again: ${remove}`,
      );
    },
  };
}
