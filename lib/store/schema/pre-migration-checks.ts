import { ClientError } from '../../base/client-error';
import type { Sql } from '../db/database';
import { isFailure } from '../db/errors';
import { ADOPTED, readColumns } from '../db/introspect';
import { schemaFaults } from './validate-schema';

/** MySQL checks a privilege before it looks for the table, so these find out without being able to change anything. */
const PROBES = {
  CREATE: 'CREATE TABLE rolegate_probe LIKE rolegate_absent',
  ALTER: 'ALTER TABLE rolegate_absent ADD COLUMN probe INT',
  INDEX: 'CREATE INDEX probe ON rolegate_absent (probe)',
  INSERT: 'INSERT INTO rolegate_absent (probe) VALUES (1)',
  UPDATE: 'UPDATE rolegate_absent SET probe = 1',
  DELETE: 'DELETE FROM rolegate_absent',
  TRIGGER: 'CREATE TRIGGER rolegate_probe AFTER INSERT ON rolegate_absent FOR EACH ROW DO 1',
};

/** Refuses, naming each remedy, if a MySQL database needs a person before it can be migrated. */
export async function checkBeforeMigration(
  sql: Sql,
  { adopting, changing }: { adopting: boolean; changing: boolean },
): Promise<void> {
  const faults = (await schemaFaults(sql)).filter(
    ({ weight }) => weight === 'fatal' || (adopting && weight === 'misread'),
  );
  const obstacles = faults.map(({ message }) => message);
  if (changing)
    obstacles.push(
      ...(await engineObstacles(sql)),
      ...(await duplicateUsernames(sql)),
      ...(await missingPrivileges(sql)),
    );
  if (obstacles.length > 0) {
    throw new ClientError(
      'needs-attention',
      `Nothing was changed. Fix these problems, and run migrate again:\n- ${obstacles.join('\n- ')}`,
    );
  }
}

async function engineObstacles(sql: Sql): Promise<string[]> {
  const tables = await sql.query<{ name: string; kind: string | null }>(
    `SELECT TABLE_NAME AS name, ENGINE AS kind FROM information_schema.TABLES
     WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME IN ('${Object.keys(ADOPTED).join("', '")}') AND COALESCE(ENGINE, '') <> 'InnoDB'`,
  );
  return tables.map(({ name, kind }) =>
    kind === null
      ? `${name} is a view, which can have no index or trigger. Give rolegate a database of its own.`
      : `The table ${name} has no transactions. Run: ALTER TABLE \`${name}\` ENGINE = InnoDB`,
  );
}

async function duplicateUsernames(sql: Sql): Promise<string[]> {
  const columns = (await readColumns(sql, 'user')).filter(({ name }) => name === 'id' || name === 'username');
  if (columns.length < 2) return [];
  const rows = await sql.query<{ shared: string; ids: string }>(
    `SELECT MIN(username) AS shared, GROUP_CONCAT(id ORDER BY id) AS ids FROM \`user\`
     WHERE username IS NOT NULL GROUP BY username HAVING COUNT(*) > 1 LIMIT 50`,
  );
  return rows.map(
    ({ shared, ids }) =>
      `Duplicate username ${JSON.stringify(shared)}, in the rows with id ${ids}. Rename or delete all but one.`,
  );
}

async function missingPrivileges(sql: Sql): Promise<string[]> {
  const obstacles: string[] = [];
  for (const [privilege, probe] of Object.entries(PROBES)) {
    try {
      await sql.execute(probe);
    } catch (error) {
      if (isFailure(error, 'denied')) {
        obstacles.push(
          `This database user lacks the ${privilege} privilege. Run: GRANT ${privilege} ON <database>.* TO <user>`,
        );
      } else if (isFailure(error, 'needs-super')) {
        obstacles.push(
          'Binary logging keeps this user from creating triggers. Set log_bin_trust_function_creators=1 (on RDS, in the parameter group).',
        );
      } else if (!isFailure(error, 'not-migrated')) throw error;
    }
  }
  return obstacles;
}
