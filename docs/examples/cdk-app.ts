// rolegate in a CDK application, in front of one function, with Aurora through the Data API.
import { dirname } from 'node:path';
import {
  App,
  aws_apigateway as apigateway,
  CfnParameter,
  Duration,
  aws_iam as iam,
  aws_lambda as lambda,
  Stack,
} from 'aws-cdk-lib';

const stack = new Stack(new App(), 'Reports');
const [cluster, databaseSecret, signingKey] = ['Cluster', 'DatabaseSecret', 'SigningKey'].map(
  (name) => new CfnParameter(stack, name, { description: 'An ARN' }).valueAsString,
);
const runtime = lambda.Runtime.NODEJS_24_X;

const rolegate = (name: string, handler: string): lambda.Function =>
  new lambda.Function(stack, name, {
    runtime,
    code: lambda.Code.fromAsset(dirname(require.resolve('rolegate/build/authorizer.js'))),
    handler,
    memorySize: 1024,
    timeout: Duration.seconds(10),
    environment: {
      DATABASE_URL: `data-api:rolegate?cluster=${cluster}&secret=${databaseSecret}`,
      JWT_SECRET_ARN: signingKey,
    },
    initialPolicy: [
      new iam.PolicyStatement({ actions: ['secretsmanager:GetSecretValue'], resources: [databaseSecret, signingKey] }),
      new iam.PolicyStatement({
        actions: ['rds-data:ExecuteStatement', 'rds-data:*Transaction'],
        resources: [cluster],
      }),
    ],
  });

const authorizer = new apigateway.RequestAuthorizer(stack, 'Gate', {
  handler: rolegate('Authorizer', 'authorizer-preloaded.handler'),
  identitySources: [],
  resultsCacheTtl: Duration.seconds(0),
});
const api = new apigateway.RestApi(stack, 'Api');
api.root.addResource('login').addMethod('POST', new apigateway.LambdaIntegration(rolegate('Login', 'login.handler')));

const reports = new lambda.Function(stack, 'Reports', {
  runtime,
  code: lambda.Code.fromAsset('src'),
  handler: 'reports.handler',
});
api.root.resourceForPath('/reports/{id}').addMethod('GET', new apigateway.LambdaIntegration(reports), { authorizer });
