import { type Access, createAccess } from '../lib/access/access';
import { log as defaultLog, type Log } from '../lib/base/log';
import { once } from '../lib/base/once';
import type { Tokens } from '../lib/identity/tokens';
import { createCredentialVerifier, loadTokens, type VerifyCredential } from '../lib/identity/verify-credential';
import { readSettings, type Settings } from '../lib/settings/settings';
import type { Database, OnRetry } from '../lib/store/db/database';
import { openDatabase } from '../lib/store/db/open';

/** What a function needs from the world around it. */
export interface Services {
  settings: Settings;
  db: Database;
  tokens: Tokens;
  verifyCredential: VerifyCredential;
  access: Access;
  log: Log;
  onRetry: OnRetry;
  /** Milliseconds since 1970. */
  now: () => number;
}

/** A test or a benchmark gives its own log and clock, and can watch the database. */
export async function startServices(
  settings: Settings,
  {
    watch = (db) => db,
    log = defaultLog,
    now = Date.now,
  }: Partial<Pick<Services, 'log' | 'now'>> & { watch?(db: Database): Database } = {},
): Promise<Services> {
  const onRetry: OnRetry = (cause) => log({ event: 'database-retry', level: 'WARN', cause });
  const [tokens, db] = await Promise.all([loadTokens(settings), openDatabase(settings, { onRetry })]);
  const source = { settings, db: watch(db), log, now, onRetry };
  const verifyCredential = await createCredentialVerifier(source, () => tokens);
  return {
    ...source,
    tokens,
    verifyCredential,
    access: createAccess(source, verifyCredential, settings.maxStalenessMs),
  };
}

/** The services of this Lambda instance. If they fail to start, the next request retries. */
export const services = once(async () => startServices(readSettings()));
