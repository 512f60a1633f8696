import * as z from 'zod';
import { parseInput } from '../manage/input-schemas';
import { type Declared, type ServiceSetup, serverlessEntryPoints } from '../route-files/serverless';
import { STACK_NAME, STACK_NAME_RULE } from '../settings/stack';

export interface LambdaFunction {
  handler?: string;
  name?: string;
  role?: unknown;
  environment?: Record<string, unknown>;
  events?: Record<string, unknown>[];
  package?: { patterns?: string[]; artifact?: string; individually?: boolean };
  [other: string]: unknown;
}

export interface Resource {
  Type: string;
  Properties?: Record<string, unknown>;
  DependsOn?: string[];
  Metadata?: object;
}

/** What the plugin reads and changes of a Serverless service. */
export type Service = {
  service: string;
  plugins?: unknown;
  layers?: Record<string, { path?: string }>;
  provider: {
    stage?: string;
    domain?: unknown;
    domains?: unknown;
    environment?: Record<string, unknown>;
    vpc?: object;
    layers?: unknown[];
    iam?: { role?: unknown };
    rolePermissionsBoundary?: unknown;
    apiGateway?: {
      restApiId?: unknown;
      restApiRootResourceId?: unknown;
      restApiResources?: object;
      apiKeySourceType?: unknown;
    };
    httpApi?: { id?: unknown; cors?: unknown; authorizers?: Record<string, object> };
    compiledCloudFormationTemplate?: { Resources: Record<string, Resource> };
    /** What `deploy function` has found on AWS. */
    remoteFunctionData?: { Configuration?: unknown };
  };
  functions: Record<string, LambdaFunction>;
  package: { patterns?: string[]; artifact?: string };
  resources?: { Resources?: Record<string, Resource> };
  custom?: { 'serverless-offline'?: Record<string, unknown>; [plugin: string]: unknown };
  setFunctionNames(options: object): void;
  getAllFunctions(): string[];
};

/** The service's own CloudFormation resources, to add to. */
export function resourcesOf(service: Service): Record<string, Resource> {
  const Resources = service.resources?.Resources ?? {};
  service.resources = { ...service.resources, Resources };
  return Resources;
}

export const compiledResources = ({ provider }: Service): Record<string, Resource> =>
  provider.compiledCloudFormationTemplate?.Resources ?? {};

/** The logical id of one of the service's functions, once it is compiled. */
export function lambdaIdOf(service: Service, name = ''): string | undefined {
  const isIt = ({ Type, Properties }: Resource): boolean =>
    Type === 'AWS::Lambda::Function' && Properties?.FunctionName === service.functions[name]?.name;
  return Object.entries(compiledResources(service)).find(([, resource]) => isIt(resource))?.[0];
}

/** `false` leaves a function out, and a path such as `/auth` goes before its routes. */
const placement = z
  .union([z.boolean(), z.string().regex(/^(\/[\w.~-]+)*\/?$/)], 'must be false, or a path such as /auth')
  .optional();
const ids = z.union([z.string(), z.array(z.unknown())]).optional();

const schema = z.strictObject({
  // Empty for none, which is what a variable with no value gives.
  stack: z
    .string()
    .refine((name) => name === '' || STACK_NAME.test(name), STACK_NAME_RULE)
    .optional(),
  except: z.array(z.string()).default([]),
  login: placement,
  manage: placement,
  console: placement,
  basePath: z
    .string()
    .regex(/^(\/[\w.~-]+)*\/?$/, 'must be a path such as /v1')
    .optional(),
  api: z.enum(['http', 'httpApi']).optional(),
  environment: z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.looseObject({})])).optional(),
  subnetIds: ids,
  securityGroupIds: ids,
});

export type Options = z.infer<typeof schema>;

export function readOptions({ custom }: Service): Options {
  const wrapped = z.object({ custom: z.object({ rolegate: schema }) });
  return parseInput(wrapped, { custom: { rolegate: custom?.rolegate ?? {} } }).custom.rolegate;
}

export const entryPointsOf = (service: Service, folder: string, parts?: ServiceSetup['parts']): Declared[] =>
  serverlessEntryPoints(service, { folder, withPlugin: true, parts });
