// For this repository's own serverless.yml: builds what the next plugin and the functions are loaded from.
// It is JavaScript because serverless loads it as it is.
const { execFileSync } = require('node:child_process');

execFileSync(process.execPath, ['--import', 'tsx', `${__dirname}/build.ts`], { stdio: 'inherit' });

module.exports = class BuildFirst {
  hooks = {
    // `npm start` is told when requests are served, and takes this process with it however it ends.
    'after:offline:start:init': () => {
      process.send?.('ready', () => {});
      if (process.connected === false) process.exit();
      process.on('disconnect', () => process.exit());
    },
  };
};
