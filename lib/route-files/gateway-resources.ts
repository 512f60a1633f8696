// The CloudFormation resources by which an API calls one of rolegate's functions. Each `arn` is that of the function.

import type { Fields } from '../base/fields';
import type { Gateway } from './cloudformation';

export interface Definition {
  Type: string;
  Properties: Fields;
}

const arnAt = (service: string, rest: string): string => `arn:\${AWS::Partition}:${service}:\${AWS::Region}:${rest}`;

export const invocationUri = (arn: unknown): object => ({
  'Fn::Sub': [arnAt('apigateway', `lambda:path/2015-03-31/functions/\${arn}/invocations`), { arn }],
});

export function authorizerFor({ api, id }: Gateway, Name: string, arn: unknown): Definition {
  const common = { Name, AuthorizerUri: invocationUri(arn), AuthorizerResultTtlInSeconds: 0 };
  return api === 'rest'
    ? { Type: 'AWS::ApiGateway::Authorizer', Properties: { ...common, RestApiId: id, Type: 'REQUEST' } }
    : {
        Type: 'AWS::ApiGatewayV2::Authorizer',
        Properties: { ...common, ApiId: id, AuthorizerType: 'REQUEST', AuthorizerPayloadFormatVersion: '2.0' },
      };
}

export const permissionFor = ({ id }: Gateway, arn: unknown): Definition => ({
  Type: 'AWS::Lambda::Permission',
  Properties: {
    Action: 'lambda:InvokeFunction',
    Principal: 'apigateway.amazonaws.com',
    FunctionName: arn,
    SourceArn: { 'Fn::Sub': [arnAt('execute-api', `\${AWS::AccountId}:\${api}/*`), { api: id }] },
  },
});
