import { MYSQLD } from './mysql-server';
import { findAuthPlugin, findChromium } from './programs';

/** The slow tier runs all that `npm test` does, and more. CONTRIBUTING.md says which tier a test belongs in. */
export const IS_SLOW_TIER = process.env.TEST_TIER === 'slow';

const undeclared = Object.assign(() => {}, { each: () => () => {} });
export const slowTest = IS_SLOW_TIER ? test : undeclared;
export const slowDescribe = IS_SLOW_TIER ? describe : undeclared;

/** How often to run a property: `npm test` takes a sample of the slow tier's runs. */
export const runs = (inSlowTier, quick = Math.ceil(inSlowTier / 5)) =>
  Number(process.env.TEST_RUNS ?? (IS_SLOW_TIER ? inSlowTier : quick));

/**
 * Declares tests that need a program. They are in the slow tier, unless they are declared with `.quick`. If the program is
 * missing, `skip-reporter.js` says how many tests were skipped. In CI, the global set-up makes that a failure.
 */
function needing(present) {
  const quick = (name, tests) => (present() ? describe : describe.skip)(name, tests);
  return Object.assign((name, tests) => IS_SLOW_TIER && quick(name, tests), { quick });
}

export const withMysql = needing(() => process.env.TEST_DATABASE_URL);
export const withOwnServer = needing(() => MYSQLD);
export const withAuthPlugin = needing(() => /mariadbd$/.test(MYSQLD ?? '') && findAuthPlugin());
export const withChromium = needing(findChromium);

/** Declares the same tests for each of these drivers. `npm test` runs them on the drivers in `quick`. */
export function onEach(drivers, tests, { quick = ['sqlite'] } = {}) {
  for (const driver of drivers.filter((one) => IS_SLOW_TIER || quick.includes(one))) {
    if (driver !== 'sqlite') withMysql.quick(`on ${driver}`, () => tests(driver));
    else if (!process.env.TEST_WITHOUT_SQLITE) describe(`on ${driver}`, () => tests(driver));
  }
}
