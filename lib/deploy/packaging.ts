import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { isAbsolute, join, posix } from 'node:path';
import { zipSync } from 'fflate';
import type { Part } from '../gateway/declared/own-functions';
import { readEnvFile } from '../settings/environment';
import type { Environment, Settings } from '../settings/settings';
import { deployableSettings, networkOf } from './deployable';
import { giveSettings, usesDatabase } from './environment';
import { trimArtifacts } from './footprint';
import { bundleFolder, type Parts } from './own-parts';
import { databaseRights, GATEWAY_RESPONSES, roleFor } from './resources';
import type { LambdaFunction, Options, Service } from './service';

function zipOf(part: Part, folder: string, { database }: Settings): Uint8Array {
  const libraries = usesDatabase(part)
    ? readdirSync(join(bundleFolder(folder), 'libraries')).filter((file) => file.endsWith('.js'))
    : [];
  const names = [
    `${part}.js`,
    ...(part === 'authorizer' ? ['authorizer-preloaded.mjs'] : []),
    ...libraries.map((file) => `libraries/${file}`),
  ];
  const files = Object.fromEntries(
    names.map((name) => [`build/${name}`, readFileSync(join(bundleFolder(folder), name))]),
  );
  const caFile = database.driver === 'mysql' && usesDatabase(part) ? database.caFile : undefined;
  if (caFile && !isAbsolute(caFile)) files[posix.normalize(caFile)] = readFileSync(join(folder, caFile));
  // With a fixed time, the same code makes the same file, and is not deployed again. The mode lets Lambda read it.
  return zipSync(files, { mtime: new Date(2000, 0), os: 3, attrs: 0o100644 << 16 });
}

export interface Packaging {
  writeArtifacts(): void;
  /** Only once the service's own role is made, which would otherwise get the rights for a VPC too. */
  joinNetwork(): void;
  orderDeployment(): void;
}

/** Checks the settings, and gives each part its own, with a role and an artifact. */
export function preparePackaging(
  service: Service,
  folder: string,
  options: Options,
  parts: Parts,
  env: Environment,
  warn: (message: string) => void,
): Packaging {
  const settings = deployableSettings(env);
  const { provider } = service;
  const isMysql = settings.database.driver === 'mysql';
  const vpc = networkOf(options, env) ?? (isMysql ? provider.vpc : undefined);
  if (isMysql && !vpc) warn('VPC_SUBNET_IDS is not set, so the database has to be public.');
  giveSettings(service, options, parts, env, undefined);

  const resources = { ...service.resources?.Resources };
  service.resources = { ...service.resources, Resources: resources };
  const own = [...parts].map(([part, name]): [Part, string, LambdaFunction] => [
    part,
    name,
    service.functions[name] as LambdaFunction,
  ]);
  const vpcOf = (part: Part, definition: LambdaFunction): unknown =>
    definition.vpc ?? (usesDatabase(part) ? vpc : undefined);
  for (const [part, name, definition] of own) {
    definition.handler = `build/${part === 'authorizer' ? 'authorizer-preloaded' : part}.handler`;
    definition.package = { individually: true, artifact: `.serverless/${name}.zip` };
    if (definition.role !== undefined) continue;
    const id = `Rolegate${part.replace(/^./, (first) => first.toUpperCase())}Role`;
    definition.role = id;
    resources[id] = roleFor(
      definition.name as string,
      usesDatabase(part) ? databaseRights(settings) : [],
      !!vpcOf(part, definition),
      provider.iam?.role?.permissionsBoundary,
    );
  }

  const holdsSecrets = Object.keys(readEnvFile(join(folder, '.env'))).some((name) =>
    /^(DATABASE_URL|JWT_SECRET|AWS_SECRET)/.test(name),
  );
  if (holdsSecrets) warn(".env is left out of your functions' artifacts, since it holds rolegate's database or key.");
  trimArtifacts(service, folder, holdsSecrets ? ['.env'] : []);

  return {
    writeArtifacts() {
      mkdirSync(join(folder, '.serverless'), { recursive: true });
      for (const [part, name] of own)
        writeFileSync(join(folder, '.serverless', `${name}.zip`), zipOf(part, folder, settings));
    },
    joinNetwork() {
      for (const [part, , definition] of own) definition.vpc = vpcOf(part, definition) ?? null;
    },
    orderDeployment() {
      const compiled = provider.compiledCloudFormationTemplate?.Resources ?? {};
      if (provider.apiGateway?.restApiId)
        warn('The REST API is defined elsewhere, so its 401 and 403 responses are left as they are.');
      if (!compiled.ApiGatewayRestApi) return;
      const responses = (): [string, { Properties?: Record<string, unknown> }][] =>
        Object.entries(resources).filter(([, { Type }]) => Type === 'AWS::ApiGateway::GatewayResponse');
      for (const [id, response] of Object.entries(GATEWAY_RESPONSES)) {
        const isGiven = responses().some(
          ([, { Properties }]) => Properties?.ResponseType === response.Properties.ResponseType,
        );
        if (!isGiven) resources[id in resources ? `Rolegate${id}` : id] = response;
      }
      // A gateway response takes effect only with a deployment that is made after it.
      for (const deployment of Object.values(compiled).filter(({ Type }) => Type === 'AWS::ApiGateway::Deployment')) {
        deployment.DependsOn = [...(deployment.DependsOn ?? []), ...responses().map(([id]) => id)];
      }
    },
  };
}
