// Builds before serverless runs or packages anything. It is JavaScript because serverless loads it as it is.
const { execFileSync } = require('node:child_process');

function build() {
  execFileSync(process.execPath, ['--import', 'tsx', `${__dirname}/build.ts`], { stdio: 'inherit' });
}

module.exports = class RolegatePlugin {
  /**
   * @param {{ service: import('./deployment').Service, classes: { Error: ErrorConstructor } }} serverless
   * @param {{ prefix?: string }} options
   * @param {{ log: { warning(message: string): void } }} tools
   */
  constructor(serverless, options, { log }) {
    const prepare = () => {
      /** @type {typeof import('./deployment')} */
      const { prepareDeployment } = require('tsx/cjs/api').require('./deployment.ts', __filename);
      try {
        prepareDeployment(serverless.service, (message) => log.warning(message));
      } catch (error) {
        throw new serverless.classes.Error(`Cannot deploy: ${/** @type {Error} */ (error).message}`);
      }
      build();
    };
    const prepareOffline = () => {
      const { provider, custom } = serverless.service;
      const { prefix, corsAllowOrigin } = custom['serverless-offline'];
      if (options.prefix || prefix) {
        throw new serverless.classes.Error('The authorizer would take a prefix for part of the route. Leave it out.');
      }
      // Otherwise serverless-offline lets every web page call it, whatever CORS_ORIGINS says.
      const allowedOrigins = (corsAllowOrigin || 'none').split(/\s*,\s*/);
      provider.httpApi = { ...provider.httpApi, cors: { allowedOrigins } };
      build();
    };
    this.hooks = {
      'before:package:cleanup': prepare,
      'before:deploy:function:initialize': prepare,
      'before:offline:start': prepareOffline,
      'before:offline:start:init': prepareOffline,
      // `npm start` is told when requests are served, and takes this process with it however it ends.
      'after:offline:start:init': () => {
        process.send?.('ready', () => {});
        if (process.connected === false) process.exit();
        process.on('disconnect', () => process.exit());
      },
    };
  }
};
