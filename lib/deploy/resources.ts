import type { Settings } from '../settings/settings';

export interface Resource {
  Type: string;
  Properties: Record<string, unknown>;
}

const DATA_API_ACTIONS = ['ExecuteStatement', 'BeginTransaction', 'CommitTransaction', 'RollbackTransaction'];

/** What a function needs in order to reach the database and the signing key. */
export function databaseRights({ database, databaseSecretArn, jwtSecret, jwtSecretPrevious }: Settings): object[] {
  const keys = [jwtSecret, jwtSecretPrevious].flatMap((source) => (source && 'arn' in source ? source.arn : []));
  const dataApi = database.driver === 'data-api' ? database : undefined;
  const Action = DATA_API_ACTIONS.map((action) => `rds-data:${action}`);
  return [
    {
      Effect: 'Allow',
      Action: ['secretsmanager:GetSecretValue'],
      Resource: [...keys, dataApi?.secretArn ?? databaseSecretArn],
    },
    ...(dataApi ? [{ Effect: 'Allow', Action, Resource: [dataApi.clusterArn] }] : []),
  ];
}

const arn = (rest: string): object => ({ 'Fn::Sub': `arn:\${AWS::Partition}:${rest}` });

export function roleFor(functionName: string, rights: readonly object[], inVpc: boolean, boundary: unknown): Resource {
  const logs = {
    Effect: 'Allow',
    Action: ['logs:CreateLogStream', 'logs:PutLogEvents'],
    Resource: [arn(`logs:\${AWS::Region}:\${AWS::AccountId}:log-group:/aws/lambda/${functionName}:*`)],
  };
  const document = (Statement: readonly object[]): object => ({ Version: '2012-10-17', Statement });
  return {
    Type: 'AWS::IAM::Role',
    Properties: {
      AssumeRolePolicyDocument: document([
        { Effect: 'Allow', Principal: { Service: 'lambda.amazonaws.com' }, Action: 'sts:AssumeRole' },
      ]),
      Policies: [{ PolicyName: 'rolegate', PolicyDocument: document([logs, ...rights]) }],
      ...(inVpc && { ManagedPolicyArns: [arn('iam::aws:policy/service-role/AWSLambdaVPCAccessExecutionRole')] }),
      ...(boundary !== undefined && { PermissionsBoundary: boundary }),
    },
  };
}

/** A gateway response cannot choose among origins. These hold nothing private, so any origin may read them. */
function response(
  ResponseType: string,
  challenge: string,
  problem: { title: string; status: number; code: string; reason?: string },
): Resource {
  return {
    Type: 'AWS::ApiGateway::GatewayResponse',
    Properties: {
      RestApiId: { Ref: 'ApiGatewayRestApi' },
      ResponseType,
      StatusCode: String(problem.status),
      ResponseParameters: {
        'gatewayresponse.header.WWW-Authenticate': `'${challenge}'`,
        'gatewayresponse.header.Access-Control-Allow-Origin': "'*'",
        'gatewayresponse.header.Access-Control-Expose-Headers': "'WWW-Authenticate'",
      },
      ResponseTemplates: { 'application/json': JSON.stringify({ type: 'about:blank', ...problem }) },
    },
  };
}

/** A stack of the first release has them under these logical ids. A renamed one would be deleted after its successor is made. */
export const GATEWAY_RESPONSES: Record<string, Resource> = {
  UnauthorizedResponse: response('UNAUTHORIZED', 'Bearer', {
    title: 'Unauthorized',
    status: 401,
    code: 'unauthenticated',
  }),
  ForbiddenResponse: response('ACCESS_DENIED', 'Bearer error="insufficient_scope"', {
    title: 'Forbidden',
    status: 403,
    code: 'forbidden',
    reason: '$context.authorizer.reason',
  }),
};
