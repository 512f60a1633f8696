import { send } from '../base/http';
import { settingOf } from '../base/provider';

/** The timeout for each of two calls, discovery and the key set, which share the authorizer's 9 s with the database. */
const TIMEOUT_MS = 2000;

export async function fetchJson(url: string): Promise<Record<string, unknown>> {
  const { status, text } = await send(new URL(url), { headers: { Accept: 'application/json' }, timeoutMs: TIMEOUT_MS });
  if (status !== 200) throw new Error(`${url} answered with status ${status}`);
  return Object(JSON.parse(text));
}

export const discoveryUrl = (issuer: string): string => `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;

/** The provider's OpenID Connect metadata. */
export async function discover(issuer: string, provider?: string): Promise<Record<string, unknown>> {
  const found = await fetchJson(discoveryUrl(issuer));
  if (found.issuer !== issuer)
    throw new Error(
      `its issuer is ${JSON.stringify(found.issuer)}, and ${settingOf('OIDC_ISSUER', provider)} has to be exactly that`,
    );
  return found;
}
