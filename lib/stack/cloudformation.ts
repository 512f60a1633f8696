import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  CloudFormationClient,
  CreateStackCommand,
  DescribeStacksCommand,
  paginateDescribeStackEvents,
  type Stack,
  type StackEvent,
} from '@aws-sdk/client-cloudformation';
import { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
import { ClientError } from '../base/client-error';
import { messageOf } from '../base/log';
import { STACK_OUTPUTS, type StackOutputs } from '../settings/stack';
import { withAdvice } from './advice';

/** How the template's Description starts. A stack has no outputs until it is complete. */
const DESCRIPTION = 'rolegate database';
const MAX_POLL_MS = 10_000;

const readTemplate = (): string =>
  readFileSync(join(dirname(require.resolve('rolegate/package.json')), 'aws/database.yml'), 'utf8');

export interface DatabaseStack {
  region: string;
  account(): Promise<string>;
  /** It throws if a stack of this name is not rolegate's. */
  exists(): Promise<boolean>;
  create(parameters: Record<string, string>): Promise<void>;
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
  const failed = events.find(
    ({ ResourceStatus, ResourceStatusReason = '' }) =>
      ResourceStatus?.endsWith('_FAILED') && !/creation cancelled/i.test(ResourceStatusReason),
  );
  return failed && `${failed.LogicalResourceId}: ${failed.ResourceStatusReason}`;
}

export async function openStack(StackName: string): Promise<DatabaseStack> {
  // Unlike the AWS CLI, the SDK does not read AWS_DEFAULT_REGION. It also has no timeout of its own.
  const options = {
    region: process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION || undefined,
    requestHandler: { requestTimeout: 30_000, throwOnRequestTimeout: true },
  };
  const client = new CloudFormationClient(options);
  const region = await client.config.region();
  const named = `The stack ${StackName} in ${region}`;

  async function describe(): Promise<Stack | undefined> {
    const [stack] = await client.send(new DescribeStacksCommand({ StackName })).then(
      ({ Stacks = [] }) => Stacks,
      (error: unknown) => (/does not exist/.test(messageOf(error)) ? [] : Promise.reject(error)),
    );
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

  return {
    region,
    account: async () => String((await new STSClient(options).send(new GetCallerIdentityCommand())).Account),
    exists: async () => (await describe()) !== undefined,
    async create(parameters) {
      const Parameters = Object.entries(parameters).map(([ParameterKey, ParameterValue]) => ({
        ParameterKey,
        ParameterValue,
      }));
      await client.send(new CreateStackCommand({ StackName, TemplateBody: readTemplate(), Parameters }));
    },
    async settle(onProgress) {
      for (let pause = 100; isBusy((await describe())?.StackStatus); pause = Math.min(2 * pause, MAX_POLL_MS)) {
        onProgress(busyResources(await events()));
        await sleep(pause);
      }
    },
    async outputs() {
      const stack = await describe();
      const setup = `npx rolegate setup ${StackName}`;
      if (!stack)
        throw new Error(`${named} does not exist. Check its name and AWS_REGION, or create it with: ${setup}`);
      const { StackStatus = '', StackStatusReason = 'CloudFormation gives no reason' } = stack;
      const outputs = outputsOf(stack);
      if (outputs && /^(CREATE_COMPLETE|UPDATE_|IMPORT_)/.test(StackStatus)) return outputs;
      if (isBusy(StackStatus)) throw new Error(`${named} is ${StackStatus}. To wait for it, run: ${setup}`);
      if (!/^(CREATE_FAILED|ROLLBACK_)/.test(StackStatus))
        throw new Error(
          `${named} is ${StackStatus}, and has to be complete, with the outputs ${STACK_OUTPUTS.join(', ')}.`,
        );
      const reason = withAdvice(firstFailure(await events()) ?? StackStatusReason);
      throw new ClientError(
        'needs-attention',
        `${named} could not be created, and is ${StackStatus}. ${reason}\nDelete the failed stack, and run setup again: aws cloudformation delete-stack --stack-name ${StackName} --region ${region}`,
      );
    },
  };
}
