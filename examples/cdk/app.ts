// rolegate in a CDK application. `npx rolegate setup shop-gate` makes the database stack.
import { App, aws_apigateway as apigateway, aws_lambda as lambda, Stack } from 'aws-cdk-lib';
import { Rolegate } from 'rolegate/cdk';

const stack = new Stack(new App(), 'Reports');

// Without cloudWatchRole: false, CDK overwrites the role with which API Gateway writes logs in the whole Region.
const api = new apigateway.RestApi(stack, 'Api', { cloudWatchRole: false });

const gate = new Rolegate(stack, 'Gate', { stack: 'shop-gate' });
gate.guard(api, { except: ['GET /health'] });

const reports = new lambda.Function(stack, 'Reports', {
  runtime: lambda.Runtime.NODEJS_24_X,
  code: lambda.Code.fromInline("exports.handler = async () => ({ statusCode: 200, body: 'A report' });"),
  handler: 'index.handler',
});
for (const path of ['/health', '/reports/{id}'])
  api.root.resourceForPath(path).addMethod('GET', new apigateway.LambdaIntegration(reports));
