import type { Id } from '../base/id';
import { allGrantsOf, describeGrant, endOf, liveAt } from '../rules/grants';
import { pageOfKeys, type StoredKey } from '../store/accounts/api-keys';
import { pageOfUsers, type StoredUser } from '../store/accounts/users';
import type { Sql } from '../store/db/database';

/** The ids that a log shows. */
export type Seen = Record<'users' | 'keys', Set<unknown>>;

export interface UnusedAccounts {
  /** The API keys that have not expired. */
  unusedKeys: StoredKey[];
  /** The users who have a grant that has not ended, and who called with no token, key or linked subject. */
  unusedHolders: { id: Id; username: string; grants: string[] }[];
}

const ALL = { q: '', offset: 0, limit: Number.MAX_SAFE_INTEGER };

export async function findUnusedAccounts(sql: Sql, seen: Seen, now: number): Promise<UnusedAccounts> {
  const keys = (await pageOfKeys(sql, ALL)).items;
  const unusedHolders: UnusedAccounts['unusedHolders'] = [];
  async function onPage(users: StoredUser[]): Promise<void> {
    for (const user of users.filter(({ id }) => !seen.users.has(id))) {
      const grants = liveAt(now, allGrantsOf(user)).map(describeGrant);
      if (grants.length > 0) unusedHolders.push({ id: user.id, username: user.username, grants });
    }
  }
  await pageOfUsers(sql, { ...ALL, onPage });
  return { unusedKeys: keys.filter((key) => endOf(key) > now && !seen.keys.has(key.id)), unusedHolders };
}
