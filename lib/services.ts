import { readSettings, SettingError, type Settings } from './config';
import { createTokens, type Tokens } from './identity/tokens';
import { type Log, log } from './log';
import { signingSecret } from './secrets';
import { openDatabase } from './store/open';
import type { Database } from './store/port';

/** What a function needs from the world around it. */
export interface Services {
  settings: Settings;
  db: Database;
  tokens: Tokens;
  log: Log;
  /** Milliseconds since 1970. */
  now: () => number;
}

export async function startServices(settings: Settings = readSettings()): Promise<Services> {
  const { jwtSecret, jwtSecretPrevious } = settings;
  if (!jwtSecret) throw new SettingError('JWT_SECRET', 'is not set, and neither is JWT_SECRET_ARN');
  const [current, previous, db] = await Promise.all([
    signingSecret('JWT_SECRET', jwtSecret),
    jwtSecretPrevious && signingSecret('JWT_SECRET_PREVIOUS', jwtSecretPrevious),
    openDatabase(settings),
  ]);
  return { settings, db, tokens: createTokens(current, previous), log, now: Date.now };
}
