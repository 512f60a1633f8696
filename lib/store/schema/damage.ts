// Tells a damaged installation, such as a restore that stopped half way, from an older one and from a host's own tables.
// To create the missing tables empty would lose `unmatched: deny`, and so open URLs that were closed.

import type { Sql } from '../db/database';
import { onFailure } from '../db/errors';
import { listTables, readColumns } from '../db/introspect';
import { definitionsIn, readMigrations } from './migration-files';
import { readTriggers, TRIGGERS } from './triggers';

export async function appliedVersions(sql: Sql): Promise<number[]> {
  const rows = await sql
    .query<{ version: number }>('SELECT version FROM rolegate_migration')
    .catch(onFailure('not-migrated', []));
  return rows.map(({ version }) => Number(version));
}

/** Whether a migration has run here. `setup` makes `rolegate_setting` before the first one does. */
async function hasTraces(sql: Sql): Promise<boolean> {
  const columns = await readColumns(sql, 'menu');
  if (columns.some(({ remark }) => remark.startsWith('rolegate:'))) return true;
  const ours = definitionsIn(readMigrations(sql.dialect), 'TABLE');
  return (await listTables(sql)).some((name) => /^rolegate_(?!setting)/.test(name) && ours.has(name));
}

/** The first line of a restore creates this table, and the dump's last line drops it. See docs/backup.md. */
export const RESTORE_MARK = 'rolegate_restoring';

/** Names what is missing. The order of the reads allows for another `migrate` that is at work beside this one. */
export async function findDamage(sql: Sql): Promise<string[]> {
  if ((await listTables(sql)).includes(RESTORE_MARK)) return ['the end of the dump that was being restored'];
  const wasMigrated = await hasTraces(sql);
  const versions = await appliedVersions(sql);
  if (versions.length === 0) return wasMigrated ? ['the rows of rolegate_migration'] : [];

  const applied = readMigrations(sql.dialect).filter(({ version }) => versions.includes(version));
  const triggers = (await readTriggers(sql)).map(({ name }) => name);
  const tables = await listTables(sql);
  // A backup leaves rolegate_revision out, so that nothing is served during its restore.
  const missing = [...definitionsIn(applied, 'TABLE').keys()].filter(
    (name) => name !== 'rolegate_revision' && !tables.includes(name),
  );
  if (missing.length > 0 || tables.includes('rolegate_revision')) return missing.map((name) => `the table ${name}`);

  // A whole dump has all triggers or none. With only some, the other tables are still those from before the restore.
  const expected = [...definitionsIn(applied, 'TRIGGER').keys()].filter(
    (name) => TRIGGERS.has(name) && TRIGGERS.get(name) !== 'rolegate_revision',
  );
  const lost = expected.filter((name) => !triggers.includes(name));
  return lost.length > 0 && lost.length < expected.length ? [`triggers such as ${lost[0]}`] : [];
}
