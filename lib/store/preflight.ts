import { Refusal } from '../base/refusal';
import { isFailure } from './errors';
import type { Sql } from './port';

const NEEDED_COLUMNS = {
  user: ['id', 'username', 'password', 'enabled', 'locked'],
  role: ['id', 'name', 'namezh'],
  user_role: ['uid', 'rid'],
  menu: ['id', 'pattern'],
  menu_role: ['id', 'mid', 'rid'],
};

/** `{bcrypt}` and a hash. */
const HASH_LENGTH = 68;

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

interface Column {
  owner: string;
  field: string;
  width: number | string | null;
  remark: string;
}

/** Refuses, naming each remedy, if an existing MySQL database needs a person before it can be migrated. */
export async function preflight(sql: Sql): Promise<void> {
  const columns = await sql.query<Column>(
    `SELECT TABLE_NAME AS owner, LOWER(COLUMN_NAME) AS field, CHARACTER_MAXIMUM_LENGTH AS width, COLUMN_COMMENT AS remark
     FROM information_schema.COLUMNS WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME IN ${TABLES}`,
  );
  const hasUsers = columns.some(({ owner, field }) => owner === 'user' && field === 'username');
  const obstacles = [
    ...columnObstacles(columns),
    ...(await engineObstacles(sql)),
    ...(hasUsers ? await duplicateUsernames(sql) : []),
    ...(await missingPrivileges(sql)),
  ];
  if (obstacles.length > 0) {
    throw new Refusal(
      'needs-attention',
      `Nothing was changed. Mend this, then migrate again:\n- ${obstacles.join('\n- ')}`,
    );
  }
}

const TABLES = `('${Object.keys(NEEDED_COLUMNS).join("', '")}')`;

function columnObstacles(columns: readonly Column[]): string[] {
  const obstacles: string[] = [];
  for (const [table, needed] of Object.entries(NEEDED_COLUMNS)) {
    const present = columns.filter(({ owner }) => owner === table).map(({ field }) => field);
    const missing = present.length === 0 ? [] : needed.filter((name) => !present.includes(name));
    if (missing.length > 0) {
      obstacles.push(
        `The table ${table} has no column ${missing.join(', ')}. Add it, or give rolegate a database of its own.`,
      );
    }
  }
  for (const { owner, field, width, remark } of columns) {
    if (owner === 'menu' && ['methods', 'priority'].includes(field) && !remark.startsWith('rolegate')) {
      obstacles.push(`menu.${field} exists already, and rolegate would take it for its own. Rename it.`);
    }
    if (owner === 'user' && field === 'password' && Number(width) < HASH_LENGTH) {
      obstacles.push('user.password is too short for a hash. Run: ALTER TABLE `user` MODIFY password VARCHAR(255)');
    }
  }
  return obstacles;
}

async function engineObstacles(sql: Sql): Promise<string[]> {
  const tables = await sql.query<{ owner: string }>(
    `SELECT TABLE_NAME AS owner FROM information_schema.TABLES
     WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME IN ${TABLES} AND ENGINE <> 'InnoDB'`,
  );
  return tables.map(
    ({ owner }) => `The table ${owner} has no transactions. Run: ALTER TABLE \`${owner}\` ENGINE = InnoDB`,
  );
}

async function duplicateUsernames(sql: Sql): Promise<string[]> {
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
