// Payload 1.0 puts a custom domain's API mapping before the path, and the route $default has no template to find it by.

import { restEvent } from '../support/events';
import { demoInstance } from '../support/instance';
import { fileWith, jsonOn } from '../support/run';
import { statusOf } from '../support/tutorial';

const OWN_DOMAIN = 'a1b2c3d4e5.execute-api.us-east-1.amazonaws.com';

test.each([
  ['api.example.com', '$default', '/shop', 500],
  [undefined, '$default', '/shop', 500],
  ['a1b2c3d4e5.execute-api.example.com', '$default', '/shop', 500],
  ['api.example.com', '/{proxy+}', '/shop', 401],
  [OWN_DOMAIN, '$default', '', 401],
])('on the domain %s and the route %s, %s/admin/hello gets %d', async (domainName, route, prefix, status) => {
  const app = await demoInstance();
  const event = { ...restEvent('/admin/hello', { route, prefix }), version: '1.0' };
  Object.assign(event.requestContext, { stage: '$default', domainName });
  expect(await statusOf(app.authorize(event), 'http')).toBe(status);
  expect(app.logs.at(-1).reason).toMatch(status === 500 ? 'AuthorizerPayloadFormatVersion to 2.0' : 'missing-role');
});

const BUNDLE = 'node_modules/rolegate/build/authorizer.handler';
const FILES = {
  CloudFormation: (version, path) => ({
    Resources: {
      Function: { Type: 'AWS::Lambda::Function', Metadata: { 'rolegate:handler': 'authorizer' } },
      Gate: {
        Type: 'AWS::ApiGatewayV2::Authorizer',
        Properties: {
          AuthorizerType: 'REQUEST',
          AuthorizerUri: { Ref: 'Function' },
          AuthorizerPayloadFormatVersion: version,
        },
      },
      Route: {
        Type: 'AWS::ApiGatewayV2::Route',
        Properties: {
          RouteKey: path === '$default' ? path : `ANY ${path}`,
          AuthorizationType: 'CUSTOM',
          AuthorizerId: { Ref: 'Gate' },
        },
      },
    },
  }),
  SAM: (version, Path) => ({
    Globals: {
      HttpApi: {
        Auth: {
          DefaultAuthorizer: 'Gate',
          Authorizers: { Gate: { FunctionArn: 'Gate.Arn', AuthorizerPayloadFormatVersion: Number(version) } },
        },
      },
    },
    Resources: {
      Gate: { Type: 'AWS::Serverless::Function', Properties: { Handler: BUNDLE } },
      App: {
        Type: 'AWS::Serverless::Function',
        Properties: { Events: { All: { Type: 'HttpApi', Properties: { Path } } } },
      },
    },
  }),
  Serverless: (payloadVersion, path) => ({
    provider: { httpApi: { authorizers: { gate: { type: 'request', functionName: 'gate', payloadVersion } } } },
    functions: {
      gate: { handler: BUNDLE },
      app: { events: [{ httpApi: { method: 'ANY', path, authorizer: { name: 'gate' } } }] },
    },
  }),
  OpenAPI: (authorizerPayloadFormatVersion, path) => ({
    components: {
      securitySchemes: {
        gate: { 'x-amazon-apigateway-authorizer': { type: 'request', authorizerPayloadFormatVersion } },
      },
    },
    paths: { [path.replace('$', '/$')]: { 'x-amazon-apigateway-any-method': { security: [{ gate: [] }] } } },
  }),
};

test.each(Object.keys(FILES))('lint --routes reports payload 1.0 on $default in %s, and nowhere else', async (kind) => {
  const rules = fileWith('rules: [{ pattern: /**, roles: [IS_AUTHENTICATED_ANONYMOUSLY] }]');
  async function findings(version, path) {
    const routes = fileWith(JSON.stringify(FILES[kind](version, path)), 'routes.json');
    return (await jsonOn()(['lint', '--file', rules, '--routes', routes])).findings;
  }
  expect(await findings('1.0', '$default')).toEqual([
    { code: 'authorizer-misconfigured', subject: 'ANY $default', message: expect.stringMatching(/Version: "2\.0"/) },
  ]);
  expect([await findings('2.0', '$default'), await findings('1.0', '/{proxy+}')]).toEqual([[], []]);
});
