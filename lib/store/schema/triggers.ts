import { messageOf } from '../../base/log';
import type { Sql } from '../db/database';
import { isFailure } from '../db/errors';

/** The tables whose changes move the revision, by how their triggers are named. */
const WATCHED = {
  menu: 'menu',
  menu_role: 'menu_role',
  role: 'role',
  inheritance: 'rolegate_role_inheritance',
  setting: 'rolegate_setting',
  guarantee: 'rolegate_guarantee',
  role_group: 'rolegate_role_group',
  provider_group: 'rolegate_provider_group',
  tenant_path: 'rolegate_tenant_path',
};

/** All that the migrations leave, each with its table. They are listed since a deployed function has no migration files. */
export const TRIGGERS: ReadonlyMap<string, string> = new Map([
  ...Object.entries(WATCHED).flatMap(([name, table]) =>
    ['insert', 'update', 'delete'].map((event) => [`rolegate_${name}_${event}`, table] as const),
  ),
  ['rolegate_role_cleanup', 'role'],
  ['rolegate_group_cleanup', 'role'],
  ['rolegate_grant_cleanup', 'role'],
  ['rolegate_grant_leftovers', 'role'],
  ['rolegate_provider_cleanup', 'role'],
  ['rolegate_provider_leftovers', 'role'],
  ['rolegate_owner_delete', 'user'],
  ['rolegate_owner_rename', 'user'],
  ['rolegate_revision_clock', 'rolegate_revision'],
  ['rolegate_canary', 'rolegate_migration'],
]);

export interface Trigger {
  name: string;
  /** A table that is rebuilt by copy and RENAME leaves its triggers on the old one. */
  table: string;
  /** On MySQL: the statement that it runs. */
  body: string | null;
  definer: string | null;
  /** Whether that is this connection's user. */
  isMine: boolean;
}

const LIST = {
  mysql: `SELECT TRIGGER_NAME AS name, EVENT_OBJECT_TABLE AS target, DEFINER AS made_by, CURRENT_USER() AS me,
    LEFT(ACTION_STATEMENT, 2000) AS body
    FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE()`,
  sqlite:
    "SELECT name, tbl_name AS target, NULL AS made_by, NULL AS me, NULL AS body FROM sqlite_master WHERE type = 'trigger'",
};

/** MySQL shows a trigger only to those who may create one. */
export async function readTriggers(sql: Sql): Promise<Trigger[]> {
  const rows = await sql.query<Record<'name' | 'target' | 'made_by' | 'me' | 'body', string>>(LIST[sql.dialect]);
  return rows.map(({ name, target, made_by, me, body }) => ({
    name,
    table: target.toLowerCase(),
    body,
    definer: made_by,
    isMine: made_by === me,
  }));
}

export const isInPlace = ({ name, table }: Trigger): boolean => TRIGGERS.get(name) === table;

export interface TriggerFault {
  /** `unknown` if this database user can neither list nor try them. */
  state: 'missing' | 'broken' | 'unknown';
  names: string[];
}

/** The canary's trigger refuses this statement, so it changes nothing either way. */
async function tryCanary(sql: Sql): Promise<'running' | TriggerFault['state']> {
  try {
    await sql.execute('UPDATE rolegate_migration SET version = version WHERE version = 2');
    return 'missing';
  } catch (error) {
    if (messageOf(error).includes('the triggers run')) return 'running';
    return isFailure(error, 'broken-trigger') ? 'broken' : 'unknown';
  }
}

/** Undefined if all is well. */
export async function triggerFault(sql: Sql): Promise<TriggerFault | undefined> {
  const canary = await tryCanary(sql);
  const listed = await readTriggers(sql);
  const names = [...TRIGGERS.keys()];
  if (canary === 'broken') return { state: canary, names };
  if (!listed.some(({ name }) => TRIGGERS.has(name)))
    return canary === 'running' ? undefined : { state: canary, names };
  const present = listed.filter(isInPlace);
  const missing = names.filter((name) => !present.some((trigger) => trigger.name === name));
  if (missing.length > 0) return { state: 'missing', names: missing };
  // The canary speaks only for its own DEFINER, so one that has another may be broken unseen.
  const vouched = present.find(({ name }) => name === 'rolegate_canary')?.definer;
  const doubtful = present.filter(({ definer }) => definer !== vouched).map(({ name }) => name);
  return doubtful.length > 0 ? { state: 'broken', names: doubtful } : undefined;
}

/** A trigger that a later migration has dropped, or the stand-in of a replacement that was interrupted. */
export const isLeftOver = ({ name }: Trigger): boolean =>
  /^rolegate_((keys|subjects)_(insert|delete)|\w+_standin_\w+)$/.test(name);
