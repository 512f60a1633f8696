import { ClientError } from '../../base/client-error';
import { recordUsernamesFromHistory } from '../accounts/id-reuse-records';
import type { Database, Sql } from '../db/database';
import { onFailure } from '../db/errors';
import { readColumns } from '../db/introspect';
import { separateRemovals } from '../history/entries';
import { withLock } from '../policy/locks';
import { advanceRevision, readRevision } from '../policy/revision';
import { appliedVersions, findDamage } from './damage';
import { createdBy, definitionsIn, type Migration, readMigrations, readStatements } from './migration-files';
import { closeUnusedDatabase, denyUnmatched } from './new-database';
import { checkBeforeMigration } from './pre-migration-checks';
import { type RetryOptions, retryOnLockWait } from './retry-on-lock';
import { isInPlace, readTriggers, TRIGGERS, type Trigger, triggerFault } from './triggers';

/** The migration that first notes whom each key and link belongs to. */
const OWNERS = 6;

export async function pendingMigrations(sql: Sql): Promise<Migration[]> {
  const applied = await appliedVersions(sql);
  return readMigrations(sql.dialect).filter(({ version }) => !applied.includes(version));
}

/** The statement may have been run before: by a run that was interrupted, or by one that is going on beside this. */
async function runOnce(sql: Sql, statement: string): Promise<void> {
  await sql.execute(statement).catch(onFailure(statement.startsWith('INSERT') ? 'duplicate' : 'already-exists', 0));
}

/** Triggers that all have this user for their DEFINER can be vouched for by one. Any others go, and are made again. */
const isSound = (trigger: Trigger): boolean => isInPlace(trigger) && trigger.isMine;

/** The triggers that a later migration has dropped, if an earlier release's `migrate` has made them again. */
const isRetired = ({ name }: Trigger): boolean => /^rolegate_(keys|subjects)_(insert|delete)$/.test(name);

/** Fills in the one thing in which a migration depends on an adopted table. */
async function fitted(sql: Sql, statement: string): Promise<string> {
  if (!statement.includes('{role.id}')) return statement;
  const id = (await readColumns(sql, 'role')).find(({ name }) => name === 'id');
  return statement.replaceAll('{role.id}', /^bigint.*unsigned/i.test(id?.type ?? '') ? 'BIGINT UNSIGNED' : 'BIGINT');
}

/** Every statement can be run again, so running all of them puts back whatever is missing. */
async function runAll(sql: Sql, pending: readonly Migration[], doubtsOwners: boolean): Promise<void> {
  const migrations = readMigrations(sql.dialect);
  const latest = definitionsIn(migrations, 'TRIGGER');
  const superseded = definitionsIn(pending, 'TRIGGER');
  const found = await readTriggers(sql);
  // Making a trigger needs its table for itself, even to find that the trigger is there.
  const done = new Set(found.filter((one) => isSound(one) && !superseded.has(one.name)).map(({ name }) => name));

  /** Where a trigger is first defined, it gets its latest definition. A released migration is never edited. */
  async function createTrigger(name: string): Promise<void> {
    if (done.has(name) || !TRIGGERS.has(name)) return;
    if (found.some((trigger) => trigger.name === name)) await runOnce(sql, `DROP TRIGGER IF EXISTS ${name}`);
    await runOnce(sql, latest.get(name) as string);
    done.add(name);
  }

  await runOnce(sql, 'CREATE TABLE IF NOT EXISTS rolegate_migration (version INT PRIMARY KEY)');
  for (const { version, statements } of migrations) {
    for (const statement of statements) {
      const trigger = createdBy(statement, 'TRIGGER');
      await (trigger ? createTrigger(trigger) : runOnce(sql, await fitted(sql, statement)));
    }
    if (version === OWNERS && doubtsOwners) await recordUsernamesFromHistory(sql);
    await runOnce(sql, `INSERT INTO rolegate_migration (version) VALUES (${version})`);
  }
  // The rules may have been changed while there was no trigger to say so.
  await advanceRevision(sql);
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
    !triggers.some(isRetired) &&
    !(await triggerFault(db)) &&
    (await readRevision(db).catch(onFailure('not-migrated', undefined))) !== undefined;
  const adopting = pending.some(({ version }) => version <= 2);
  if (db.dialect === 'mysql') await checkBeforeMigration(db, { adopting, changing: !whole });
  if (whole) return { applied: [], mended: false };

  if (missing.length > 0) await denyUnmatched(db);
  const doubtsOwners =
    pending.some(({ version }) => version === OWNERS) &&
    !triggers.some(({ name, table }) => name === 'rolegate_keys_insert' && table === 'user');
  await retryOnLockWait(db, patience, (sql) => runAll(sql, pending, doubtsOwners));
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
