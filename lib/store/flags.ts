import { asText } from './batches';
import { isNumeric, readColumns } from './catalog';
import type { Sql, Value } from './port';

export type Flag = 'enabled' | 'locked';
export type FlagRow = Record<Flag, string | null>;
export type UserState = Record<Flag, boolean>;

/** For a query in which `u` is the table `user`. */
export const FLAG_COLUMNS = `${asText('u.enabled')}, ${asText('u.locked')}`;

/** How applications write yes and no. The second is how a BIT column reads as text. */
const SPELLINGS = [
  ['1', '0'],
  ['\u0001', '\u0000'],
  ['y', 'n'],
  ['yes', 'no'],
  ['t', 'f'],
  ['true', 'false'],
  ['on', 'off'],
] as const;

const spellingOf = (text: string): readonly string[] | undefined =>
  SPELLINGS.find((pair) => pair.some((word) => word === text.trim().toLowerCase()));

/** Undefined for what is neither yes nor no. */
export function readFlag(text: string): boolean | undefined {
  if (/^ *-?\d+(\.\d+)? *$/.test(text)) return Number(text) !== 0;
  const spelling = spellingOf(text);
  return spelling && spelling[0] === text.trim().toLowerCase();
}

/** What cannot be read keeps the user out. So does a NULL `enabled`, while a NULL `locked` does not. */
export function stateOf({ enabled, locked }: FlagRow): UserState {
  return { enabled: readFlag(enabled ?? '0') === true, locked: readFlag(locked ?? '0') !== false };
}

export const isActive = ({ enabled, locked }: UserState): boolean => enabled && !locked;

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
