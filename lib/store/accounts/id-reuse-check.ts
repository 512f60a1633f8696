// Keys, linked subjects and grants name their user by id, and an id may be given to someone else. So the username is
// stored too, and triggers update it on a rename or a deletion. If the two names differ, none of them counts.

import type { Sql } from '../db/database';

/** For a query in which `u` is the table `user`, and `o` is `rolegate_owner`. */
export const OWNER_COLUMNS = 'o.uid IS NOT NULL AS is_noted, o.username AS noted';
export interface OwnerRow {
  username: string | null;
  is_noted?: number;
  noted?: string | null;
}

/** An earlier release adds a key without storing the username. That user counts as the same until the next `migrate`. */
export const isSameUser = ({ username, is_noted, noted }: OwnerRow): boolean =>
  username !== null && (Number(is_noted) !== 1 || noted === username);

/** The same comparison in SQL, byte for byte. It is NULL if the user was deleted. */
export const hasNotedName = ({ dialect }: Sql): string =>
  `HEX(o.username) = HEX(${dialect === 'mysql' ? 'CONVERT(u.username USING utf8mb4)' : 'u.username'})`;
