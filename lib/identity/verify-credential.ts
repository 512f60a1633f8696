import jwt from 'jsonwebtoken';
import type { Log } from '../base/log';
import { signingSecret } from '../settings/secrets';
import { type ProviderSettings, SettingError, type Settings } from '../settings/settings';
import { type ApiKeyHash, readKey } from './api-keys';
import type { OidcToken } from './oidc';
import { type InvalidCredential, mismatch, rejected } from './rejection-codes';
import { type Channel, createTokens, ISSUER, type Tokens, type VerifiedToken } from './tokens';

const MAX_LENGTH = 32_768;

/** The credential that a request carries, or the reason why its headers have no usable credential. */
export type UnverifiedCredential = { kind: Channel; unverified: string } | InvalidCredential;

/** A credential that has passed every check that needs no database. */
export type VerifiedCredential = VerifiedToken | ApiKeyHash | OidcToken;

/** An invalid credential is a return value. This throws only if a signing key is needed and cannot be fetched. */
export type VerifyCredential = (presented: UnverifiedCredential) => Promise<VerifiedCredential | InvalidCredential>;

function unverifiedClaims(unverified: string): jwt.JwtPayload | null {
  try {
    return jwt.decode(unverified, { json: true });
  } catch {
    return null;
  }
}

/** Only Microsoft can verify such a token, and it has version 1 whatever the API's manifest says. */
const GRAPH =
  /^(00000003-0000-0000-c000-000000000000|https:\/\/(dod-|microsoft)?graph\.(microsoft\.(com|us)|chinacloudapi\.cn)\/?)$/;
const FOR_GRAPH =
  "That token is for Microsoft Graph. Have the client ask for a scope of your own API, such as api://CLIENT_ID/access, in place of Graph's scopes such as User.Read.";

function wrongIssuer(providers: readonly ProviderSettings[], found: unknown): InvalidCredential {
  const issuers = providers.map(({ issuer }) => issuer);
  const { fault, detail } = providers.some(({ name }) => name)
    ? mismatch('wrong-issuer', 'one of the issuers', issuers, found)
    : mismatch('wrong-issuer', 'OIDC_ISSUER', issuers[0], found);
  const isEntraV1 = typeof found === 'string' && found.startsWith('https://sts.windows.net/');
  const advice =
    " That is a version 1 token of Entra ID. For version 2, set requestedAccessTokenVersion: 2 in the API's manifest.";
  return rejected(fault, isEntraV1 ? detail + advice : detail);
}

export async function loadTokens({ jwtSecret, jwtSecretPrevious }: Settings): Promise<Tokens> {
  if (!jwtSecret) throw new SettingError('JWT_SECRET', 'is not set, and neither is JWT_SECRET_ARN');
  const [current, previous] = await Promise.all([
    signingSecret('JWT_SECRET', jwtSecret),
    jwtSecretPrevious && signingSecret('JWT_SECRET_PREVIOUS', jwtSecretPrevious),
  ]);
  return createTokens(current, previous);
}

/** `ownTokens` is called only for a token that names rolegate as its issuer. */
export async function createCredentialVerifier(
  { settings: { providers }, log, now }: { settings: Settings; log: Log; now: () => number },
  ownTokens: () => Tokens | Promise<Tokens>,
): Promise<VerifyCredential> {
  const oidc = providers.length > 0 ? await import('./oidc') : undefined;
  const verifiers = new Map(providers.map((one) => [one.issuer, oidc?.oidcVerifier(one, providers, log, now)]));
  return async (presented) => {
    if (presented.kind === 'rejected') return presented;
    const { unverified } = presented;
    if (unverified.length > MAX_LENGTH) return rejected('too-long');
    if (presented.kind === 'cookie') return (await ownTokens()).verify(unverified, now(), 'cookie');
    const key = readKey(unverified);
    if (key) return key;
    const claims = unverifiedClaims(unverified);
    if (!claims) return rejected('malformed');
    if (claims.iss === ISSUER) return (await ownTokens()).verify(unverified, now(), 'bearer');
    const result = (await verifiers.get(claims.iss as string)?.(unverified)) ?? wrongIssuer(providers, claims.iss);
    return result.kind === 'rejected' && GRAPH.test(String(claims.aud)) ? rejected(result.fault, FOR_GRAPH) : result;
  };
}
