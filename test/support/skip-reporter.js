// Ends a run in which tests were skipped with their number and the fix. It is JavaScript because jest loads it as it is.
module.exports = class SkipReporter {
  onRunComplete(_, { numPendingTests }) {
    const missing = process.env.TEST_MISSING;
    if (!missing || numPendingTests === 0) return;
    // jest prints its own summary after every reporter's.
    process.once('exit', () => {
      console.error(`\n${numPendingTests} tests were SKIPPED. They need ${missing}. To install what is missing, run:`);
      console.error(process.platform === 'darwin' ? '  brew install mariadb chromium' : '  bash .ci/install');
    });
  }
};
