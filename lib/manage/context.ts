import type { Identify } from '../identity/credentials';
import type { Settings } from '../settings/settings';
import type { HistoryEntry } from '../store/history';
import type { Database } from '../store/port';

/** What every operation needs: the database, and who is asking. */
export interface Context {
  db: Database;
  settings: Pick<Settings, 'adminRole' | 'rejectPublic' | 'ignoreCase' | 'provider' | 'databaseTimeoutMs'>;
  /** Verifies a credential that an administrator asks about. */
  identify: Identify;
  now: () => number;
  actor: string;
  via: HistoryEntry['via'];
}
