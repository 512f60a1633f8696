import { fieldsOf } from '../../base/fields';
import type { Resource, Service } from '../service';

const arn = (rest: string): string => `arn:\${AWS::Partition}:${rest}`;
const allow = (Action: string[], resource: unknown): object => ({ Effect: 'Allow', Action, Resource: [resource] });

/** What Lambda itself does with a function's role, by how the service and its other plugins have set that function up. */
function executionStatements(lambda: NonNullable<Resource['Properties']>): object[] {
  const { FunctionName, LoggingConfig, TracingConfig, KmsKeyArn, DeadLetterConfig } = lambda;
  const shared = fieldsOf(LoggingConfig).LogGroup;
  const group = shared ?? `/aws/lambda/${FunctionName}`;
  const groupArn = (name: string): string => arn(`logs:\${AWS::Region}:\${AWS::AccountId}:log-group:${name}:*`);
  const logs = { 'Fn::Sub': typeof group === 'string' ? groupArn(group) : [groupArn(`\${group}`), { group }] };
  return [
    // A shared group is no resource of this stack, and Lambda makes it if it is missing.
    allow([...(shared ? ['logs:CreateLogGroup'] : []), 'logs:CreateLogStream', 'logs:PutLogEvents'], logs),
    ...(TracingConfig ? [allow(['xray:PutTraceSegments', 'xray:PutTelemetryRecords'], '*')] : []),
    ...(KmsKeyArn ? [allow(['kms:Decrypt'], KmsKeyArn)] : []),
    ...(DeadLetterConfig ? [allow(['sns:Publish', 'sqs:SendMessage'], fieldsOf(DeadLetterConfig).TargetArn)] : []),
  ];
}

/** What an account may demand of every role, as the service gives it to its own. */
function conventionsOf({ iam, rolePermissionsBoundary }: Service['provider']): object {
  const { permissionsBoundary, permissionBoundary, path, tags } = fieldsOf(iam?.role);
  return {
    PermissionsBoundary: permissionsBoundary ?? permissionBoundary ?? rolePermissionsBoundary,
    Path: path,
    Tags: tags && Object.entries(fieldsOf(tags)).map(([Key, Value]) => ({ Key, Value })),
  };
}

/** A role for one function, as the framework has compiled it. */
export function roleFor(
  { provider }: Service,
  { Properties: lambda = {} }: Resource,
  rights: readonly object[],
): Resource {
  const document = (Statement: readonly object[]): object => ({ Version: '2012-10-17', Statement });
  const network = { 'Fn::Sub': arn('iam::aws:policy/service-role/AWSLambdaVPCAccessExecutionRole') };
  return {
    Type: 'AWS::IAM::Role',
    Properties: {
      AssumeRolePolicyDocument: document([
        { Effect: 'Allow', Principal: { Service: 'lambda.amazonaws.com' }, Action: 'sts:AssumeRole' },
      ]),
      Policies: [{ PolicyName: 'rolegate', PolicyDocument: document([...executionStatements(lambda), ...rights]) }],
      ManagedPolicyArns: lambda.VpcConfig ? [network] : undefined,
      ...conventionsOf(provider),
    },
  };
}
