// Sends only those statements of the migrations whose effect the database lacks. Even a statement that finds nothing to
// do has to wait for its table, and makes the host application wait behind it.

import { recordMissingUsernames, recordUsernamesFromHistory } from '../accounts/id-reuse-records';
import type { Database, Sql } from '../db/database';
import { onFailure } from '../db/errors';
import { listIndexes, listTables, readColumns } from '../db/introspect';
import { advanceRevision, readRevision } from '../policy/revision';
import { appliedVersions } from './damage';
import { createdBy, definitionsIn, readMigrations } from './migration-files';
import { replaceTrigger } from './replace-trigger';
import { isInPlace, isLeftOver, readTriggers, TRIGGERS, type Trigger } from './triggers';

/** The statement may have been run before: by a run that was interrupted, or by one that is going on beside this. */
async function runOnce(sql: Sql, statement: string): Promise<void> {
  await sql.execute(statement).catch(onFailure(statement.startsWith('INSERT') ? 'duplicate' : 'already-exists', 0));
}

/** Fills in the one thing in which a migration depends on an adopted table. */
async function fitted(sql: Sql, statement: string): Promise<string> {
  if (!statement.includes('{role.id}')) return statement;
  const id = (await readColumns(sql, 'role')).find(({ name }) => name === 'id');
  return statement.replaceAll('{role.id}', /^bigint.*unsigned/i.test(id?.type ?? '') ? 'BIGINT UNSIGNED' : 'BIGINT');
}

/** Applies the pending migrations, and puts back whatever the applied ones have made that is gone. */
export async function runMissing(db: Database): Promise<void> {
  const migrations = readMigrations(db.dialect);
  const [applied, tables, indexes, triggers] = [
    await appliedVersions(db),
    await listTables(db),
    await listIndexes(db),
    await readTriggers(db),
  ];
  // A trigger that has a semicolon in its body also has an earlier definition without one.
  const canSend = (statement: string): boolean => !(db.refusesSemicolons && statement.includes(';'));
  const latest = definitionsIn(migrations, 'TRIGGER', canSend);
  const superseded = definitionsIn(
    migrations.filter(({ version }) => !applied.includes(version)),
    'TRIGGER',
  );
  const isCurrent = ({ name, body }: Trigger): boolean =>
    !superseded.has(name) || !!latest.get(name)?.endsWith(` ${body}`);
  // Triggers that all have this user for their DEFINER can be vouched for by one. Any others are replaced.
  const sound = new Set(
    triggers.filter((one) => isInPlace(one) && one.isMine && isCurrent(one)).map(({ name }) => name),
  );

  /** Where a trigger is first defined, it gets its latest definition. A released migration is never edited. */
  async function createTrigger(name: string): Promise<void> {
    if (sound.has(name) || !TRIGGERS.has(name)) return;
    const definition = latest.get(name) as string;
    const earlier = triggers.filter((one) => one.name === name || one.name.startsWith(`${name}_standin_`));
    await (earlier.length > 0 ? replaceTrigger(db, name, definition, earlier) : runOnce(db, definition));
    sound.add(name);
  }

  async function isMissing(statement: string, isPending: boolean): Promise<boolean> {
    const [, table = '', column] =
      /^(?:CREATE TABLE IF NOT EXISTS|ALTER TABLE) `?(\w+)`?(?: ADD COLUMN (\w+))?/.exec(statement) ?? [];
    const index = /^CREATE (?:UNIQUE )?INDEX (?:IF NOT EXISTS )?(\w+)/.exec(statement)?.[1];
    if (column) return !(await readColumns(db, table)).some(({ name }) => name === column);
    if (index) return !indexes.includes(index);
    if (statement.startsWith('CREATE TABLE')) return !tables.includes(table);
    // The triggers that a migration drops go last, with the other leftovers.
    if (statement.startsWith('DROP TRIGGER')) return false;
    if (statement.startsWith('INSERT INTO rolegate_revision'))
      return !(await readRevision(db).catch(onFailure('not-migrated', 0)));
    return isPending || !tables.includes(table);
  }

  async function run(statement: string, isPending: boolean): Promise<void> {
    const trigger = createdBy(statement, 'TRIGGER');
    if (trigger) return createTrigger(trigger);
    // As it is written, this backfill would lock every user who has a key or a link.
    if (statement.startsWith('INSERT IGNORE INTO rolegate_owner')) await recordMissingUsernames(db);
    else if (await isMissing(statement, isPending)) await runOnce(db, await fitted(db, statement));
    const hadTriggers = triggers.some(({ name, table }) => name === 'rolegate_keys_insert' && table === 'user');
    if (isPending && / IGNORE INTO rolegate_owner/.test(statement) && !hadTriggers)
      await recordUsernamesFromHistory(db);
  }

  if (!tables.includes('rolegate_migration'))
    await runOnce(db, 'CREATE TABLE IF NOT EXISTS rolegate_migration (version INT PRIMARY KEY)');
  for (const { version, statements } of migrations) {
    const isPending = !applied.includes(version);
    for (const statement of statements) await run(statement, isPending);
    if (isPending) await runOnce(db, `INSERT INTO rolegate_migration (version) VALUES (${version})`);
  }
  for (const { name } of triggers.filter(isLeftOver)) await db.execute(`DROP TRIGGER IF EXISTS ${name}`);
  // The rules may have been changed while there was no trigger to say so.
  await advanceRevision(db);
}
