import { loadDemo } from '../../lib/store/schema/migrate';
import { launchBrowser, openConsole } from './browser';
import { later } from './cleanup';
import { addCheapHashes, demoDatabase } from './database';
import { SECRET } from './instance';
import { startServer } from './offline';
import { jsonOn } from './run';

/** One server and one browser for a file, with the demo's data anew for each test. */
export function consoleOn(driver, settings = async () => ({})) {
  const world = {
    async signedIn(options, username, password) {
      const ui = await openConsole(world.browser, world.server.url, options);
      ui.page.setDefaultTimeout(15_000);
      await ui.signIn(username, password);
      await ui.button('Add rule').waitFor();
      return ui;
    },
    patterns: async () => (await world.rolegate('export')).rules.map(({ pattern }) => pattern),
  };
  beforeAll(async () => {
    const { db, url } = await demoDatabase(driver);
    const env = { DATABASE_URL: url, JWT_SECRET: SECRET, ...(await settings()) };
    Object.assign(world, { db, url, rolegate: jsonOn(url, env), server: await startServer(env) });
    later(world.server.stop);
    world.browser = await launchBrowser();
  });
  beforeEach(async () => {
    const ours = ['history', 'guarantee', 'api_key', 'subject', 'owner', 'login_attempts'].map(
      (name) => `rolegate_${name}`,
    );
    for (const table of ['menu_role', 'user_role', 'menu', 'user', 'role', ...ours])
      await world.db.execute(`DELETE FROM \`${table}\``);
    await loadDemo(world.db);
    await addCheapHashes(world.db);
  });
  return world;
}
