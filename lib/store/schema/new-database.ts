// What `setup` does to a database beside migrating it. Each step is safe to repeat.

import { messageOf } from '../../base/log';
import type { DatabaseCredentials } from '../../settings/secrets';
import type { Sql } from '../db/database';
import { onFailure } from '../db/errors';
import { quoted } from '../db/sql-helpers';
import { definitionsIn, readMigrations } from './migration-files';
import { readTriggers } from './triggers';

/**
 * Sets `unmatched: deny`, unless anyone has ever saved a policy here. It runs before the migrations: no request is
 * served until the tables are made, so there is then no moment at which the empty policy is served as public.
 */
export async function closeUnusedDatabase(sql: Sql): Promise<void> {
  for (const rows of ['menu', "rolegate_history WHERE action <> 'user'", "rolegate_setting WHERE name = 'unmatched'"]) {
    const found = await sql.query(`SELECT 1 FROM ${rows} LIMIT 1`).catch(onFailure('not-migrated', []));
    if (found.length > 0) return;
  }
  await denyUnmatched(sql);
}

export async function denyUnmatched(sql: Sql): Promise<void> {
  const tables = definitionsIn(readMigrations(sql.dialect), 'TABLE');
  await sql.execute(tables.get('rolegate_setting') as string);
  // A trigger that has outlasted a restore writes to this table. Nothing is served until the table has its row.
  if ((await readTriggers(sql)).some(({ table }) => table === 'rolegate_setting'))
    await sql.execute(tables.get('rolegate_revision') as string);
  await sql
    .execute("INSERT INTO rolegate_setting (name, value) VALUES ('unmatched', 'deny')")
    .catch(onFailure('duplicate', 0));
  await sql.execute("UPDATE rolegate_setting SET value = 'deny' WHERE name = 'unmatched'");
}

export async function createFunctionsUser(
  sql: Sql,
  database: string,
  { user, password }: DatabaseCredentials,
): Promise<void> {
  // CREATE USER may take no parameters, so both go into its text.
  if (!/^\w+$/.test(user) || !/^\w+$/.test(password))
    throw new Error("The username and the password in the stack's DatabaseSecret may have only letters, digits and _");
  // A restored database has the user already, with the password of the old stack.
  for (const verb of ['CREATE USER IF NOT EXISTS', 'ALTER USER'])
    await sql.execute(`${verb} '${user}'@'%' IDENTIFIED BY '${password}'`).catch((error: unknown) => {
      // A syntax error would quote the statement.
      throw new Error(
        messageOf(error)
          .replace(/ near .*/s, '')
          .replaceAll(password, '(hidden)'),
      );
    });
  await sql.execute(`GRANT SELECT, INSERT, UPDATE, DELETE ON ${quoted(database)}.* TO '${user}'@'%'`);
}
