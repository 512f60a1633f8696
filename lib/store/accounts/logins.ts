import { type Id, toId } from '../../base/id';
import type { Sql } from '../db/database';
import { isFailure, onFailure } from '../db/errors';
import { asText, batches, list } from '../db/sql-helpers';
import { FLAG_COLUMNS, type FlagRow, isActive, stateOf } from './read-status';

export interface Login {
  id: Id;
  username: string;
  password: string | null;
  /** The stored bytes, for a comparison that no collation can blur. */
  passwordHex: string | null;
  active: boolean;
  signOuts: number;
}

/** The user whose name the database takes for `username`, if there is exactly one. */
export async function findLogin(sql: Sql, username: string): Promise<Login | undefined> {
  const rows = await sql
    .query<Omit<Login, 'id' | 'active'> & FlagRow & { id: string }>(
      `SELECT ${asText('u.id')}, u.username, u.password, HEX(u.password) AS passwordHex, ${FLAG_COLUMNS},
         COALESCE(x.times, 0) AS signOuts
       FROM \`user\` u LEFT JOIN rolegate_sign_out x ON x.uid = u.id WHERE u.username = :username LIMIT 2`,
      { username },
    )
    // A name that the column cannot hold, such as an emoji in three-byte utf8, is nobody's.
    .catch(onFailure('unstorable', []));
  const [row, other] = rows;
  return row && !other ? { ...row, id: toId(row.id), active: isActive(stateOf(row)) } : undefined;
}

const end = (order: string): string =>
  `SELECT password FROM (SELECT password FROM \`user\` ORDER BY id ${order} LIMIT 100) t`;
/** The passwords of the oldest and the newest users. */
const SAMPLE = `(${end('ASC')} UNION ALL ${end('DESC')}) ends`;

/** Enough of a stored password to hold any hash that rolegate can check. */
export const storedPassword = (column = 'password'): string => `SUBSTR(${column}, 1, 300) AS password`;

/** Shows which schemes and costs this database uses. */
export async function samplePasswords(sql: Sql): Promise<string[]> {
  const rows = await sql.query<{ password: string | null }>(`SELECT ${storedPassword()} FROM ${SAMPLE}`);
  return rows.flatMap(({ password }) => password ?? []);
}

/** Whether the host application stores hashes with no `{bcrypt}`, going by the sample. It cannot then read one with. */
export async function hasBareHashes(sql: Sql): Promise<boolean> {
  const [row] = await sql.query<Record<'bare' | 'prefixed', number>>(
    `SELECT COUNT(CASE WHEN password LIKE '$2%' THEN 1 END) AS bare,
       COUNT(CASE WHEN password LIKE '{%' AND password NOT LIKE '{none}%' THEN 1 END) AS prefixed FROM ${SAMPLE}`,
  );
  return Number(row?.bare) > 0 && Number(row?.bare) >= Number(row?.prefixed);
}

/** Does nothing if the password has changed since `login` was read. */
export async function replacePassword(sql: Sql, login: Login, password: string): Promise<void> {
  // Both sides go through HEX, because a function's result and a parameter may have collations that do not mix.
  await sql.execute('UPDATE `user` SET password = :password WHERE id = :id AND HEX(HEX(password)) = HEX(:old)', {
    id: BigInt(login.id),
    old: login.passwordHex,
    password,
  });
}

export async function readAllAttempts(sql: Sql, ids: readonly string[]): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  // A row has up to 100 attempts, so this many fit in one answer of the Data API.
  for (const [marks, params] of [...batches(ids, 100)].map((batch) => list(batch))) {
    const statement = `SELECT id, attempts FROM rolegate_login_attempts WHERE id IN ${marks}`;
    for (const { id, attempts } of await sql.query<Record<'id' | 'attempts', string>>(statement, params))
      found.set(id, attempts);
  }
  return found;
}

export const readAttempts = async (sql: Sql, id: string): Promise<string | undefined> =>
  (await readAllAttempts(sql, [id])).get(id);

/** Stores `attempts` only if the row still holds `old`, and says whether it did. */
export async function swapAttempts(
  sql: Sql,
  id: string,
  old: string | undefined,
  attempts: string,
  expiresAt: number,
): Promise<boolean> {
  const statement =
    old === undefined
      ? 'INSERT INTO rolegate_login_attempts (id, attempts, expires_at) VALUES (:id, :attempts, :expiresAt)'
      : 'UPDATE rolegate_login_attempts SET attempts = :attempts, expires_at = :expiresAt WHERE id = :id AND attempts = :old';
  try {
    return (await sql.execute(statement, { id, attempts, expiresAt, old: old ?? null })) === 1;
  } catch (error) {
    if (isFailure(error, 'duplicate', 'deadlock')) return false;
    throw error;
  }
}

export async function deleteAttempts(sql: Sql, id: string): Promise<void> {
  // To delete a row that is not there would lock a gap, and so hold up the logins of other names.
  if ((await readAttempts(sql, id)) !== undefined)
    await sql.execute('DELETE FROM rolegate_login_attempts WHERE id = :id', { id });
}
