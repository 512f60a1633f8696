import { createPublicKey, type JsonWebKey, type KeyObject } from 'node:crypto';
import { send } from '../base/http';
import { type Log, messageOf } from '../base/log';
import { isYoungerThan } from '../base/time';
import { type ProviderSettings, safeUrl } from '../settings/settings';
import { ProviderError } from './provider-error';

/** A key that the provider withdraws works for this long at most, while the provider answers. */
export const FRESH_MS = 5 * 60_000;
/** While it does not, the keys that it last gave work for this long after that. */
export const OUTAGE_MS = 6 * 3_600_000;
/** However many unknown key ids arrive, the provider is asked no more often than this. */
export const PAUSE_MS = 5000;
/** After a failure, a request that known keys can serve does not wait for the provider again for this long. */
const FAILED_PAUSE_MS = 30_000;
/** For each of the two calls, which share the authorizer's 9 s with the database. */
const TIMEOUT_MS = 2000;
const MIN_RSA_BITS = 2048;

export interface SigningKey {
  id: string | undefined;
  /** The algorithm that the provider ties it to, if any. */
  algorithm: string | undefined;
  key: KeyObject;
}

export interface JwksCache {
  /** Those with this id, or all if the token names none. It throws if that cannot be known. */
  withId(id: string | undefined): Promise<SigningKey[]>;
}

async function fetchJson(url: URL): Promise<Record<string, unknown>> {
  const { status, text } = await send(url, { headers: { Accept: 'application/json' }, timeoutMs: TIMEOUT_MS });
  if (status !== 200) throw new Error(`${url} answered with status ${status}`);
  return Object(JSON.parse(text));
}

function toKey(jwk: JsonWebKey): SigningKey[] {
  try {
    const key = createPublicKey({ key: jwk, format: 'jwk' });
    const isWeak = (key.asymmetricKeyDetails?.modulusLength ?? MIN_RSA_BITS) < MIN_RSA_BITS;
    return isWeak || (jwk.use ?? 'sig') !== 'sig'
      ? []
      : [{ id: jwk.kid as string | undefined, algorithm: jwk.alg as string | undefined, key }];
  } catch {
    // A set may hold kinds of key that are of no use here, such as a shared secret.
    return [];
  }
}

async function fetchKeys({ issuer, jwksUrl }: ProviderSettings): Promise<SigningKey[]> {
  let url = jwksUrl;
  if (!url) {
    const found = await fetchJson(new URL(`${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`));
    if (found.issuer !== issuer)
      throw new Error(`its issuer is ${JSON.stringify(found.issuer)}, and OIDC_ISSUER has to be just that`);
    url = safeUrl(String(found.jwks_uri));
  }
  const { keys } = await fetchJson(new URL(url));
  if (!Array.isArray(keys)) throw new Error(`${url} is not a key set`);
  return keys.flatMap(toKey);
}

export function jwksCache(settings: ProviderSettings, log: Log, now: () => number): JwksCache {
  let keys: SigningKey[] = [];
  let [fetchedAt, triedAt] = [Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY];
  let failure: string | undefined;
  let fetching: Promise<void> | undefined;

  async function refresh(): Promise<void> {
    const began = now();
    try {
      [keys, fetchedAt, failure] = [await fetchKeys(settings), began, undefined];
    } catch (error) {
      failure = messageOf(error);
      log({ event: 'provider-keys', error: failure });
    }
    [triedAt, fetching] = [now(), undefined];
  }

  return {
    async withId(id) {
      const known = (): SigningKey[] =>
        isYoungerThan(OUTAGE_MS, fetchedAt, now()) ? keys.filter((key) => id === undefined || key.id === id) : [];
      const isKnown = known().length > 0;
      const isDue = !isYoungerThan(isKnown && failure ? FAILED_PAUSE_MS : PAUSE_MS, triedAt, now());
      if (isDue && !(isKnown && isYoungerThan(FRESH_MS, fetchedAt, now()))) {
        fetching ??= refresh();
        await fetching;
      }
      const found = known();
      // The token may well be good, and calling it anonymous would be a guess.
      if (found.length === 0 && (failure || keys.length === 0)) {
        throw new ProviderError(
          `The keys of OIDC_ISSUER are unavailable: ${failure ?? 'it lists none that can be used'}`,
        );
      }
      return found;
    },
  };
}
