import { log, messageOf } from '../base/log';
import { once } from '../base/once';
import type { HttpResponse } from '../http/response';
import { discover, discoveryUrl } from '../identity/discovery';
import { readProvider, readSetting, safeUrl } from '../settings/settings';
import { escapeHtml, pageResponse } from './page';

export interface ConsoleAssets {
  script: string;
  style: string;
}

/** What the page needs in order to sign in at the provider. None of it is secret. */
export interface ProviderClient {
  issuer: string;
  clientId: string;
  scope: string;
  audience: string;
  groupsClaims?: readonly string[] | undefined;
}

function providerClient(): ProviderClient | undefined {
  const provider = readProvider();
  const clientId = readSetting('OIDC_CLIENT_ID');
  if (!provider || !clientId) return undefined;
  const { issuer, audiences, groupsClaims } = provider;
  return {
    issuer,
    clientId,
    scope: readSetting('OIDC_SCOPE') ?? 'openid',
    audience: String(audiences[0]),
    groupsClaims,
  };
}

/** That very address, as a content security policy names it. */
function sourceOf(address: string): string {
  const { origin, pathname } = new URL(safeUrl(address));
  return (origin + pathname).replace(/[;,]/g, encodeURIComponent);
}

/** Returns the function that gives the console's page, which holds nothing from the request. */
export function consolePage(assets: ConsoleAssets): () => Promise<HttpResponse> {
  // It may be on another host than the issuer, as Cognito's is.
  const tokenEndpoint = once(async () =>
    sourceOf(String((await discover(String(readSetting('OIDC_ISSUER')))).token_endpoint)),
  );

  async function sourcesFor({ issuer }: ProviderClient): Promise<string[]> {
    try {
      return [sourceOf(discoveryUrl(issuer)), await tokenEndpoint()];
    } catch (error) {
      // Passwords still work, and the page says what is wrong to whoever tries the provider.
      log({ event: 'error', level: 'ERROR', error: `The provider's metadata is unavailable: ${messageOf(error)}` });
      return [sourceOf(discoveryUrl(issuer))];
    }
  }

  return async () => {
    const client = providerClient();
    const data = {
      login: readSetting('ROLEGATE_LOGIN_PREFIX'),
      manage: readSetting('ROLEGATE_MANAGE_PREFIX'),
      console: readSetting('ROLEGATE_CONSOLE_PREFIX'),
      provider: JSON.stringify(client),
    };
    const attributes = Object.entries(data).map(([name, value = '']) => `data-${name}="${escapeHtml(value)}"`);
    return pageResponse(200, {
      ...assets,
      title: 'rolegate',
      body: `<noscript>The rolegate console needs JavaScript.</noscript>\n<div id="app" ${attributes.join(' ')}></div>`,
      sources: { connect: ["'self'", ...(client ? await sourcesFor(client) : [])] },
    });
  };
}
