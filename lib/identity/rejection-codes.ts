/** Each way in which a credential can fail to count. The codes are stable, and are for the log: the caller learns none. */
export const REJECTION_MESSAGES = {
  'not-bearer': 'The Authorization header does not have the form "Bearer TOKEN".',
  'several-credentials': 'The request has two different credentials.',
  'cross-origin': 'The cookie came with a request from another origin that could change something.',
  malformed: 'It is neither a JWT nor an API key.',
  'too-long': 'It is too long.',
  'wrong-issuer': 'Its issuer is not trusted.',
  'wrong-algorithm': 'It is signed in a way that is not accepted.',
  'unknown-signing-key': 'The provider lists no key that may verify it.',
  'bad-signature': 'Its signature does not fit.',
  'wrong-audience': 'It is meant for another audience.',
  'wrong-channel': "A cookie's token was sent as a bearer token, or the other way round.",
  expired: 'It has expired.',
  'not-yet-valid': 'It is not valid yet.',
  'bad-claim': 'A claim that every token needs is missing or unusable.',
  'required-claim': 'It lacks a claim of OIDC_REQUIRED_CLAIMS.',
  'sender-constrained': 'It has a cnf claim, and so is bound to a key or a certificate, which is not checked here.',
  'event-token': 'It tells of an event, such as a logout, and signs nobody in.',
  revoked: 'It was ended by a logout.',
  'unknown-key': 'There is no such API key. It may have been revoked.',
  'key-expired': 'The API key has expired.',
  'unknown-user': 'Its user has been deleted.',
  'unknown-owner': "Its user's id may have passed to another person.",
  'user-locked': 'The user is locked.',
  'user-disabled': 'The user is disabled.',
  'password-changed': "The user's password has changed since it was issued.",
  'subject-blocked': 'The subject is blocked.',
  'signed-out': 'It was issued before a sign-out, or too soon after it.',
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
    `Its time is ${Math.round(Math.abs(now / 1000 - seconds))} s ${seconds * 1000 > now ? 'ahead' : 'past'}.`,
  );

/** The OIDC provider cannot be reached. That is an outage, and says nothing about the token. */
export class ProviderError extends Error {}
