import { describeOpen } from '../route-files/audit';
import { otherPlugins } from '../route-files/serverless';
import { readSetting } from '../settings/settings';
import { addOwnParts, addSessionPages, type ManagedFunctions, shortenNames, unwrapped } from './add-functions';
import {
  answerPreflights,
  configureHttpApiCors,
  entryPointsToGuard,
  nameAuthorizer,
  protectRoutes,
  refuseIdleException,
} from './attach-authorizer';
import { envFilesOf } from './env/dotenv-files';
import { findSettings } from './env/resolve';
import { hideFromBundlers, showAgain, showOnlyToOffline } from './hide-from-bundlers';
import { lifecycle, reporting, type Serverless } from './hooks';
import { serveRefusalPages } from './offline/browser-refusals';
import { prepareOffline, rootOffline } from './offline/prepare';
import { type Packaging, preparePackaging } from './package/artifacts';
import { annotateTemplate, auditService } from './package/audit';
import { trimArtifacts } from './package/exclude-patterns';
import { addGatewayResponses } from './package/gateway-responses';
import { entryPointsOf, readOptions } from './service';
import type { PluginState } from './state';
import { cautions } from './warnings';

type Flags = Record<string, unknown>;
type Log = Record<'warning' | 'notice', (message: string) => void>;

/** Adds rolegate's functions to the service, and puts its routes behind the authorizer. */
function setUp({ service, configurationInput }: Serverless, folder: string, flags: Flags, log: Log): PluginState {
  const options = readOptions(service);
  const parts = addOwnParts(service, folder, options);
  const envFiles = envFilesOf(folder, String(flags.stage ?? service.provider.stage), {
    useDotenv: !!configurationInput.useDotenv,
    hasDotenvPlugin: JSON.stringify(configurationInput.plugins).includes('dotenv-plugin'),
  });
  const found = findSettings(service, options, parts, envFiles);
  const signInRoute = readSetting('SESSION_COOKIE', found.env) ? addSessionPages(service, folder, parts) : undefined;
  if (readSetting('CORS_ORIGINS', found.env)) answerPreflights({ service, folder, options, parts });
  const hasHttpApi = entryPointsOf(service, folder).some(({ route }) => route?.api === 'httpApi');
  const aboutCors = configureHttpApiCors(service, found.env);
  service.setFunctionNames(flags);
  shortenNames(service, parts);
  const wiring = { service, folder, options, parts, prebuilt: unwrapped(service, folder, parts) };
  protectRoutes(wiring);
  return {
    ...found,
    ...wiring,
    warnings: [...found.warnings, ...(hasHttpApi ? aboutCors : []), ...cautions(wiring)],
    signInRoute,
    envFiles,
    tell: (message) => log.notice(`rolegate: ${message}`),
    warn: (message) => log.warning(`rolegate: ${message}`),
  };
}

/** serverless-offline serves only the functions' events. It cannot see a route that an exception may name elsewhere. */
function protectOffline(setup: PluginState): void {
  protectRoutes(setup);
  const entryPoints = entryPointsToGuard(setup);
  if (otherPlugins(setup.service.plugins).length === 0) refuseIdleException(setup, entryPoints);
  entryPoints.flatMap(describeOpen).forEach(setup.warn);
}

function joinOffline(serverless: Serverless, setup: PluginState, flags: Flags): void {
  const { first, last } = lifecycle(serverless);
  const { service, prebuilt } = setup;
  for (const event of ['before:offline:start', 'before:offline:start:init']) {
    first(event, () => hideFromBundlers(service, prebuilt));
    last(event, async () => {
      showAgain(service, prebuilt);
      protectOffline(setup);
      await prepareOffline(setup, flags, serverless.serviceDir);
      showOnlyToOffline(service, prebuilt);
    });
  }
  if (setup.signInRoute) serveRefusalPages(serverless, rootOffline(service, flags), setup.signInRoute);
}

const ARTIFACTS_MADE = 'after:package:createDeploymentArtifacts';

function joinPackaging(serverless: Serverless, setup: PluginState, flags: Flags): void {
  const { first, last } = lifecycle(serverless);
  const { service, prebuilt } = setup;
  let packaging: Packaging;
  first('before:package:cleanup', () => {
    if (!serverless.pluginManager.hooks[ARTIFACTS_MADE]?.some(({ pluginName }) => pluginName === 'rolegate'))
      throw new Error(
        'The step that makes the artifacts is turned off, as "serverless dev" does, so the authorizer would be deployed without its code. Use "serverless offline" or "serverless deploy".',
      );
    packaging = preparePackaging(setup);
    trimArtifacts(setup, serverless.pluginManager.plugins);
  });
  first('before:package:createDeploymentArtifacts', () => hideFromBundlers(service, prebuilt));
  last(ARTIFACTS_MADE, () => {
    showAgain(service, prebuilt);
    packaging.writeArtifacts();
  });
  first('before:package:compileFunctions', () => packaging.attachVpc());
  // Once more, for the events that other plugins have added since.
  last('after:package:compileFunctions', () => protectRoutes(setup));
  last('after:package:compileEvents', () => {
    addGatewayResponses(setup);
    nameAuthorizer(setup);
  });
  last('before:package:finalize', () => packaging.addRoles());
  // Before a plugin moves resources into nested stacks, and again for what is added later.
  first('after:aws:package:finalize:mergeCustomProviderResources', () => annotateTemplate(setup));
  last('before:aws:package:finalize:saveServiceState', () => annotateTemplate(setup));
  const told = new Set<string>();
  // A plugin can still change the template on its way to S3, and `deploy --package` packages nothing.
  for (const event of ['after:package:finalize', 'before:aws:deploy:deploy:uploadArtifacts']) {
    last(event, () => {
      for (const warning of auditService(setup, flags.package).filter((line) => !told.has(line))) {
        told.add(warning);
        setup.warn(warning);
      }
    });
  }
}

function joinDeployFunction(serverless: Serverless, setup: PluginState, name: unknown): void {
  const { first, last, alone } = lifecycle(serverless);
  const isAmong = (parts: ManagedFunctions): boolean => [...parts.values()].some((own) => own === name);
  if (!isAmong(setup.prebuilt))
    first('before:deploy:function:initialize', () => trimArtifacts(setup, serverless.pluginManager.plugins));
  if (!isAmong(setup.parts)) return;
  let packaging: Packaging;
  first('before:deploy:function:initialize', () => {
    packaging = preparePackaging(setup);
  });
  if (isAmong(setup.prebuilt)) {
    // A bundler would build the function that was named, hidden or not.
    alone('before:deploy:function:packageFunction', () => packaging.writeArtifacts());
    alone('after:deploy:function:packageFunction', () => {});
  }
  last('after:deploy:function:packageFunction', () => packaging.stayAsDeployed());
}

/** The Serverless plugin, `rolegate/serverless`. */
export default class RolegatePlugin {
  readonly hooks: Record<string, () => Promise<void>>;

  constructor(serverless: Serverless, flags: Flags, { log }: { log: Log }) {
    const { serviceDir } = serverless;
    const initialize = (): void => {
      const setup = setUp(serverless, serviceDir, flags, log);
      joinOffline(serverless, setup, flags);
      joinPackaging(serverless, setup, flags);
      joinDeployFunction(serverless, setup, flags.function ?? flags.f);
    };
    this.hooks = { initialize: reporting(serverless, initialize) };
  }
}
