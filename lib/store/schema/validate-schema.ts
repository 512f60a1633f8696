import { type Flag, readFlag } from '../accounts/read-status';
import { flagValues } from '../accounts/write-status';
import type { Sql } from '../db/database';
import { ADOPTED, type Column, isForeign, listTables, readColumns } from '../db/introspect';

export interface SchemaFault {
  /** A table or a column. */
  subject: string;
  /** What is wrong, and the remedy. */
  message: string;
  /** `fatal` always stops `migrate`, `misread` keeps it from adopting the tables, and a `limit` is only reported. */
  weight: 'fatal' | 'misread' | 'limit';
}

/** `{bcrypt}` and a hash. */
const HASH_LENGTH = 68;
const ID_COLUMNS = ['id', 'uid', 'rid', 'mid'];
const TEXT_COLUMNS = ['username', 'password', 'name', 'namezh', 'pattern'];
const WHOLE_NUMBER = /^(\w*int|(decimal|numeric)\((\d|1\d|20),0\))/i;

/** What cannot be done while rolegate cannot insert into each table. */
const NEEDS_INSERT: Record<string, string> = {
  user: 'Adding a user',
  role: 'Adding a role',
  user_role: 'Giving a user a role',
  menu: 'Adding a rule',
  menu_role: 'Granting a role on a rule',
};

/** Columns by which other applications keep a user out. */
const STATE_COLUMN = /lock|enable|activ|expired$|status|delet|del_?flag|ban|block|suspend|frozen/;

/** On Linux, USER is another table than user, and rolegate would make an empty one beside it. */
async function nameFaults(sql: Sql, tables: readonly string[]): Promise<SchemaFault[]> {
  const twins = tables.filter((name) => !Object.hasOwn(ADOPTED, name) && Object.hasOwn(ADOPTED, name.toLowerCase()));
  if (twins.length === 0) return [];
  const [server] = await sql.query<{ folds: number }>('SELECT @@lower_case_table_names AS folds');
  if (Number(server?.folds) !== 0) return [];
  return twins.map((name) => ({
    subject: name,
    weight: 'fatal',
    message: `The table ${name} is not read, since table names are case-sensitive on this server and rolegate uses ${name.toLowerCase()}. Drop ${name.toLowerCase()} if it is there and empty, and run: RENAME TABLE \`${name}\` TO \`${name.toLowerCase()}\``,
  }));
}

/** A new flag with a kind default would let in those whom the host application keeps out by another column. */
function adviceOnFlag(flag: string, columns: readonly Column[]): string {
  const other = columns.find(({ name }) => (flag === 'locked' ? /lock/ : /enable|activ/).test(name))?.name;
  const add = `ALTER TABLE \`user\` ADD ${flag} TINYINT(1)`;
  if (!other) {
    return `Run: ${add} DEFAULT ${Number(flag === 'locked')}, which keeps everyone out, and then set it for those who may sign in.`;
  }
  const opposite = /non|not|un_?lock|in_?activ/.test(other);
  return `If ${other} holds that as 1 and 0, derive it, so that the two always agree: ${add} AS (${opposite ? `COALESCE(${other}, 0) = 0` : `${other} <> 0`})`;
}

function* columnFaults(table: string, columns: readonly Column[]): Generator<SchemaFault> {
  for (const name of ADOPTED[table]?.filter((needed) => !columns.some((column) => column.name === needed)) ?? []) {
    const advice =
      name === 'enabled' || name === 'locked'
        ? adviceOnFlag(name, columns)
        : 'Add it, or give rolegate a database of its own.';
    yield {
      subject: `${table}.${name}`,
      weight: 'fatal',
      message: `The table ${table} has no column ${name}. ${advice}`,
    };
  }
  for (const column of columns) {
    const { name, type, remark } = column;
    const subject = `${table}.${name}`;
    const fault = (weight: SchemaFault['weight'], text: string): SchemaFault => ({
      subject,
      weight,
      message: `${subject} ${text}`,
    });
    const needed = ADOPTED[table]?.includes(name);
    if (table === 'menu' && ['methods', 'priority'].includes(name) && !remark.startsWith('rolegate')) {
      yield fault(
        'misread',
        'exists already, and rolegate needs a column of that name for itself. Rename your column.',
      );
    }
    if (needed && ID_COLUMNS.includes(name) && !WHOLE_NUMBER.test(type)) {
      yield fault('misread', `is ${type}, and ids have to be whole numbers. Give rolegate a database of its own.`);
    } else if (needed && name === 'id' && !column.identifies) {
      yield fault('misread', 'may be NULL or repeat, so rows could be missed. Make it the primary key.');
    }
    if (needed && TEXT_COLUMNS.includes(name) && !/^(\w*char|\w*text|enum)/i.test(type)) {
      yield fault('misread', `is ${type}, where text is needed. Make it a VARCHAR.`);
    }
    if (subject === 'user.password' && Number(/char\((\d+)/.exec(type)?.[1]) < HASH_LENGTH) {
      yield fault('misread', 'is too short for a hash. Run: ALTER TABLE `user` MODIFY password VARCHAR(255)');
    }
    if (column.required && (name === 'id' || isForeign(table, column))) {
      const remedy = name === 'id' ? 'make it AUTO_INCREMENT' : 'give it a default';
      yield fault(
        'limit',
        `needs a value that rolegate does not have. ${NEEDS_INSERT[table]} will not work until you ${remedy}.`,
      );
    }
    if (needed && column.derived) yield fault('limit', 'is derived from other columns, so rolegate cannot change it.');
    const feedsFlag = columns.some((other) => other.derived && !isForeign(table, other));
    if (table === 'user' && isForeign(table, column) && STATE_COLUMN.test(name) && !feedsFlag) {
      yield fault(
        'limit',
        'is not read: rolegate checks only enabled and locked. A user whom your application has suspended through this column can still sign in.',
      );
    }
  }
}

async function flagFaults(sql: Sql, flag: Flag): Promise<SchemaFault[]> {
  const unread = (await flagValues(sql, flag)).filter(({ spelled }) => readFlag(spelled) === undefined);
  if (unread.length === 0) return [];
  const shown = unread.slice(0, 5).map(({ spelled }) => JSON.stringify(spelled));
  const message = `user.${flag} holds ${shown.join(', ')}, which is neither yes nor no, so those users cannot sign in. Use 1 and 0, Y and N, or true and false.`;
  return [{ subject: `user.${flag}`, weight: 'misread', message }];
}

/** What rolegate would misread in the five tables of a MySQL database, or cannot do with them. */
export async function schemaFaults(sql: Sql): Promise<SchemaFault[]> {
  if (sql.dialect !== 'mysql') return [];
  const faults = await nameFaults(sql, await listTables(sql));
  if (faults.length > 0) return faults;
  for (const table of Object.keys(ADOPTED)) {
    const columns = await readColumns(sql, table);
    if (columns.length > 0) faults.push(...columnFaults(table, columns));
    for (const { name } of table === 'user' ? columns : []) {
      if (name === 'enabled' || name === 'locked') faults.push(...(await flagFaults(sql, name)));
    }
  }
  return faults;
}

const LINKS = [
  ['user_role', 'uid', 'user'],
  ['user_role', 'rid', 'role'],
  ['menu_role', 'mid', 'menu'],
  ['menu_role', 'rid', 'role'],
] as const;

/** rolegate clears these for a row that it adds. The host application's own INSERT would inherit them. */
export async function orphanFaults(sql: Sql): Promise<SchemaFault[]> {
  const faults: SchemaFault[] = [];
  for (const [links, column, table] of LINKS) {
    const orphans = `${links} WHERE ${column} NOT IN (SELECT id FROM \`${table}\`)`;
    if ((await sql.query(`SELECT 1 FROM ${orphans} LIMIT 1`)).length === 0) continue;
    const message = `Some rows name a ${table} that does not exist, and would pass to one that plain SQL adds with that id. Run: DELETE FROM ${orphans}`;
    faults.push({ subject: `${links}.${column}`, weight: 'limit', message });
  }
  return faults;
}
