// No write may slip through between the DROP and the CREATE of a trigger. MySQL has no transaction for those, and the
// Data API cannot lock a table. So a stand-in does the trigger's work meanwhile.

import { randomBytes } from 'node:crypto';
import type { Database } from '../db/database';
import { onFailure } from '../db/errors';
import type { Trigger } from './triggers';

const nameOf = (row: 'OLD' | 'NEW'): string => `HEX(CONVERT(${row}.username USING utf8mb4))`;

/** A stand-in may fire just after the real trigger. Only the one for a rename then has to accept that its work is done. */
const asStandIn = (definition: string): string =>
  definition.replace(`HEX(username) = ${nameOf('OLD')}`, `HEX(username) IN (${nameOf('OLD')}, ${nameOf('NEW')})`);

/** `earlier` is the trigger as it is now, and any stand-in that an interrupted run has left. */
export async function replaceTrigger(
  db: Database,
  name: string,
  definition: string,
  earlier: readonly Trigger[],
): Promise<void> {
  const drop = (trigger: string): string => `DROP TRIGGER IF EXISTS ${trigger}`;
  if (db.dialect === 'sqlite')
    return db.transaction(async (sql) => {
      for (const statement of [drop(name), definition]) await sql.execute(statement);
    });

  const standIn = `${name}_standin_${randomBytes(4).toString('hex')}`;
  await db.execute(asStandIn(definition).replace(name, standIn));
  for (const trigger of earlier) await db.execute(drop(trigger.name));
  // Another run beside this one may have created the trigger.
  await db
    .execute(definition.replace('FOR EACH ROW', `FOR EACH ROW PRECEDES ${standIn}`))
    .catch(onFailure('already-exists', 0));
  await db.execute(drop(standIn));
}
