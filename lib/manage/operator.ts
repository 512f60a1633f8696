import type { VerifyCredential } from '../identity/verify-credential';
import type { Settings } from '../settings/settings';
import type { Database, OnRetry } from '../store/db/database';
import type { HistoryEntry } from '../store/history/entries';

/** Whoever changes or inspects the database, with what every operation needs. */
export interface Operator {
  db: Database;
  settings: Pick<
    Settings,
    'adminRole' | 'rejectPublic' | 'pathPrefix' | 'ignoreCase' | 'providers' | 'databaseTimeoutMs'
  >;
  /** Verifies a credential that an administrator asks about. */
  verifyCredential: VerifyCredential;
  /** Is told when a transaction is run again after a deadlock. */
  onRetry?: OnRetry;
  now: () => number;
  actor: string;
  via: HistoryEntry['via'];
  /** Why the change is made. It goes into the history entry. */
  reason?: string | undefined;
  /** Of several changes with the same key, only the first is saved. */
  idempotencyKey?: string | undefined;
  /** Refuse a change to users that leaves only the provider's groups as administrators. */
  keepsPasswordAdministrator?: boolean;
}
