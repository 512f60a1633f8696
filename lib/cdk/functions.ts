import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  type CfnResource,
  Duration,
  aws_iam as iam,
  aws_lambda as lambda,
  aws_logs as logs,
  Stage,
  Token,
} from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import * as z from 'zod';
import {
  capitalized,
  handlerInZip,
  RUNTIME,
  SIZES,
  servingParts,
  settingsFor,
  usesDatabase,
} from '../deploy/functions';
import { type Options, optionsSchema } from '../deploy/options';
import { databaseStatements } from '../deploy/permissions';
import { forAws, isDeployed, NEEDS_TEXT, type ResolvedEnv, withStandIns } from '../deploy/references';
import { deployableSettings, NO_NETWORK, networkOf } from '../deploy/validate-for-aws';
import { zipOf } from '../deploy/zip';
import { parseInput } from '../manage/input-schemas';
import { METADATA } from '../route-files/cloudformation';
import type { HandlerName } from '../route-files/detect-handler';
import type { EntryPoint } from '../route-files/entry-points';
import { type Environment, listSettings } from '../settings/settings';
import { warn } from './audit';

export interface Gate {
  options: Options;
  /** The settings that are plain text. */
  env: Environment;
  parts: ReturnType<typeof servingParts>;
  /** Makes the function at the first call. */
  functionOf(part: HandlerName): lambda.Function;
  /** Those of the APIs that have been guarded so far. */
  entryPoints: EntryPoint[];
}

/** A value with a token in it is known only to CloudFormation. */
function settingsIn({ environment = {} }: Options): ResolvedEnv {
  const given = Object.entries(environment).filter(([, value]) => value !== false && value !== '');
  const known = listSettings(
    given.find(([name, value]) => name === 'OIDC_PROVIDERS' && !Token.isUnresolved(value))?.[1] as string,
  );
  const env: Record<string, string> = {};
  const references: Record<string, string> = {};
  for (const [name, value] of given) {
    const isReference = typeof value === 'object' || Token.isUnresolved(value);
    if (!isDeployed(name, known)) throw new Error(`props.environment: ${name} is not one of rolegate's settings.`);
    if (isReference && NEEDS_TEXT.test(name))
      throw new Error(`${name} has to be plain text, so that it can be checked.`);
    (isReference ? references : env)[name] = isReference ? Token.asString(value) : String(value);
  }
  const sources = Object.fromEntries(given.map(([name]) => [name, 'props.environment']));
  return { env, references, sources, referenceSources: {}, warnings: [] };
}

export function createGate(scope: Construct, props: unknown): Gate {
  const { props: options } = parseInput(z.object({ props: optionsSchema.omit({ api: true }) }), { props });
  const resolved = forAws(settingsIn(options), options.stack, 'props.');
  const { env, references } = resolved;
  const settings = deployableSettings(withStandIns(resolved), process.cwd());
  const network = networkOf(options, env);
  for (const line of resolved.warnings) warn(line);
  if (settings.database.driver === 'mysql' && !network) warn(NO_NETWORK);

  function codeOf(part: HandlerName): lambda.Code {
    const zip = join(String(Stage.of(scope)?.outdir), `rolegate-${part}-${scope.node.addr}.zip`);
    writeFileSync(zip, zipOf(part, join(__dirname, '../build'), process.cwd(), settings));
    return lambda.Code.fromAsset(zip);
  }

  function createFunction(part: HandlerName, id: string): lambda.Function {
    const logGroup = new logs.LogGroup(scope, `${id}Logs`);
    const role = new iam.Role(scope, `${id}Role`, { assumedBy: new iam.ServicePrincipal('lambda.amazonaws.com') });
    logGroup.grantWrite(role);
    for (const { Action, Resource } of usesDatabase(part) ? databaseStatements({ ...resolved, options }, settings) : [])
      role.addToPolicy(
        new iam.PolicyStatement({ actions: Action, resources: Resource.map((arn) => Token.asString(arn)) }),
      );
    const variables = Object.entries(settingsFor(part, { ...env, ...references }, options));
    const created = new lambda.Function(scope, id, {
      runtime: new lambda.Runtime(RUNTIME, lambda.RuntimeFamily.NODEJS),
      code: codeOf(part),
      handler: handlerInZip(part),
      memorySize: SIZES[part].memorySize,
      timeout: Duration.seconds(SIZES[part].timeout),
      environment: Object.fromEntries(variables.map(([name, value]) => [name, Token.asString(value)])),
      logGroup,
      role,
    });
    const resource = created.node.defaultChild as CfnResource;
    resource.addMetadata(METADATA.handler, part);
    if (network && usesDatabase(part)) {
      resource.addPropertyOverride('VpcConfig', {
        SubnetIds: network.subnetIds,
        SecurityGroupIds: network.securityGroupIds,
      });
      role.addManagedPolicy(iam.ManagedPolicy.fromAwsManagedPolicyName('service-role/AWSLambdaVPCAccessExecutionRole'));
    }
    return created;
  }

  const functionOf = (part: HandlerName): lambda.Function =>
    (scope.node.tryFindChild(capitalized(part)) as lambda.Function | undefined) ??
    createFunction(part, capitalized(part));
  const parts = servingParts(options, 'props.');
  parts.forEach(functionOf);
  return { options, env, parts, functionOf, entryPoints: [] };
}
