import { findProgram } from './machine';
import { MYSQLD } from './mysql-server';

export const findChromium = () => findProgram('chromium', 'chromium-browser', 'google-chrome');

/** The global set-up says what is skipped, and makes it a failure in CI. */
const needing = (present) => (name, tests) => (present() ? describe : describe.skip)(name, tests);

export const withMysql = needing(() => process.env.TEST_DATABASE_URL);
export const withOwnServer = needing(() => MYSQLD);
export const withChromium = needing(findChromium);

/** Declares the same tests for each of these drivers. */
export function onEach(drivers, tests) {
  for (const driver of drivers) (driver === 'sqlite' ? describe : withMysql)(`on ${driver}`, () => tests(driver));
}
