import {
  type CloudFormationClient,
  CreateChangeSetCommand,
  DeleteChangeSetCommand,
  DescribeChangeSetCommand,
  DescribeStacksCommand,
  ExecuteChangeSetCommand,
  type ResourceChange,
} from '@aws-sdk/client-cloudformation';
import { poll } from './poll';
import { type Parameters, templateFor } from './template';

export interface ChangeSet {
  changes: ResourceChange[];
  discard(): Promise<void>;
  /** Resolves once the update has begun. */
  execute(): Promise<void>;
}

const MAX_START_MS = 20_000;

const mayReplace = ({ Replacement = 'False', PolicyAction }: ResourceChange): boolean =>
  Replacement !== 'False' || !!PolicyAction?.startsWith('Replace');

/** Whether the change could lose the data, or end every token and the functions' password. */
export function isDestructive(change: ResourceChange): boolean {
  if (change.ResourceType === 'AWS::SecretsManager::Secret') return true;
  return change.ResourceType === 'AWS::RDS::DBCluster' && (change.Action !== 'Modify' || mayReplace(change));
}

export function describeChange(change: ResourceChange): string {
  const names = [...new Set(change.Details?.flatMap(({ Target }) => Target?.Name ?? []))];
  const replacement = change.Replacement === 'Conditional' ? ', and may replace it' : ', and replace it';
  return `${change.Action} ${change.LogicalResourceId}${names.length > 0 ? ` (${names.join(', ')})` : ''}${mayReplace(change) ? replacement : ''}`;
}

/** A parameter that is left out would return to its default, so each is sent. */
export async function createChangeSet(
  client: CloudFormationClient,
  StackName: string,
  previous: Parameters,
  given: Parameters,
): Promise<ChangeSet> {
  const { body, defaults } = templateFor({ ...previous, ...given });
  const Parameters = Object.keys(defaults)
    .filter((name) => name in given || name in previous)
    .map((name) => ({
      ParameterKey: name,
      ...(name in given ? { ParameterValue: given[name] } : { UsePreviousValue: true }),
    }));
  const id = { StackName, ChangeSetName: `rolegate-${Date.now()}` };
  await client.send(new CreateChangeSetCommand({ ...id, TemplateBody: body, Parameters }));
  const discard = async (): Promise<void> => void (await client.send(new DeleteChangeSetCommand(id)));

  const changes: ResourceChange[] = [];
  let NextToken: string | undefined;
  await poll(async () => {
    const page = await client.send(new DescribeChangeSetCommand({ ...id, NextToken }));
    const { Status = '', StatusReason = '', Changes = [] } = page;
    if (/_PENDING|_IN_PROGRESS/.test(Status)) return false;
    if (Status !== 'CREATE_COMPLETE' && !/didn't contain changes|no (updates|changes)/i.test(StatusReason))
      throw new Error(
        `CloudFormation refused the update, and nothing was changed: ${StatusReason}\nFor details, run: aws cloudformation describe-events --stack-name ${StackName} --change-set-name ${id.ChangeSetName}`,
      );
    changes.push(...Changes.flatMap(({ ResourceChange }) => ResourceChange ?? []));
    NextToken = page.NextToken;
    return !NextToken;
  });

  async function execute(): Promise<void> {
    const stateOf = async (): Promise<string> => {
      const [stack] = (await client.send(new DescribeStacksCommand({ StackName }))).Stacks ?? [];
      return `${stack?.StackStatus} ${stack?.LastUpdatedTime?.getTime()}`;
    };
    const before = await stateOf();
    await client.send(new ExecuteChangeSetCommand(id));
    // For a moment, the stack may still show the end of its last update.
    const giveUpAt = Date.now() + MAX_START_MS;
    await poll(async () => (await stateOf()) !== before || Date.now() > giveUpAt);
  }
  return { changes, discard, execute };
}
