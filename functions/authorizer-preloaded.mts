import { createRequire } from 'node:module';

// Only an ES module can await during initialization, which is all that provisioned concurrency runs ahead of time.
const authorizer = createRequire(import.meta.url)('./authorizer.js') as typeof import('./authorizer');
await authorizer.preload();

export const { handler } = authorizer;
