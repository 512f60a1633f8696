import { parse } from 'yaml';
import { auditTemplate } from '../../lib/route-files/audit';
import { HOOK, JOBS, STORED, storedResources } from '../support/templates';

function extended(resources, extensions) {
  const changed = structuredClone(resources);
  for (const [id, { Properties }] of Object.entries(extensions)) Object.assign(changed[id].Properties, Properties);
  return changed;
}

test.each(Object.keys(STORED))('the template %s has nothing open', (name) => {
  expect(auditTemplate(storedResources(name))).toEqual([]);
});

test.each([
  ['POST /admin/jobs', JOBS],
  ['POST /hook', HOOK],
])('%s is named as open, with lines that guard it', (subject, added) => {
  const open = { ...storedResources('rest'), ...added };
  const warnings = auditTemplate(open);
  expect(warnings).toEqual([expect.stringContaining(`left open: ${subject}: Has no authorizer`)]);
  const { Resources, extensions } = parse(warnings[0].replace(/^.*\n/, '')).resources;
  expect(auditTemplate(extended({ ...open, ...Resources }, extensions))).toEqual([]);
});

test('a route that has lost its authorizer is named', () => {
  const extensions = { ApiGatewayMethodAdminPingGet: { Properties: { AuthorizationType: 'NONE' } } };
  expect(auditTemplate(extended(storedResources('rest'), extensions))).toEqual([
    expect.stringContaining('left open: GET /admin/ping: Has no'),
  ]);
});

test.each([
  ['RolegateAuthorizerApiGatewayAuthorizer', { AuthorizerResultTtlInSeconds: 300 }, 'cache is on'],
  [
    'RolegateAuthorizerApiGatewayAuthorizer',
    { IdentitySource: 'method.request.header.Authorization' },
    'remove IdentitySource',
  ],
  ['RolegateAuthorizerApiGatewayAuthorizer', { Type: 'TOKEN' }, "does not receive the request's path"],
  [
    'HttpApiAuthorizerRolegateAuthorizer',
    { IdentitySource: ['$request.header.Authorization'] },
    'remove IdentitySource',
  ],
  ['HttpApiAuthorizerRolegateAuthorizer', { EnableSimpleResponses: true }, 'remove EnableSimpleResponses'],
])('the audit fails if %s is given %j', (id, Properties, message) => {
  const resources = storedResources(id.startsWith('HttpApi') ? 'http-api' : 'rest');
  expect(() => auditTemplate(extended(resources, { [id]: { Properties } }))).toThrow(message);
});

test.each([
  ['Stage', { CacheClusterEnabled: true }, 1],
  ['Stage', { CacheClusterEnabled: { Ref: 'IsProduction' } }, 1],
  ['Deployment', { StageDescription: { CacheClusterEnabled: 'true' } }, 1],
  ['Stage', { CacheClusterEnabled: 'false' }, 0],
])('a %s with %j gives %i warning of its response cache', (type, Properties, count) => {
  const warnings = auditTemplate({
    ...storedResources('rest'),
    Live: { Type: `AWS::ApiGateway::${type}`, Properties },
  });
  expect(warnings).toEqual(
    Array(count).fill(expect.stringMatching(/^Live turns on .* one caller's response to another/)),
  );
});
