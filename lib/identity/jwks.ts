import { createLocalJWKSet, type JWK, type JWTVerifyGetKey } from 'jose';
import { type Log, messageOf } from '../base/log';
import { settingOf } from '../base/provider';
import { isYoungerThan } from '../base/time';
import { type ProviderSettings, safeUrl } from '../settings/settings';
import { discover, fetchJson } from './discovery';
import { ProviderError } from './rejection-codes';

/** A key that the provider withdraws works for this long at most, while the provider answers. */
const FRESH_MS = 5 * 60_000;
/** While the provider is down, its cached keys go on working for this long after the last fetch. */
const OUTAGE_MS = 6 * 3_600_000;
/** However many unknown key ids arrive, the provider is asked no more often than this. */
const PAUSE_MS = 5000;
/** After a failure, a request that known keys can serve does not wait for the provider again for this long. */
const FAILED_PAUSE_MS = 30_000;

async function fetchKeys({ name, issuer, jwksUrl }: ProviderSettings): Promise<JWK[]> {
  const url = jwksUrl ?? safeUrl(String((await discover(issuer, name)).jwks_uri));
  const { keys } = await fetchJson(url);
  if (!Array.isArray(keys)) throw new Error(`${url} is not a key set`);
  // A set may hold kinds of key that are of no use here, such as a shared secret.
  return keys.filter((key) => ['RSA', 'EC', 'OKP'].includes(key?.kty));
}

/** Caches the provider's keys (JWKS), and lets jose choose one. Throws a `ProviderError` if the keys cannot be fetched. */
export function jwksCache(settings: ProviderSettings, log: Log, now: () => number): JWTVerifyGetKey {
  let keys: JWK[] = [];
  let choose = createLocalJWKSet({ keys });
  let fetchedAt = Number.NEGATIVE_INFINITY;
  let triedAt = Number.NEGATIVE_INFINITY;
  let failure: string | undefined;
  let fetching: Promise<void> | undefined;

  async function refresh(): Promise<void> {
    const began = now();
    try {
      keys = await fetchKeys(settings);
      choose = createLocalJWKSet({ keys });
      fetchedAt = began;
      failure = undefined;
    } catch (error) {
      failure = messageOf(error);
      log({ event: 'provider-keys', level: 'ERROR', provider: settings.name, error: failure });
    }
    triedAt = now();
    fetching = undefined;
  }

  return async (header, token) => {
    const isKnown = (): boolean =>
      isYoungerThan(OUTAGE_MS, fetchedAt, now()) &&
      keys.some(({ kid }) => header.kid === undefined || kid === header.kid);
    const isDue = !isYoungerThan(isKnown() && failure ? FAILED_PAUSE_MS : PAUSE_MS, triedAt, now());
    if (isDue && !(isKnown() && isYoungerThan(FRESH_MS, fetchedAt, now()))) {
      fetching ??= refresh();
      await fetching;
    }
    // The token may be valid, so an outage is an error and not a 401.
    if (!isKnown() && (failure || keys.length === 0))
      throw new ProviderError(
        `The keys of ${settingOf('OIDC_ISSUER', settings.name)} are unavailable: ${failure ?? 'it lists none that can be used'}`,
      );
    return choose(header, token);
  };
}
