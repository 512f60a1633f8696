// Keeps the names that `id-reuse-check.ts` compares.

import { type Id, toId } from '../../base/id';
import type { Sql } from '../db/database';
import { bytesOf, type Query, queryIn, readAll, readPages } from '../db/paging';
import { asText, batches, executeIn, insertRows } from '../db/sql-helpers';
import { readDetails } from '../history/entries';
import { hasNotedName } from './id-reuse-check';

const CREDENTIALS: { kind: string; table: string; column: string; orderBy: Query['orderBy'] }[] = [
  { kind: 'key', table: 'rolegate_api_key', column: 'id', orderBy: [{ number: 't.id' }] },
  { kind: 'subject', table: 'rolegate_subject', column: 'subject', orderBy: [{ text: 't.id' }] },
];

export function describeReusedId(username: string, noted: string | null): string {
  const cause =
    noted === null
      ? 'The row with this id was deleted and inserted again, as REPLACE and pt-online-schema-change do, so it could be another person'
      : `They were given to ${noted}, who had this id, and no trigger saw a rename`;
  return `The keys and linked subjects of ${username} are refused. ${cause}. Add new keys, link and unblock the subjects again, and repeat any grant with a tenant or an end.`;
}

export async function findReusedIds(sql: Sql): Promise<{ username: string; noted: string | null }[]> {
  const isUsed = (table: string): string => `o.uid IN (SELECT uid FROM ${table})`;
  return sql.query(
    `SELECT u.username, o.username AS noted FROM rolegate_owner o JOIN \`user\` u ON u.id = o.uid
     WHERE (o.username IS NULL OR NOT ${hasNotedName(sql)})
       AND (${isUsed('rolegate_api_key')} OR ${isUsed('rolegate_subject')} OR ${isUsed('rolegate_grant')}) LIMIT 100`,
  );
}

/**
 * Ends whatever was given to users with these ids. A subject is blocked, or it would come back in through its groups.
 * Rows are changed by primary key, which locks no gap that a block has to be inserted into.
 */
export async function revokeKeysAndLinks(sql: Sql, userIds: readonly Id[]): Promise<void> {
  await executeIn(sql, 'DELETE FROM rolegate_grant WHERE uid IN', userIds);
  for (const [table, key, change] of [
    ['rolegate_api_key', 'id', 'DELETE FROM rolegate_api_key'],
    ['rolegate_subject', 'id', 'UPDATE rolegate_subject SET uid = NULL, blocked = 1'],
    ['rolegate_owner', 'uid', 'DELETE FROM rolegate_owner'],
  ]) {
    const selection = { columns: asText(`t.${key}`, 'id'), rowBytes: 120 };
    for (const { id } of await queryIn<{ id: string }>(
      sql,
      selection,
      `${table} t WHERE t.uid IN (…) ORDER BY t.${key}`,
      userIds,
    ))
      await sql.execute(`${change} WHERE ${key} = :id`, { id: table === 'rolegate_subject' ? id : BigInt(id) });
  }
}

const note = (sql: Sql, id: Id, username: string): Promise<number> =>
  sql.execute('REPLACE INTO rolegate_owner (uid, username) VALUES (:uid, :username)', { uid: BigInt(id), username });

/** Call it before giving a user a key or a link, so that none of an earlier user's comes back to life. */
export async function recordUsername(sql: Sql, { id, username }: { id: Id; username: string }): Promise<void> {
  const [row] = await sql.query<{ noted: string | null }>(
    'SELECT username AS noted FROM rolegate_owner WHERE uid = :uid',
    {
      uid: BigInt(id),
    },
  );
  if (row?.noted === username) return;
  if (row) await revokeKeysAndLinks(sql, [id]);
  await note(sql, id, username);
}

/** The same for locked users who get their first grant. Any rows that they have in `rolegate_grant` are someone else's. */
export async function recordGrantHolders(sql: Sql, users: readonly { id: Id; username: string }[]): Promise<void> {
  const names = new Map(users.map(({ id, username }) => [id, username]));
  const notes = await queryIn<{ uid: string; username: string | null }>(
    sql,
    { columns: `${asText('o.uid')}, o.username`, rowBytes: bytesOf(2, 'o.username') },
    'rolegate_owner o WHERE o.uid IN (…) ORDER BY o.uid',
    [...names.keys()],
  );
  for (const { uid, username } of notes)
    if (username !== names.get(toId(uid))) await revokeKeysAndLinks(sql, [toId(uid)]);
  await executeIn(sql, 'DELETE FROM rolegate_grant WHERE uid IN', [...names.keys()]);
  const rows = users.map(({ id, username }) => [BigInt(id), username, 1]);
  await insertRows(sql, 'rolegate_owner (uid, username, has_grants)', rows, 'REPLACE');
}

/** Few enough that a host's transaction which renames several users seldom has two of them in one statement. */
const BACKFILL_ROWS = 20;

/** On MySQL: notes the name of each user who has a key or a link, and no note. What a trigger notes meanwhile stays. */
export async function recordMissingUsernames(sql: Sql): Promise<void> {
  for (const { table, orderBy } of CREDENTIALS) {
    const query = {
      columns: `${asText('t.uid')}, u.username`,
      rowBytes: bytesOf(3, 'u.username'),
      from: `${table} t LEFT JOIN \`user\` u ON u.id = t.uid LEFT JOIN rolegate_owner o ON o.uid = t.uid`,
      where: 't.uid IS NOT NULL AND o.uid IS NULL',
      orderBy,
    };
    for await (const page of readPages<{ uid: string; username: string | null }>(sql, query))
      for (const rows of batches(page, BACKFILL_ROWS))
        await insertRows(
          sql,
          'rolegate_owner (uid, username)',
          rows.map(({ uid, username }) => [BigInt(uid), username]),
          'INSERT IGNORE',
        );
  }
}

/** For an upgrade that finds the old triggers gone: an id may have passed on by now, and only the history can tell. */
export async function recordUsernamesFromHistory(sql: Sql): Promise<void> {
  type Details = { differences: { kind: string; name: string; after: { user?: string | null } | null }[] };
  const given = new Map<string, string | null | undefined>();
  const where = "summary LIKE 'Add key %' OR summary LIKE 'Change subject %: user %'";
  const entries = { columns: 'id', rowBytes: 40, from: 'rolegate_history', where, orderBy: [{ number: 'id' }] };
  for (const { id } of await readAll<{ id: number }>(sql, entries)) {
    const details = (await readDetails(sql, id)) as Details;
    for (const { kind, name, after } of details.differences) given.set(`${kind} ${name}`, after?.user);
  }
  for (const { kind, table, column, orderBy } of CREDENTIALS) {
    const rows = await readAll<Record<'name' | 'uid' | 'username', string>>(sql, {
      columns: `t.${column} AS name, ${asText('t.uid')}, u.username`,
      rowBytes: bytesOf(3, `t.${column}`, 'u.username'),
      from: `${table} t JOIN \`user\` u ON u.id = t.uid`,
      orderBy,
    });
    for (const { name, uid, username } of rows) {
      const then = given.get(`${kind} ${name}`);
      if (then && then !== username) await note(sql, toId(uid), then);
    }
  }
}
