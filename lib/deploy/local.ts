import { randomBytes } from 'node:crypto';
import { linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lintEmptiness } from '../analysis/lint';
import { hasAdministrator } from '../manage/guards';
import { compilePolicy } from '../rules/policy';
import { layered } from '../settings/environment';
import { type Environment, LOCAL_DATABASE_URL, readSettings } from '../settings/settings';
import { listTables } from '../store/catalog';
import { notMigrated } from '../store/errors';
import { loadDemo, migrate, pendingMigrations } from '../store/migrate';
import { openDatabase } from '../store/open';
import { readPolicy } from '../store/read-policy';
import { findUser } from '../store/users';

/** Made once and kept, so that tokens outlive a restart. */
function localSecret(folder: string): string {
  const file = join(folder, '.rolegate/jwt-secret');
  const draft = `${file}.${process.pid}`;
  mkdirSync(join(folder, '.rolegate'), { recursive: true, mode: 0o700 });
  writeFileSync(join(folder, '.rolegate/.gitignore'), '*\n');
  writeFileSync(draft, randomBytes(32).toString('base64url'), { mode: 0o600 });
  try {
    // Unlike a write, this cannot be seen half done by a second server that is starting too.
    linkSync(draft, file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(draft);
  }
  return readFileSync(file, 'utf8').trim();
}

/** With the embedded database and a local key in place of what is not set. */
export function localEnvironment(env: Environment, folder: string): Environment {
  const JWT_SECRET = env.JWT_SECRET || env.JWT_SECRET_ARN ? undefined : localSecret(folder);
  return layered(env, { DATABASE_URL: LOCAL_DATABASE_URL, JWT_SECRET });
}

/** Sets up an empty or embedded database. One that has someone's tables in it is theirs to migrate. */
export async function prepareDatabase(
  env: Environment,
  withDemo: boolean,
): Promise<{ hasDemo: boolean; advice: string[] }> {
  const settings = readSettings(env);
  const db = await openDatabase(settings, { create: true });
  try {
    const isEmpty = (await listTables(db)).length === 0;
    const embedded = db.dialect === 'sqlite';
    if (!isEmpty && !embedded && (await pendingMigrations(db)).length > 0) {
      throw notMigrated('it has tables, but lacks some of those that rolegate adds');
    }
    if (isEmpty || embedded) await migrate(db);
    if (isEmpty && embedded && withDemo) await loadDemo(db);

    const stored = await readPolicy(db);
    const advice = lintEmptiness(compilePolicy(stored, settings)).map(
      () => "There are no rules, so every URL is public. Add one with: npx rolegate rule add '/**' --roles ROLE_ADMIN",
    );
    if (!(await hasAdministrator(db, stored.roles, settings.adminRole))) {
      advice.unshift(`Add the first administrator with: npx rolegate user add NAME --role ${settings.adminRole}`);
    }
    return { hasDemo: (await findUser(db, { username: 'javaboy' })) !== undefined, advice };
  } finally {
    await db.close();
  }
}
