// An OpenAPI document can stand alone, or be inside a template or a Terraform plan. Each way has to name the same routes.

import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readRoutesFile } from '../../lib/route-files/read';
import { ROOT } from '../support/machine';
import { fileWith } from '../support/run';
import { storedResources } from '../support/templates';

function documentWith(ours, theirs, more = {}) {
  const scheme = (authorizerUri) => ({
    'x-amazon-apigateway-authorizer': { type: 'request', authorizerResultTtlInSeconds: 0, authorizerUri, ...more },
  });
  const get = (security) => ({ get: { security } });
  return {
    security: [{ gate: [] }],
    paths: { '/root': get(undefined), '/ours': get([{ gate: [] }]), '/theirs': get([{ old: [] }]), '/open': get([]) },
    components: { securitySchemes: { gate: scheme(ours), old: scheme(theirs) } },
  };
}

const guardsIn = (file) =>
  Object.fromEntries(
    readRoutesFile(file, { env: {} })
      .entryPoints.filter(({ route }) => /^\/(root|ours|theirs|open)$/.test(route?.path))
      .map(({ route, guard }) => [route.path, guard]),
  );
const jsonFile = (content) => fileWith(JSON.stringify(content), 'routes.json');
const uriOf = (id) => ({ 'Fn::Sub': `arn:aws:apigateway:x:lambda:path/functions/\${${id}.Arn}/invocations` });
const EXPECTED = { '/root': 'none', '/ours': 'rolegate', '/theirs': 'other', '/open': 'none' };

test.each([
  ['AWS::ApiGateway::RestApi', {}, EXPECTED],
  ['AWS::ApiGatewayV2::Api', { authorizerPayloadFormatVersion: '2.0' }, { ...EXPECTED, '/root': 'unknown' }],
])(
  "in the Body of an %s, the root's security and another function's authorizer do not count",
  (Type, more, expected) => {
    const Body = documentWith(uriOf('RolegateAuthorizerLambdaFunction'), uriOf('AppLambdaFunction'), more);
    const Resources = { ...storedResources('rest'), Partners: { Type, Properties: { Body } } };
    expect(guardsIn(jsonFile({ Resources }))).toEqual(expected);
  },
);

test("nor do they in SAM's DefinitionBody", () => {
  const lambda = (Handler) => ({ Type: 'AWS::Serverless::Function', Properties: { Handler } });
  const DefinitionBody = documentWith(uriOf('Gate'), uriOf('Old'));
  const Api = { Type: 'AWS::Serverless::Api', Properties: { DefinitionBody } };
  const file = jsonFile({ Resources: { Gate: lambda('gate.handler'), Old: lambda('old.handler'), Api } });
  writeFileSync(join(dirname(file), 'gate.js'), "exports.handler = require('rolegate/authorizer').handler;");
  writeFileSync(join(dirname(file), 'old.js'), 'exports.handler = async () => ({});');
  expect(guardsIn(file)).toEqual(EXPECTED);
});

test('nor in the body of a Terraform resource', () => {
  const state = JSON.parse(readFileSync(join(ROOT, 'test/cases/terraform/faults.state.json'), 'utf8'));
  const { resources } = state.values.root_module;
  const { invoke_arn } = resources.find(({ values }) => /authorizer/.test(values.handler)).values;
  const body = JSON.stringify(documentWith(invoke_arn, invoke_arn.replace('/invocations', '-old/invocations')));
  resources.push({ address: 'partners', mode: 'managed', type: 'aws_api_gateway_rest_api', values: { body } });
  expect(guardsIn(jsonFile(state))).toEqual(EXPECTED);
});

test('a document by itself cannot say whose an authorizer is, and lint says so', () => {
  const file = jsonFile(documentWith('a', 'b'));
  expect(guardsIn(file)).toEqual({ ...EXPECTED, '/theirs': 'rolegate' });
  expect(readRoutesFile(file, { env: {} }).notes).toEqual([expect.stringContaining("was taken to be rolegate's")]);
});
