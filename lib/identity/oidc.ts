import { createHash } from 'node:crypto';
import {
  decodeProtectedHeader,
  errors,
  type JWTPayload,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
  jwtVerify,
} from 'jose';
import type { Log } from '../base/log';
import { settingOf, splitSubject, subjectAt } from '../base/provider';
import { isSubject, SKEW_MS, subjectIdOf } from '../base/subject';
import { isTenantName } from '../rules/tenants';
import type { ProviderSettings } from '../settings/settings';
import { jwksCache } from './jwks';
import { type Groups, groupsOf, valuesAt } from './oidc-groups';
import { type InvalidCredential, mismatch, ProviderError, rejected, untimely } from './rejection-codes';

/** Only asymmetric algorithms, so that an attacker cannot use a public key as an HMAC secret. */
const ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
];

/** A token that the provider signed for our audience, and that has not expired. The database says if its subject is blocked. */
export interface OidcToken extends Groups {
  kind: 'oidc-token';
  /** Undefined for the default provider. */
  provider: string | undefined;
  /** With the provider's name. */
  subject: string;
  /** Where the roles of its groups hold, if the provider has a tenant claim. Null if the token names no single tenant. */
  tenant?: string | null | undefined;
  subjectId: string;
  tokenId: string;
  /** In milliseconds, as is `expiresAt`. Zero if the token does not say. */
  issuedAt: number;
  expiresAt: number;
}

/** A token that names no key may fit several, and the library leaves it to us to try each. */
async function verifiedClaims(
  unverified: string,
  keys: JWTVerifyGetKey,
  options: JWTVerifyOptions,
): Promise<JWTPayload> {
  try {
    return (await jwtVerify(unverified, keys, options)).payload;
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const key of error) {
      try {
        return (await jwtVerify(unverified, key, options)).payload;
      } catch (other) {
        if (!(other instanceof errors.JWSSignatureVerificationFailed)) throw other;
      }
    }
    throw new errors.JWSSignatureVerificationFailed();
  }
}

function rejectionFor(error: unknown, unverified: string, now: number): InvalidCredential {
  if (error instanceof errors.JWTExpired) return untimely('expired', Number(error.payload.exp), now);
  if (error instanceof errors.JWTClaimValidationFailed) {
    const isEarly = error.claim === 'nbf' && error.reason === 'check_failed';
    return isEarly
      ? untimely('not-yet-valid', Number(error.payload.nbf), now)
      : rejected('bad-claim', `${error.message}.`);
  }
  if (error instanceof errors.JWSSignatureVerificationFailed) return rejected('bad-signature');
  if (
    error instanceof errors.JWSInvalid ||
    error instanceof errors.JWTInvalid ||
    error instanceof errors.JOSENotSupported
  )
    return rejected('malformed', `${error.message}.`);
  const { alg, kid } = decodeProtectedHeader(unverified);
  if (error instanceof errors.JOSEAlgNotAllowed) return mismatch('wrong-algorithm', 'one of', ALGORITHMS, alg);
  // No key fits, or the one that does is too short or cannot be read.
  return rejected(
    'unknown-signing-key',
    `The token names the key ${JSON.stringify(kid ?? null).slice(0, 100)} and ${alg}.`,
  );
}

/** What the library does not check, or not in this way. */
function faultIn(
  claims: JWTPayload,
  { name: provider, audiences, requiredClaims }: ProviderSettings,
  all: readonly ProviderSettings[],
  now: number,
): InvalidCredential | undefined {
  const { exp = 0, iat = 0, sub } = claims;
  // Clock skew is allowed for the start of a token's validity only, and not for its expiry.
  if (exp * 1000 <= now) return untimely('expired', exp, now);
  if (iat * 1000 > now + SKEW_MS) return untimely('not-yet-valid', iat, now);
  // Cognito's access token names its client in place of an audience.
  const audience = claims.aud ?? (claims.token_use === 'access' ? claims.client_id : undefined);
  if (![audience].flat().some((name) => audiences.includes(name as string)))
    return mismatch('wrong-audience', `one of ${settingOf('OIDC_AUDIENCE', provider)}`, audiences, audience);
  if (!isSubject(sub)) return rejected('bad-claim', 'The "sub" claim has to be 1 to 255 characters.');
  const posesAs = provider === undefined && splitSubject(sub, all).provider;
  if (posesAs)
    return rejected('bad-claim', `The "sub" claim starts with "${posesAs}:", as only that provider's subjects may.`);
  if (claims.events) return rejected('event-token');
  if (claims.cnf !== undefined) return rejected('sender-constrained');
  const lacking = requiredClaims.find(({ name, value }) => !valuesAt(claims, name).map(String).includes(value));
  return lacking && mismatch('required-claim', lacking.name, lacking.value, valuesAt(claims, lacking.name)[0]);
}

function tenantIn(claims: JWTPayload, claim: string): string | null {
  const [tenant, ...others] = valuesAt(claims, claim);
  const name = Number.isSafeInteger(tenant) ? String(tenant) : tenant;
  return typeof name === 'string' && isTenantName(name) && others.length === 0 ? name : null;
}

/** Each verifier has its own keys, so one provider's outage spares the others in `all`. */
export function oidcVerifier(
  settings: ProviderSettings,
  all: readonly ProviderSettings[],
  log: Log,
  now: () => number,
): (unverified: string) => Promise<OidcToken | InvalidCredential> {
  const keys = jwksCache(settings, log, now);
  const { name: provider, issuer, groupsClaims, tenantClaim } = settings;
  return async (unverified) => {
    let claims: JWTPayload;
    try {
      claims = await verifiedClaims(unverified, keys, {
        algorithms: ALGORITHMS,
        issuer,
        requiredClaims: ['exp', 'sub'],
        clockTolerance: SKEW_MS / 1000,
        currentDate: new Date(now()),
      });
    } catch (error) {
      if (error instanceof ProviderError) throw error;
      return rejectionFor(error, unverified, now());
    }
    const { sub = '', iat = 0, exp = 0 } = claims;
    return (
      faultIn(claims, settings, all, now()) ?? {
        kind: 'oidc-token',
        provider,
        subject: subjectAt(provider, sub),
        subjectId: subjectIdOf(issuer, sub),
        ...groupsOf(claims, groupsClaims, provider),
        ...(tenantClaim && { tenant: tenantIn(claims, tenantClaim) }),
        // Hash only the signed part. A holder can re-encode the signature, which must not undo a logout.
        tokenId: createHash('sha256')
          .update(unverified.slice(0, unverified.lastIndexOf('.')))
          .digest('hex'),
        issuedAt: iat * 1000,
        expiresAt: Math.min(exp * 1000, 2 ** 52),
      }
    );
  };
}
