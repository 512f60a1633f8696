// A subject is the `sub` claim of an OIDC token.

import { createHash } from 'node:crypto';

export const isSubject = (value: unknown): value is string =>
  typeof value === 'string' && /^[^\p{Cc}\p{Cs}]{1,255}$/u.test(value);

export const subjectIdOf = (issuer: string, subject: string): string =>
  createHash('sha256').update(`${issuer} ${subject}`).digest('hex');

/** How far the provider's clock may be ahead. */
export const SKEW_MS = 60_000;
