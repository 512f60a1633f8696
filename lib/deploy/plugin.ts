import { messageOf } from '../base/log';
import { type Environment, readSetting } from '../settings/settings';
import { giveSettings, settingsOf } from './environment';
import { localEnvironment, prepareDatabase } from './local';
import { addOwnParts, type Parts } from './own-parts';
import { type Packaging, preparePackaging } from './packaging';
import { answerPreflights, protectRoutes } from './protect';
import { type Options, readOptions, type Service } from './service';

interface Serverless {
  service: Service;
  serviceDir: string;
  classes: { Error: new (message: string) => Error };
}

/** The Serverless plugin, `rolegate/serverless`. */
export default class RolegatePlugin {
  readonly hooks: Record<string, () => Promise<void>>;

  constructor(
    serverless: Serverless,
    flags: Record<string, unknown>,
    { log }: { log: Record<'warning' | 'notice', (message: string) => void> },
  ) {
    const { service, serviceDir: folder } = serverless;
    const warn = (message: string): void => log.warning(`rolegate: ${message}`);
    let options: Options;
    let parts: Parts;
    let env: Environment;
    let packaging: Packaging;

    function initialize(): void {
      options = readOptions(service);
      parts = addOwnParts(service, folder, options);
      env = settingsOf(service, folder, options, parts);
      const allowedOrigins = readSetting('CORS_ORIGINS', env);
      if (allowedOrigins) {
        answerPreflights(service, folder, parts);
        // Without this, a page could not read the 401 and 403 of an HTTP API.
        if (!service.provider.httpApi?.id)
          service.provider.httpApi = { cors: { allowedOrigins }, ...service.provider.httpApi };
      }
      service.setFunctionNames(flags);
      protectRoutes(service, folder, options, parts);
    }

    /** Once more, for the routes that other plugins have added since. */
    function protect(): void {
      for (const line of protectRoutes(service, folder, options, parts)) warn(`left open: ${line}`);
    }

    async function prepareOffline(): Promise<void> {
      const { prefix, stage, noPrependStageInUrl, noAuth, corsAllowOrigin } = {
        ...service.custom?.['serverless-offline'],
        ...flags,
      };
      if (prefix)
        throw new Error(
          'With a prefix, serverless-offline shows your functions other paths than it was sent. Leave it out.',
        );
      if (noAuth) warn('noAuth turns the authorizer off, so every route is open.');
      protect();
      const root = noPrependStageInUrl ? '/' : `/${stage || service.provider.stage}`;
      const local = localEnvironment({ ...env, ROLEGATE_OFFLINE_ROOT: root }, folder);
      for (const line of (await prepareDatabase(local, false)).advice) warn(line);
      giveSettings(service, options, parts, local, '');
      // Otherwise serverless-offline lets every web page call it, whatever its own setting says.
      if (corsAllowOrigin)
        service.provider.httpApi = {
          cors: { allowedOrigins: String(corsAllowOrigin).split(/\s*,\s*/) },
          ...service.provider.httpApi,
        };
    }

    function prepare(): void {
      packaging = preparePackaging(service, folder, options, parts, env, warn);
    }

    const steps: Record<string, (() => unknown)[]> = {
      initialize: [initialize],
      'before:offline:start': [prepareOffline],
      'before:offline:start:init': [prepareOffline],
      'before:package:cleanup': [prepare],
      'after:package:cleanup': [() => packaging.writeArtifacts()],
      'before:package:compileFunctions': [() => packaging.joinNetwork()],
      'after:package:compileFunctions': [protect],
      'after:package:compileEvents': [() => packaging.orderDeployment()],
      'before:deploy:function:initialize': [prepare, () => packaging.writeArtifacts(), () => packaging.joinNetwork()],
    };
    const hookOf = (list: (() => unknown)[]) => async (): Promise<void> => {
      try {
        for (const step of list) await step();
      } catch (error) {
        throw new serverless.classes.Error(`rolegate: ${messageOf(error)}`);
      }
    };
    this.hooks = Object.fromEntries(Object.entries(steps).map(([event, list]) => [event, hookOf(list)]));
  }
}
