// rolegate in a CDK application, in front of one function. `npx rolegate setup shop-gate` makes the database stack.
import { dirname } from 'node:path';
import {
  App,
  aws_apigateway as apigateway,
  Duration,
  Fn,
  aws_iam as iam,
  aws_lambda as lambda,
  Stack,
} from 'aws-cdk-lib';

const DATABASE_STACK = 'shop-gate';
const exported = (name: string): string => Fn.importValue(`${DATABASE_STACK}-${name}`);

const stack = new Stack(new App(), 'Reports');
const runtime = lambda.Runtime.NODEJS_24_X;
const code = lambda.Code.fromAsset(dirname(require.resolve('rolegate/build/authorizer.js')));

const withDatabase = (name: string, handler: string, seconds: number, memorySize = 1024): lambda.Function =>
  new lambda.Function(stack, name, {
    runtime,
    code,
    handler,
    memorySize,
    timeout: Duration.seconds(seconds),
    environment: { DATABASE_URL: exported('DatabaseUrl'), JWT_SECRET_ARN: exported('JwtSecretArn') },
    initialPolicy: [
      new iam.PolicyStatement({
        actions: ['secretsmanager:GetSecretValue'],
        resources: [exported('DatabaseSecretArn'), exported('JwtSecretArn')],
      }),
      new iam.PolicyStatement({
        actions: ['rds-data:ExecuteStatement', 'rds-data:*Transaction'],
        resources: [exported('ClusterArn')],
      }),
    ],
  });

const api = new apigateway.RestApi(stack, 'Api');
function route(request: string, handler: lambda.Function, options?: apigateway.MethodOptions): void {
  const [method, path] = request.split(' ');
  api.root.resourceForPath(path).addMethod(method, new apigateway.LambdaIntegration(handler), options);
}

// rolegate's own routes check their callers themselves, and need no authorizer.
const login = withDatabase('Login', 'login.handler', 29);
for (const request of ['POST /login', 'POST /logout', 'GET /me', 'POST /me/password', 'POST /me/check'])
  route(request, login);
route('ANY /manage/{proxy+}', withDatabase('Manage', 'manage.handler', 29, 2048));
route('GET /console', new lambda.Function(stack, 'Console', { runtime, code, handler: 'console.handler' }));

api.addGatewayResponse('Unauthorized', {
  type: apigateway.ResponseType.UNAUTHORIZED,
  responseHeaders: { 'WWW-Authenticate': "'Bearer'" },
  templates: {
    'application/json': '{"type":"about:blank","title":"Unauthorized","status":401,"code":"unauthenticated"}',
  },
});

const authorizer = new apigateway.RequestAuthorizer(stack, 'Gate', {
  handler: withDatabase('Authorizer', 'authorizer-preloaded.handler', 10),
  identitySources: [],
  resultsCacheTtl: Duration.seconds(0),
});

// Give each route of your own the authorizer.
const reports = new lambda.Function(stack, 'Reports', {
  runtime,
  code: lambda.Code.fromInline("exports.handler = async () => ({ statusCode: 200, body: 'A report' });"),
  handler: 'index.handler',
});
route('GET /reports/{id}', reports, { authorizer });
