import { ClientError } from '../../base/client-error';
import type { Database, Sql } from '../db/database';
import { onFailure } from '../db/errors';
import { listTables } from '../db/introspect';
import { separateRemovals } from '../history/entries';
import { withLock } from '../policy/locks';
import { advanceRevision, readRevision } from '../policy/revision';
import { appliedVersions, findDamage, RESTORE_MARK } from './damage';
import { type Migration, readMigrations, readStatements } from './migration-files';
import { closeUnusedDatabase, denyUnmatched } from './new-database';
import { checkBeforeMigration } from './pre-migration-checks';
import { type RetryOptions, retryOnLockWait } from './retry-on-lock';
import { runMissing } from './run-missing';
import { isLeftOver, readTriggers, triggerFault } from './triggers';

export async function pendingMigrations(sql: Sql): Promise<Migration[]> {
  const applied = await appliedVersions(sql);
  return readMigrations(sql.dialect).filter(({ version }) => !applied.includes(version));
}

const damaged = (missing: readonly string[]): ClientError =>
  new ClientError(
    'needs-attention',
    `The database is damaged, as by a restore that stopped half way: it lacks ${missing.join(', ')}. Nothing was changed. Restore a whole backup. If there is none, "rolegate migrate --accept-data-loss" creates what is missing empty, and sets unmatched: deny. Rules, guarantees, blocks and sign-outs may then be lost.`,
  );

interface MigrateOptions extends RetryOptions {
  acceptDataLoss?: boolean;
  /** Start a database that has never had a policy as `unmatched: deny`. */
  denyIfUnused?: boolean;
}

/** Brings the schema up to date, and puts back the triggers and the revision. Says which migrations were new. */
export async function migrate(
  db: Database,
  { acceptDataLoss, denyIfUnused, ...patience }: MigrateOptions = {},
): Promise<{ applied: string[]; mended: boolean }> {
  const missing = await findDamage(db);
  if (missing.length > 0 && !acceptDataLoss) throw damaged(missing);
  if (denyIfUnused) await closeUnusedDatabase(db);
  const pending = await pendingMigrations(db);
  const triggers = await readTriggers(db);
  const whole =
    missing.length + pending.length === 0 &&
    !triggers.some(isLeftOver) &&
    !(await triggerFault(db)) &&
    (await readRevision(db).catch(onFailure('not-migrated', undefined))) !== undefined;
  const adopting = pending.some(({ version }) => version <= 2);
  if (db.dialect === 'mysql') await checkBeforeMigration(db, { adopting, changing: !whole });
  if (whole) return { applied: [], mended: false };

  if (missing.length > 0) await denyUnmatched(db);
  if ((await listTables(db)).includes(RESTORE_MARK)) await db.execute(`DROP TABLE ${RESTORE_MARK}`);
  await retryOnLockWait(db, patience, runMissing);
  await separateRemovals(db);
  return { applied: pending.map(({ name }) => name), mended: pending.length === 0 };
}

/** Loads the demo data, unless there is any user, role or rule. Says whether it did. */
export function loadDemo(db: Database): Promise<boolean> {
  return withLock(db, 'rules', async (sql) => {
    for (const table of ['user', 'role', 'menu']) {
      if ((await sql.query(`SELECT id FROM \`${table}\` LIMIT 1`)).length > 0) return false;
    }
    for (const statement of readStatements('demo.sql')) await sql.execute(statement);
    await advanceRevision(sql);
    return true;
  });
}
