module.exports = {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts', ...(process.env.TEST_TIER === 'slow' ? ['**/*.slow.ts'] : [])],
  transform: { '\\.m?[jt]s$': ['@swc/jest', { jsc: { target: 'es2022', parser: { syntax: 'typescript' } } }] },
  transformIgnorePatterns: [
    '/node_modules/(?!(@noble|oauth2-mock-server|jose|is-plain-obj|(string-width|(wrap|strip)-ansi|ansi-(regex|styles)|get-east-asian-width))/)',
    '<rootDir>/(dist|build)/',
  ],
  globalSetup: './test/support/global-setup.ts',
  globalTeardown: './test/support/global-teardown.ts',
  setupFiles: ['./test/support/environment.ts'],
  // In jest's sandbox, each use of a global is slow, and the property tests have hundreds of millions.
  sandboxInjectedGlobals: ['Array', 'JSON', 'Math', 'Number', 'Object', 'Set', 'String'],
  reporters: ['default', './test/support/skip-reporter.js'],
  testTimeout: 120_000,
  // Tests often wait, for a server or a timer.
  maxWorkers: 3,
};
