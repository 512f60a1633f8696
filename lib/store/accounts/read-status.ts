import { asText } from '../db/sql-helpers';

export type Flag = 'enabled' | 'locked';
export type FlagRow = Record<Flag, string | null>;
export type UserState = Record<Flag, boolean>;

/** For a query in which `u` is the table `user`. */
export const FLAG_COLUMNS = `${asText('u.enabled')}, ${asText('u.locked')}`;

/** How applications write yes and no. A BIT column reads as a control character. */
const SPELLINGS = [
  ['1', '0'],
  ['\u0001', '\u0000'],
  ['y', 'n'],
  ['yes', 'no'],
  ['t', 'f'],
  ['true', 'false'],
  ['on', 'off'],
] as const;

export const spellingOf = (text: string): readonly string[] | undefined =>
  SPELLINGS.find((pair) => pair.some((word) => word === text.trim().toLowerCase()));

/** Undefined for what is neither yes nor no. */
export function readFlag(text: string): boolean | undefined {
  if (/^ *-?\d+(\.\d+)? *$/.test(text)) return Number(text) !== 0;
  const spelling = spellingOf(text);
  return spelling && spelling[0] === text.trim().toLowerCase();
}

/** A flag that cannot be read keeps the user out. A NULL `enabled` means disabled, and a NULL `locked` means not locked. */
export function stateOf({ enabled, locked }: FlagRow): UserState {
  return { enabled: readFlag(enabled ?? '0') === true, locked: readFlag(locked ?? '0') !== false };
}

export const isActive = ({ enabled, locked }: UserState): boolean => enabled && !locked;
