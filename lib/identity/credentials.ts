import { type PresentedKey, readKey } from './api-keys';
import type { OidcToken, OidcVerifier } from './oidc';
import type { Tokens, VerifiedToken } from './tokens';

/** What a bearer has shown, as far as that can be told without the database. */
export type Credential = VerifiedToken | PresentedKey | OidcToken;

/** Undefined for what is none of the three. It rejects only if the provider's keys are needed and cannot be had. */
export type Identify = (unverified: string, now: number) => Credential | undefined | Promise<Credential | undefined>;

export function identifier(tokens: Tokens, oidc: OidcVerifier | undefined): Identify {
  return (unverified, now) => readKey(unverified) ?? tokens.verify(unverified, now) ?? oidc?.(unverified);
}
