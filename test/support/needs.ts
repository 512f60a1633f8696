import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, ROOT } from './machine';
import { MYSQLD } from './mysql-server';

/** The Node that Lambda runs the zips on, if `.ci/install` has put it here. */
export const findNode24 = () => [join(ROOT, '.ci/platforms/nodejs-24/bin/node')].find(existsSync);

export const findChromium = () => findProgram('chromium', 'chromium-browser', 'google-chrome');

/** `skip-reporter.js` says how many tests were skipped. In CI, the global set-up makes it a failure. */
const needing = (present) => (name, tests) => (present() ? describe : describe.skip)(name, tests);

export const withMysql = needing(() => process.env.TEST_DATABASE_URL);
export const withOwnServer = needing(() => MYSQLD);
export const withChromium = needing(findChromium);

/** Declares the same tests for each of these drivers. */
export function onEach(drivers, tests) {
  for (const driver of drivers.filter((one) => one !== 'sqlite' || !process.env.TEST_WITHOUT_SQLITE))
    (driver === 'sqlite' ? describe : withMysql)(`on ${driver}`, () => tests(driver));
}
