import * as z from 'zod';
import { type Options, optionsSchema } from '../deploy/options';
import { parseInput } from '../manage/input-schemas';
import { type Declared, type ServiceSetup, serverlessEntryPoints } from '../route-files/serverless';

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
  package: { patterns?: string[]; artifact?: string; path?: string };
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

export function readOptions({ custom }: Service): Options {
  const wrapped = z.object({ custom: z.object({ rolegate: optionsSchema }) });
  return parseInput(wrapped, { custom: { rolegate: custom?.rolegate ?? {} } }).custom.rolegate;
}

export const entryPointsOf = (service: Service, folder: string, parts?: ServiceSetup['parts']): Declared[] =>
  serverlessEntryPoints(service, { folder, withPlugin: true, parts });
