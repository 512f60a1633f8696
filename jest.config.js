module.exports = {
  roots: ['<rootDir>/test'],
  transform: { '\\.[jt]s$': ['@swc/jest', { jsc: { target: 'es2022', parser: { syntax: 'typescript' } } }] },
  transformIgnorePatterns: ['/node_modules/', '<rootDir>/(dist|build)/'],
  globalSetup: './test/support/global-setup.js',
  globalTeardown: './test/support/global-teardown.js',
  setupFiles: ['./test/support/environment.js'],
  testTimeout: 120_000,
  maxWorkers: 2,
};
