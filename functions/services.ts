import { type Access, createAccess } from '../lib/access/access';
import { type Log, log } from '../lib/base/log';
import { once } from '../lib/base/once';
import { identifier } from '../lib/identity/credentials';
import { createTokens, type Tokens } from '../lib/identity/tokens';
import { signingSecret } from '../lib/settings/secrets';
import { readSettings, SettingError, type Settings } from '../lib/settings/settings';
import { openDatabase } from '../lib/store/open';
import type { Database } from '../lib/store/port';

/** What a function needs from the world around it. */
export interface Services {
  settings: Settings;
  db: Database;
  tokens: Tokens;
  access: Access;
  log: Log;
  /** Milliseconds since 1970. */
  now: () => number;
}

/** A test or a benchmark gives its own log and clock, and can watch the database. */
export async function startServices(
  settings: Settings,
  { watch = (db) => db, ...world }: Partial<Pick<Services, 'log' | 'now'>> & { watch?(db: Database): Database } = {},
): Promise<Services> {
  const { jwtSecret, jwtSecretPrevious } = settings;
  if (!jwtSecret) throw new SettingError('JWT_SECRET', 'is not set, and neither is JWT_SECRET_ARN');
  const [current, previous, db] = await Promise.all([
    signingSecret('JWT_SECRET', jwtSecret),
    jwtSecretPrevious && signingSecret('JWT_SECRET_PREVIOUS', jwtSecretPrevious),
    openDatabase(settings),
  ]);
  const source = { settings, db: watch(db), log, now: Date.now, ...world };
  const tokens = createTokens(current, previous);
  const { provider } = settings;
  const oidc = provider && (await import('../lib/identity/oidc')).oidcVerifier(provider, source.log, source.now);
  return { ...source, tokens, access: createAccess(source, identifier(tokens, oidc), settings.maxStalenessMs) };
}

/** Those of this Lambda instance. A failure to start is tried again at the next request. */
export const services = once(async () => startServices(readSettings()));
