import * as z from 'zod';
import { type Declared, type Reading, serverlessWaysIn } from '../gateway/declared/serverless';
import { parseInput } from '../manage/schemas';

export interface LambdaFunction {
  handler?: string;
  name?: string;
  role?: unknown;
  environment?: Record<string, unknown>;
  events?: Record<string, unknown>[];
  package?: { patterns?: string[]; artifact?: string; individually?: boolean };
  [other: string]: unknown;
}

/** What the plugin reads and changes of a Serverless service. */
export type Service = {
  provider: {
    stage?: string;
    environment?: Record<string, unknown>;
    vpc?: object;
    iam?: { role?: { permissionsBoundary?: unknown } };
    apiGateway?: { restApiId?: unknown };
    httpApi?: { id?: unknown; cors?: unknown; authorizers?: Record<string, object> };
    compiledCloudFormationTemplate?: { Resources: Record<string, { Type: string; DependsOn?: string[] }> };
  };
  functions: Record<string, LambdaFunction>;
  package: { patterns?: string[] };
  resources?: { Resources?: Record<string, { Type: string; Properties?: Record<string, unknown> }> };
  custom?: { rolegate?: unknown; 'serverless-offline'?: Record<string, unknown> };
  setFunctionNames(options: object): void;
};

/** `false` leaves a function out, and a path such as `/auth` goes before its routes. */
const placement = z
  .union([z.boolean(), z.string().regex(/^(\/[\w.~-]+)*\/?$/)], 'must be false, or a path such as /auth')
  .optional();
const ids = z.union([z.string(), z.array(z.unknown())]).optional();

const schema = z.strictObject({
  except: z.array(z.string()).default([]),
  login: placement,
  manage: placement,
  console: placement,
  api: z.enum(['http', 'httpApi']).optional(),
  environment: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
  subnetIds: ids,
  securityGroupIds: ids,
});

export type Options = z.infer<typeof schema>;

export function readOptions({ custom }: Service): Options {
  const wrapped = z.object({ custom: z.object({ rolegate: schema }) });
  return parseInput(wrapped, { custom: { rolegate: custom?.rolegate ?? {} } }).custom.rolegate;
}

export const waysInto = (service: Service, folder: string, parts?: Reading['parts']): Declared[] =>
  serverlessWaysIn(service, { folder, withPlugin: true, parts });
