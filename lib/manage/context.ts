import type { VerifyCredential } from '../identity/verify-credential';
import type { Settings } from '../settings/settings';
import type { Database } from '../store/db/database';
import type { HistoryEntry } from '../store/history/entries';

/** What every operation needs: the database, and who is asking. */
export interface Context {
  db: Database;
  settings: Pick<
    Settings,
    'adminRole' | 'rejectPublic' | 'pathPrefix' | 'ignoreCase' | 'provider' | 'databaseTimeoutMs'
  >;
  /** Verifies a credential that an administrator asks about. */
  verifyCredential: VerifyCredential;
  now: () => number;
  actor: string;
  via: HistoryEntry['via'];
}
