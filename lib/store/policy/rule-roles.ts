import { type Id, toId } from '../../base/id';
import type { Sql } from '../db/database';
import { asText, queryIn } from '../db/sql-helpers';

/** The rows of `menu_role` that these rules have. */
export async function readGrants(sql: Sql, ruleIds: readonly Id[]): Promise<Record<'id' | 'mid' | 'rid', Id>[]> {
  const select = `SELECT ${asText('id')}, ${asText('mid')}, ${asText('rid')} FROM menu_role WHERE rid IS NOT NULL AND mid IN`;
  const rows = await queryIn<Record<'id' | 'mid' | 'rid', string>>(sql, select, ruleIds);
  return rows.map(({ id, mid, rid }) => ({ id: toId(id), mid: toId(mid), rid: toId(rid) }));
}
