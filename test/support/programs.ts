import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, ROOT } from './machine';

/** The Node that Lambda runs the zips on, if `.ci/install` has put it here. */
export const findNode24 = () => [join(ROOT, '.ci/platforms/nodejs-24/bin/node')].find(existsSync);

export const findChromium = () => findProgram('chromium', 'chromium-browser', 'google-chrome');

/** The folder with MariaDB's plugin for clear-text passwords, if `.ci/install` has put it here. */
export const findAuthPlugin = () =>
  [join(ROOT, '.ci/platforms')].find((folder) => existsSync(join(folder, 'auth_test_plugin.so')));
