import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The services whose packaged templates are stored. `plugin/audit.slow.ts` holds the files to what packaging gives. */
export const STORED = { rest: { http: 'GET /admin/ping' }, 'http-api': { httpApi: 'GET /admin/ping' } };
export const storedPath = (name) => join(__dirname, `../cases/templates/${name}.json`);
export const storedResources = (name) => JSON.parse(readFileSync(storedPath(name), 'utf8')).Resources;

// Open routes, as another plugin may add them.
export const JOBS = {
  Jobs: {
    Type: 'AWS::ApiGateway::Resource',
    Properties: {
      RestApiId: { Ref: 'ApiGatewayRestApi' },
      ParentId: { Ref: 'ApiGatewayResourceAdmin' },
      PathPart: 'jobs',
    },
  },
  JobsPost: {
    Type: 'AWS::ApiGateway::Method',
    Properties: {
      RestApiId: { Ref: 'ApiGatewayRestApi' },
      ResourceId: { Ref: 'Jobs' },
      HttpMethod: 'POST',
      AuthorizationType: 'NONE',
    },
  },
};
export const HOOK = {
  HookApi: { Type: 'AWS::ApiGatewayV2::Api', Properties: { Name: 'hook', ProtocolType: 'HTTP' } },
  HookRoute: { Type: 'AWS::ApiGatewayV2::Route', Properties: { ApiId: { Ref: 'HookApi' }, RouteKey: 'POST /hook' } },
};
