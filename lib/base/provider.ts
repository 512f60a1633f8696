// The default identity provider has no name. A named provider's name is part of its settings and of its subjects.

export const PROVIDER_NAME = /^[a-z][a-z\d_]{0,31}$/;
export const PROVIDER_NAME_RULE = '1 to 32 lower-case letters, digits and _, starting with a letter';

/** What decides where a provider's groups count. */
export interface ProviderScope {
  name?: string | undefined;
  /** If set, the roles that a token's groups give hold only in the tenant that this claim names. */
  tenantClaim?: string | undefined;
}

/** Such as OIDC_CUSTOMERS_ISSUER, for OIDC_ISSUER and `customers`. */
export const settingOf = (setting: string, provider: string | undefined): string =>
  provider === undefined ? setting : setting.replace('OIDC_', `OIDC_${provider.toUpperCase()}_`);

/** A subject as rolegate spells it everywhere: `customers:SUB`, or the plain `sub` at the default provider. */
export const subjectAt = (provider: string | undefined, sub: string): string =>
  provider === undefined ? sub : `${provider}:${sub}`;

/** The reverse of `subjectAt`. */
export function splitSubject(subject: string, providers: readonly ProviderScope[]): { provider?: string; sub: string } {
  const provider = providers.find(({ name }) => name !== undefined && subject.startsWith(`${name}:`))?.name;
  return { provider, sub: subject.slice(subjectAt(provider, '').length) };
}

export const isTenantScoped = (provider: string | undefined, providers: readonly ProviderScope[]): boolean =>
  providers.some(({ name, tenantClaim }) => name === provider && !!tenantClaim);
