import { lintEmptiness } from '../../analysis/lint/lint';
import { hasAdministrator } from '../../manage/preconditions';
import { compilePolicy } from '../../rules/policy';
import { layered } from '../../settings/environment';
import { localSecret } from '../../settings/local-secret';
import { type Environment, LOCAL_DATABASE_URL, readSettings } from '../../settings/settings';
import { findUser } from '../../store/accounts/users';
import { notMigrated } from '../../store/db/errors';
import { listTables } from '../../store/db/introspect';
import { openDatabase } from '../../store/db/open';
import { readPolicy } from '../../store/policy/read';
import { loadDemo, migrate, pendingMigrations } from '../../store/schema/migrate';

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
    const advice = lintEmptiness(compilePolicy(stored, settings)).flatMap(() => [
      `There are no rules, so every URL is public. Add one with: npx rolegate rule add '/admin/**' --roles ${settings.adminRole}`,
      'To refuse each URL that has no rule: npx rolegate settings --unmatched deny',
    ]);
    if (!(await hasAdministrator(db, stored.roles, settings))) {
      advice.unshift(`Add the first administrator with: npx rolegate user add NAME --role ${settings.adminRole}`);
    }
    return { hasDemo: (await findUser(db, { username: 'javaboy' })) !== undefined, advice };
  } finally {
    await db.close();
  }
}
