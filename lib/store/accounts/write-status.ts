import type { Sql, Value } from '../db/database';
import { isNumeric, readColumns } from '../db/introspect';
import { asText } from '../db/sql-helpers';
import { type Flag, readFlag, spellingOf } from './read-status';

/** Up to a hundred different values of the column, as text and as its hexadecimal, which no collation can blur. */
export function flagValues(sql: Sql, flag: Flag): Promise<{ spelled: string; hex: string }[]> {
  return sql.query(
    `SELECT DISTINCT ${asText(flag, 'spelled')}, HEX(CAST(${flag} AS CHAR)) AS hex FROM \`user\` WHERE ${flag} IS NOT NULL LIMIT 100`,
  );
}

/** Yes or no as the column's other rows have it, so that the host application reads it too. */
export async function spellFlag(sql: Sql, flag: Flag, value: boolean): Promise<Value> {
  const column = (await readColumns(sql, 'user')).find(({ name }) => name === flag);
  if (!column || isNumeric(column)) return Number(value);
  // To an ENUM, a number is a member's position.
  const members = [...column.type.matchAll(/'([^']*)'/g)].map(([, member]) => member as string);
  const known = members.length > 0 ? members : (await flagValues(sql, flag)).map(({ spelled }) => spelled);
  const same = known.find((text) => readFlag(text) === value);
  if (same !== undefined) return same;
  const opposite = known.find(spellingOf) ?? '1';
  const word = spellingOf(opposite)?.[value ? 0 : 1] as string;
  if (opposite === opposite.toLowerCase()) return word;
  return opposite === opposite.toUpperCase() ? word.toUpperCase() : word.replace(/^./, (first) => first.toUpperCase());
}
