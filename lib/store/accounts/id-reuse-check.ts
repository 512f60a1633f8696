// Keys and linked subjects name their user by id, and an id may be given to someone else. So the user's name is noted
// with them. Triggers follow a rename and a deletion. Where none has fired, the names differ, and they do not count.

/** For a query in which `u` is the table `user`, and `o` is `rolegate_owner`. */
export const OWNER_COLUMNS = 'o.uid IS NOT NULL AS is_noted, o.username AS noted';
export interface OwnerRow {
  username: string | null;
  is_noted?: number;
  noted?: string | null;
}

/** With no note, which is how an earlier release adds a key, it is taken to be the same until the next `migrate`. */
export const isSameUser = ({ username, is_noted, noted }: OwnerRow): boolean =>
  username !== null && (Number(is_noted) !== 1 || noted === username);
