import { messageOf } from '../base/log';
import { listNames } from './catalog';
import { isFailure } from './errors';
import type { Sql } from './port';

const WATCHED = ['menu', 'menu_role', 'role', 'inheritance', 'setting', 'guarantee', 'role_group'];

/** All that the migrations make. They are listed here since a deployed function has no migration files. */
export const TRIGGERS = [
  ...WATCHED.flatMap((table) => ['insert', 'update', 'delete'].map((event) => `${table}_${event}`)),
  ...[
    'role_cleanup',
    'group_cleanup',
    'keys_delete',
    'keys_insert',
    'subjects_delete',
    'subjects_insert',
    'revision_clock',
    'canary',
  ],
].map((name) => `rolegate_${name}`);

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

/** The canary speaks only for its own DEFINER, so one that has another may be broken unseen. */
async function underOtherDefiners(sql: Sql): Promise<string[]> {
  if (sql.dialect !== 'mysql') return [];
  const rows = await sql.query<{ name: string; owner: string | null }>(
    'SELECT TRIGGER_NAME AS name, DEFINER AS owner FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = DATABASE()',
  );
  const canary = rows.find(({ name }) => name === 'rolegate_canary');
  return rows.filter(({ name, owner }) => TRIGGERS.includes(name) && owner !== canary?.owner).map(({ name }) => name);
}

/** Undefined if all is well. */
export async function triggerFault(sql: Sql): Promise<TriggerFault | undefined> {
  const [canary, present] = [await tryCanary(sql), await listNames(sql, 'trigger')];
  if (canary === 'broken') return { state: canary, names: TRIGGERS };
  const missing = TRIGGERS.filter((name) => !present.includes(name));
  // MySQL shows a trigger only to those who may create one.
  if (missing.length === TRIGGERS.length) return canary === 'running' ? undefined : { state: canary, names: missing };
  if (missing.length > 0) return { state: 'missing', names: missing };
  const doubtful = await underOtherDefiners(sql);
  return doubtful.length > 0 ? { state: 'broken', names: doubtful } : undefined;
}
