/** Each way in which a credential can fail to count. The codes are stable, and are for the log: the caller learns none. */
export const REJECTION_MESSAGES = {
  'not-bearer': 'The Authorization header does not have the form "Bearer TOKEN".',
  'several-credentials': 'The request has two different credentials.',
  'cross-origin':
    'CSRF check failed: the cookie came with an unsafe method, from an origin that is not in CORS_ORIGINS.',
  malformed: 'The credential is neither a JWT nor an API key.',
  'too-long': 'The token is too long.',
  'wrong-issuer': 'The token has an issuer that is not trusted.',
  'wrong-algorithm': 'The token is signed with an algorithm that is not accepted.',
  'unknown-signing-key': 'The identity provider lists no key that can verify the token.',
  'bad-signature': 'The signature of the token is not valid.',
  'wrong-audience': 'The token is meant for another audience.',
  'wrong-channel': "A cookie's token was sent as a bearer token, or the other way round.",
  expired: 'The token has expired.',
  'not-yet-valid': 'The token is not valid yet.',
  'bad-claim': 'A claim that every token needs is missing or unusable.',
  'required-claim': 'The token lacks a claim that OIDC_REQUIRED_CLAIMS requires.',
  'sender-constrained':
    'The token has a cnf claim, which binds it to a key or a certificate (DPoP or mTLS). rolegate cannot check that binding.',
  'event-token': 'The token is a security event token, such as a logout token, and signs nobody in.',
  revoked: 'The token was revoked by a logout.',
  'unknown-key': 'There is no such API key. It may have been revoked.',
  'key-expired': 'The API key has expired.',
  'unknown-user': 'The user has been deleted.',
  'unknown-owner': 'The user id of the API key or the link may now belong to another person. Run: rolegate lint',
  'user-locked': 'The user is locked.',
  'user-disabled': 'The user is disabled.',
  'password-changed': "The user's password has changed since the token was issued.",
  'subject-blocked': 'The subject is blocked.',
  'signed-out': 'The token was issued before a sign-out, or less than 60 s after the sign-out of a subject.',
  'no-mapped-group': 'The subject is linked to no user, and none of its groups gives a role.',
};

export type RejectionCode = keyof typeof REJECTION_MESSAGES;

export interface InvalidCredential {
  kind: 'rejected';
  fault: RejectionCode;
  /** What was expected and what came. It may quote an unverified claim, so it is for an administrator, and never logged. */
  detail?: string | undefined;
}

export const rejected = (fault: RejectionCode, detail?: string): InvalidCredential => ({
  kind: 'rejected',
  fault,
  detail,
});

const shown = (value: unknown): string => (value === undefined ? 'none' : JSON.stringify(value).slice(0, 300));

export const mismatch = (fault: RejectionCode, name: string, expected: unknown, found: unknown): InvalidCredential =>
  rejected(fault, `Expected ${name} ${shown(expected)}, and found ${shown(found)}.`);

/** `seconds` is a claim such as `exp`. */
export const untimely = (fault: RejectionCode, seconds: number, now: number): InvalidCredential =>
  rejected(
    fault,
    `The time in the token is ${Math.round(Math.abs(now / 1000 - seconds))} s ${seconds * 1000 > now ? 'ahead' : 'past'}.`,
  );

/** The OIDC provider cannot be reached. That is an outage, and says nothing about the token. */
export class ProviderError extends Error {}
