import { createHmac, createSecretKey, type KeyObject, randomUUID } from 'node:crypto';
import jwt from 'jsonwebtoken';
import { ID_TEXT, type Id, toId } from '../base/id';
import { type InvalidCredential, rejected, untimely } from './rejection-codes';

const MAX_TOKEN_LENGTH = 2048;
const ALGORITHM = 'HS256';
export const ISSUER = 'rolegate';

/** Every back end sees the cookie, so the cookie's token has its own audience and is not valid as a bearer token. */
const AUDIENCES = { bearer: 'rolegate', cookie: 'rolegate-cookie' };
export type Channel = keyof typeof AUDIENCES;

/** A token that rolegate signed and that has not expired. The database says whether it is revoked or its user is locked. */
export interface VerifiedToken {
  kind: 'local-token';
  userId: Id;
  tokenId: string;
  /** In milliseconds. */
  expiresAt: number;
  /** How often its user had been signed out when it was issued. */
  signOuts: number;
  /** Whether the user's password is still stored as it was when the token was issued. */
  matchesPasswordHash(stored: string): boolean;
}

export interface Tokens {
  issue(
    user: { id: Id; password: string; signOuts?: number },
    now: number,
    ttlSeconds: number,
    channel?: Channel,
  ): string;
  verify(unverified: string, now: number, channel: Channel): VerifiedToken | InvalidCredential;
  /** A name for each signing key, current key first. Stages on one host share cookies, so each key needs its own name. */
  cookieNames: readonly string[];
}

/** Ties a token to the stored password. It is keyed, so the token tells nothing about the password or its hash. */
function passwordStamp(key: KeyObject, stored: string): string {
  return createHmac('sha256', key).update(`password:${stored}`).digest('base64url').slice(0, 22);
}

function verifyWith(
  key: KeyObject,
  unverified: string,
  now: number,
  channel: Channel,
): VerifiedToken | InvalidCredential {
  let claims: jwt.JwtPayload;
  try {
    claims = Object(jwt.verify(unverified, key, { algorithms: [ALGORITHM], issuer: ISSUER, ignoreExpiration: true }));
  } catch {
    return rejected('bad-signature', 'The token was signed with another JWT_SECRET, or has been altered.');
  }
  const { aud, sub, jti, exp, stamp, signOuts = 0 } = claims;
  if (aud !== AUDIENCES[channel]) return rejected('wrong-channel');
  if (typeof exp !== 'number' || typeof jti !== 'string' || !ID_TEXT.test(String(sub))) return rejected('bad-claim');
  if (exp * 1000 <= now) return untimely('expired', exp, now);
  return {
    kind: 'local-token',
    userId: toId(String(sub)),
    tokenId: jti,
    expiresAt: exp * 1000,
    signOuts,
    matchesPasswordHash: (stored) => passwordStamp(key, stored) === stamp,
  };
}

export function createTokens(secret: string, previousSecret: string | undefined): Tokens {
  // Given a string, the library would parse it as a key again on every call.
  const key = createSecretKey(secret, 'utf8');
  const previousKey = previousSecret === undefined ? undefined : createSecretKey(previousSecret, 'utf8');
  const nameFor = (one: KeyObject): string =>
    `rolegate-${createHmac('sha256', one).update('cookie').digest('hex').slice(0, 8)}`;
  return {
    cookieNames: [key, ...(previousKey ? [previousKey] : [])].map(nameFor),
    issue: ({ id, password, signOuts }, now, ttlSeconds, channel = 'bearer') =>
      jwt.sign({ iat: Math.floor(now / 1000), stamp: passwordStamp(key, password), signOuts }, key, {
        algorithm: ALGORITHM,
        issuer: ISSUER,
        audience: AUDIENCES[channel],
        subject: String(id),
        jwtid: randomUUID(),
        expiresIn: ttlSeconds,
      }),
    verify(unverified, now, channel) {
      if (unverified.length > MAX_TOKEN_LENGTH) return rejected('too-long');
      const token = verifyWith(key, unverified, now, channel);
      const isOthers = token.kind === 'rejected' && token.fault === 'bad-signature';
      return isOthers && previousKey ? verifyWith(previousKey, unverified, now, channel) : token;
    },
  };
}
