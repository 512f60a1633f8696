import { createHash } from 'node:crypto';
import jwt from 'jsonwebtoken';
import type { Log } from '../base/log';
import { isSubject, subjectIdOf } from '../base/subject';
import type { ProviderSettings } from '../settings/settings';
import { jwksCache, type SigningKey } from './jwks';

const MAX_TOKEN_LENGTH = 32_768;
/** None takes a shared secret, so a public key cannot be used as one. The library checks that each fits its key. */
const ALGORITHMS: jwt.Algorithm[] = ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512', 'ES256', 'ES384', 'ES512'];
/** How far the provider's clock may be ahead. */
const SKEW_SECONDS = 60;

/** Signed by the provider, for us, and not expired. Whether its subject is shut out, the database says. */
export interface OidcToken {
  kind: 'subject';
  subject: string;
  subjectId: string;
  groups: readonly string[];
  /** Whether the provider has left the groups out, for being too many. */
  overage: boolean;
  tokenId: string;
  /** In milliseconds, as is `expiresAt`. Zero if the token does not say. */
  issuedAt: number;
  expiresAt: number;
}

export type OidcVerifier = (unverified: string) => Promise<OidcToken | undefined>;

function decode(unverified: string): jwt.Jwt | null {
  try {
    return jwt.decode(unverified, { complete: true });
  } catch {
    return null;
  }
}

/** A claim's name may have dots in it, as a URL does, so the longest name that is there goes before a path. */
function claimAt(claims: unknown, path: string): unknown {
  for (let end = path.length; end > 0; end = path.lastIndexOf('.', end - 1)) {
    if (!Object.hasOwn(Object(claims), path.slice(0, end))) continue;
    const value = (claims as Record<string, unknown>)[path.slice(0, end)];
    return end === path.length ? value : claimAt(value, path.slice(end + 1));
  }
  return undefined;
}

function groupsOf(claims: jwt.JwtPayload, configured: string | undefined): Pick<OidcToken, 'groups' | 'overage'> {
  const name = configured ?? ('token_use' in claims ? 'cognito:groups' : 'groups');
  const value = claimAt(claims, name);
  const listed = typeof value === 'string' && /^(scope|scp)$/.test(name) ? value.split(' ') : [value].flat();
  const overage =
    value === undefined &&
    (Object.hasOwn(Object(claims._claim_names), name) || (name === 'groups' && !!claims.hasgroups));
  return { groups: listed.filter((group) => typeof group === 'string'), overage };
}

/** Cognito's access token names its client in place of an audience. */
function isFor(audiences: readonly string[], { aud, token_use: use, client_id: client }: jwt.JwtPayload): boolean {
  return [aud ?? (use === 'access' ? client : [])].flat().some((name) => audiences.includes(name));
}

export function oidcVerifier(settings: ProviderSettings, log: Log, now: () => number): OidcVerifier {
  const keys = jwksCache(settings, log, now);

  function signedBy({ key, algorithm }: SigningKey, unverified: string): boolean {
    const algorithms = ALGORITHMS.filter((name) => name === (algorithm ?? name));
    try {
      // The times are checked below, where only the start has any leeway.
      return !!jwt.verify(unverified, key, {
        algorithms,
        issuer: settings.issuer,
        ignoreExpiration: true,
        ignoreNotBefore: true,
      });
    } catch {
      return false;
    }
  }

  return async (unverified) => {
    const { header, payload: claims } = (unverified.length <= MAX_TOKEN_LENGTH && decode(unverified)) || {};
    if (!header || typeof claims !== 'object' || claims === null) return undefined;
    if (claims.iss !== settings.issuer || !ALGORITHMS.some((name) => name === header.alg) || header.crit)
      return undefined;
    const { sub, exp, iat = 0, nbf = 0 } = claims;
    const seconds = now() / 1000;
    const isCurrent =
      [exp, iat, nbf].every((time) => typeof time === 'number') &&
      (exp as number) > seconds &&
      Math.max(iat, nbf) <= seconds + SKEW_SECONDS;
    // A token with `events` tells of a logout or the like, and signs nobody in.
    if (!isCurrent || !isFor(settings.audiences, claims) || claims.events || !isSubject(sub)) return undefined;

    const key = (await keys.withId(header.kid)).find((candidate) => signedBy(candidate, unverified));
    return (
      key && {
        kind: 'subject',
        subject: sub,
        subjectId: subjectIdOf(settings.issuer, sub),
        ...groupsOf(claims, settings.groupsClaim),
        // Of what is signed alone, since a holder can spell the signature in more ways than one.
        tokenId: createHash('sha256')
          .update(unverified.slice(0, unverified.lastIndexOf('.')))
          .digest('hex'),
        issuedAt: iat * 1000,
        expiresAt: Math.min((exp as number) * 1000, 2 ** 52),
      }
    );
  };
}
