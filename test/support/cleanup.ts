import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';

const forTest = [];
const forFile = [];
let inTest = false;

async function run(steps) {
  while (steps.length > 0) await steps.pop()();
}

beforeEach(() => {
  inTest = true;
});
afterEach(() => {
  inTest = false;
  return run(forTest);
});
afterAll(() => run(forFile));

/** Undoes something after this test, or after the file if it was done in `beforeAll`. */
export function later(step) {
  (inTest ? forTest : forFile).push(step);
}

export const newFolder = () => mkdtempSync(join(process.env.TEST_FOLDER, 'case-'));
